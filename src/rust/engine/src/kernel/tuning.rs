//! Choices that affect speed and rounding error only.

/// The widest vector instructions to use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Instructions {
    Portable,
    Neon,
    Avx2,
    Avx512,
}

impl Instructions {
    /// The widest that this processor and this build have.
    pub fn best() -> Self {
        #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
        if pulp::x86::V4::is_available() {
            return Self::Avx512;
        }
        #[cfg(target_arch = "x86_64")]
        if pulp::x86::V3::is_available() {
            return Self::Avx2;
        }
        #[cfg(target_arch = "aarch64")]
        if pulp::aarch64::Neon::is_available() {
            return Self::Neon;
        }
        Self::Portable
    }

    /// How many doubles a vector holds.
    pub(crate) fn lanes(self) -> usize {
        if self.min(Self::best()) == Self::Avx512 { 8 } else { 4 }
    }
}

/// Which pass to use, where it applies.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kernel {
    /// Whichever is faster.
    Auto,
    Narrow,
    /// Tiles of several columns, shared by a batch.
    Wide,
    /// Tiles of two columns, with a few fixed variables at once.
    Fused,
    /// Single columns, in the order of the moved matrix.
    Streamed,
    /// A matrix product, for rotations.
    Product,
    /// None: refit every permutation.
    Plain,
}

#[derive(Debug, Clone, Copy)]
pub struct Tuning {
    pub instructions: Instructions,
    pub kernel: Kernel,
}
