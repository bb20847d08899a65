//! Large buffers. An ordinary allocation that fails aborts the process, and R with it.

use crate::{Error, Result, Team};
use std::ptr::NonNull;

/// An empty vector with room for `len` values.
pub fn reserved<T>(len: usize) -> Result<Vec<T>> {
    let mut buffer = Vec::new();
    buffer.try_reserve_exact(len).map_err(|_| Error::Memory(len.saturating_mul(size_of::<T>())))?;
    prefer_huge_pages(buffer.spare_capacity_mut());
    Ok(buffer)
}

/// A vector of zeros that the system supplies as they are first written, and so on whichever
/// threads write them.
pub fn zeros(len: usize) -> Result<Vec<f64>> {
    let refused = Error::Memory(len.saturating_mul(size_of::<f64>()));
    let room = std::alloc::Layout::array::<f64>(len.max(1)).map_err(|_| refused.clone())?;
    // SAFETY: `room` is not empty.
    let start = NonNull::new(unsafe { std::alloc::alloc_zeroed(room) }).ok_or(refused)?;
    // SAFETY: the global allocator gave room for this many doubles, and zero bits are a double.
    let mut buffer = unsafe { Vec::from_raw_parts(start.as_ptr().cast(), len, len.max(1)) };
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

/// Asks for huge pages, which spare most page faults, and the address translations of rows read in
/// random order.
pub fn prefer_huge_pages<T>(buffer: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skip = start.align_offset(HUGE_PAGE);
    let bytes = size_of_val(buffer).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        // SAFETY: the range lies inside the buffer, and this advice never changes its contents.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(start.add(skip).cast(), bytes, libc::MADV_HUGEPAGE);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_size_is_an_error() {
        let buffer = crate::supervise(0, |_| true, |team| team.filled(1 << 58, 0.0));
        assert_eq!(buffer.unwrap_err(), Error::Memory(1 << 61));
        assert_eq!(zeros(1 << 58).map(std::hint::black_box), Err(Error::Memory(1 << 61)));
    }
}
