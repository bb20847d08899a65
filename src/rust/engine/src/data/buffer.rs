//! Large buffers. An ordinary allocation that fails aborts the process, and R with it.

use crate::{Error, Result, Team};

/// An empty vector with room for `len` values.
pub fn reserved<T>(len: usize) -> Result<Vec<T>> {
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(len).map_err(|_| Error::Memory(len.saturating_mul(size_of::<T>())))?;
    #[cfg(target_os = "linux")]
    prefer_huge_pages(&mut buffer);
    Ok(buffer)
}

impl Team<'_> {
    /// A vector of `len` copies of `value`. The first writes to gigabytes take seconds, so the
    /// caller can stop them.
    pub fn filled<T: Clone>(&self, len: usize, value: T) -> Result<Vec<T>> {
        const PIECE: usize = 1 << 20;
        let mut buffer = reserved(len)?;
        while buffer.len() < len {
            self.check()?;
            buffer.resize(len.min(buffer.len() + PIECE), value.clone());
        }
        Ok(buffer)
    }
}

/// Huge pages spare most page faults, and the address translations of rows read in random order.
#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skip = start.align_offset(HUGE_PAGE);
    let bytes = (buffer.capacity() * size_of::<T>()).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        // SAFETY: the range lies inside the allocation, and this advice never changes its contents.
        unsafe { libc::madvise(start.add(skip).cast(), bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_size_is_an_error() {
        let buffer = crate::supervise(0, |_| true, |team| team.filled(1 << 58, 0.0));
        assert_eq!(buffer.unwrap_err(), Error::Memory(1 << 61));
    }
}
