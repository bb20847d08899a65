//! Loops over slices, written so that the compiler vectorises them without reordering a sum.

/// Runs `work`, which must be inlined, with the widest vector instructions of this processor.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// Σ a b.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (a.chunks_exact(8), b[..a.len()].chunks_exact(8));
    let tail: f64 = std::iter::zip(a.remainder(), b.remainder()).map(|(a, b)| a * b).sum();
    let mut sums = [0.0; 8];
    for (a, b) in a.zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + tail
}

/// out += factor × x.
#[inline(always)]
pub fn add_scaled(out: &mut [f64], factor: f64, x: &[f64]) {
    for (out, x) in out.iter_mut().zip(x) {
        *out += factor * x;
    }
}

/// Divides `x` by its length, and returns that length.
pub fn normalise(x: &mut [f64]) -> f64 {
    let length = dot(x, x).sqrt();
    x.iter_mut().for_each(|x| *x /= length);
    length
}

/// Where the pair (a, b) is in a packed symmetric matrix.
#[inline(always)]
pub fn packed(a: usize, b: usize) -> usize {
    let (low, high) = (a.min(b), a.max(b));
    high * (high + 1) / 2 + low
}

/// The pairs (a, b) with b ≤ a < `size`, in the order of [`packed`].
pub fn packed_pairs(size: usize) -> Vec<(usize, usize)> {
    (0..size).flat_map(|a| (0..=a).map(move |b| (a, b))).collect()
}

/// Doubles in a cache line.
pub const LINE: usize = 8;

/// Asks for a value to be brought into the cache.
#[inline(always)]
pub fn prefetch<T>(values: &[T], at: usize) {
    let address = values.as_ptr().wrapping_add(at);
    // SAFETY: a prefetch is a hint that never faults, whatever the address, and SSE is always there.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    // SAFETY: as above; the instruction is part of every aarch64 processor.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}

/// The same into the second cache, where the first is too busy to keep it.
#[inline(always)]
pub fn prefetch_far<T>(values: &[T], at: usize) {
    // SAFETY: as in `prefetch`.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(values.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    prefetch(values, at);
}

/// `values` from the start of a cache line on, which costs up to `LINE` − 1 of them. A wide vector
/// that lies across two lines takes twice as long to load or store.
pub fn aligned(values: &mut [f64]) -> &mut [f64] {
    let skip = values.as_ptr().align_offset(LINE * size_of::<f64>());
    &mut values[skip % LINE..]
}

/// out += a b, and gives Σ a b as [`dot`] does.
#[inline(always)]
pub fn add_products(out: &mut [f64], a: &[f64], b: &[f64]) -> f64 {
    let (whole, mut sums, mut tail) = (out.len() / 8 * 8, [0.0; 8], 0.0);
    for ((out, a), b) in out.chunks_exact_mut(8).zip(a.chunks_exact(8)).zip(b.chunks_exact(8)) {
        let products: [f64; 8] = std::array::from_fn(|lane| a[lane] * b[lane]);
        for lane in 0..8 {
            sums[lane] += products[lane];
            out[lane] += products[lane];
        }
    }
    for ((out, a), b) in out[whole..].iter_mut().zip(&a[whole..]).zip(&b[whole..]) {
        (*out, tail) = (*out + a * b, tail + a * b);
    }
    sums.iter().sum::<f64>() + tail
}
