//! A vector of doubles with arithmetic operators, over instructions chosen at run time.
//!
//! Code that uses it must be inlined into [`Isa::run`], which is what enables the instructions.
//! So it uses `for` loops: the closure of an iterator adapter may not be inlined.

use pulp::Simd;
use pulp::bytemuck::{self, Pod};
use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

/// Four doubles in plain Rust, which the compiler maps to the baseline of any processor.
pub type Portable = pulp::Scalar256b;

#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Align32;

#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Align64;

/// Evaluates `work` with `isa` as the widest instruction set that the processor has, up to `most`.
macro_rules! with_isa {
    ($most:expr, |$isa:ident| $work:expr) => {
        'found: {
            let most: $crate::Instructions = $most;
            #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
            if let Some($isa) =
                pulp::x86::V4::try_new().filter(|_| most >= $crate::Instructions::Avx512)
            {
                break 'found $work;
            }
            // So that the tests cover eight lanes on a processor without them.
            #[cfg(test)]
            if most == $crate::Instructions::Avx512 {
                let $isa = pulp::Scalar512b;
                break 'found $work;
            }
            #[cfg(target_arch = "x86_64")]
            if let Some($isa) =
                pulp::x86::V3::try_new().filter(|_| most >= $crate::Instructions::Avx2)
            {
                break 'found $work;
            }
            #[cfg(target_arch = "aarch64")]
            if let Some($isa) =
                pulp::aarch64::Neon::try_new().filter(|_| most >= $crate::Instructions::Neon)
            {
                break 'found $work;
            }
            let ($isa, _) = ($crate::kernel::lanes::Portable {}, most);
            $work
        }
    };
}
pub(crate) use with_isa;

/// An instruction set.
pub trait Isa: Copy + Send + Sync + 'static {
    type Simd: Simd;
    /// The registers that make a vector. The passes need four lanes, which NEON has in two.
    type Registers: Pod + Send + Sync;
    const F64_LANES: usize = size_of::<Self::Registers>() / size_of::<f64>();
    /// Whether multiply-add is one instruction. Where it is not, emulating it would be slow.
    const FUSED: bool;
    /// Keeps a vector within one cache line.
    type Align: Copy + Send + Sync;

    fn simd(self) -> Self::Simd;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.simd().vectorize(work)
    }

    #[inline(always)]
    fn splat(self, x: f64) -> Lanes<Self> {
        let zeros = Lanes { isa: self, values: bytemuck::Zeroable::zeroed(), _align: [] };
        zeros.each(
            #[inline(always)]
            |simd, _| simd.splat_f64s(x),
        )
    }

    #[inline(always)]
    fn zero(self) -> Lanes<Self> {
        self.splat(0.0)
    }

    /// A vector from scalar loads, which beat the gather instruction.
    #[inline(always)]
    fn collect(self, value: impl Fn(usize) -> f64) -> Lanes<Self> {
        let mut lanes = self.zero();
        for lane in 0..Self::F64_LANES {
            lanes.as_mut_slice()[lane] = value(lane);
        }
        lanes
    }
}

macro_rules! isa {
    ($simd:ty, registers: $registers:literal, fused: $fused:literal, $align:ty) => {
        impl Isa for $simd {
            type Simd = Self;
            type Registers = [<Self as Simd>::f64s; $registers];
            const FUSED: bool = $fused;
            type Align = $align;

            #[inline(always)]
            fn simd(self) -> Self {
                self
            }
        }
    };
}

isa!(Portable, registers: 1, fused: false, Align32);
#[cfg(test)]
isa!(pulp::Scalar512b, registers: 1, fused: false, Align32);
#[cfg(target_arch = "aarch64")]
isa!(pulp::aarch64::Neon, registers: 2, fused: true, Align32);
#[cfg(target_arch = "x86_64")]
isa!(pulp::x86::V3, registers: 1, fused: true, Align32);
#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
isa!(pulp::x86::V4, registers: 1, fused: true, Align64);

type Register<S> = <<S as Isa>::Simd as Simd>::f64s;

/// The most lanes that an instruction set has.
pub const MOST_LANES: usize = 8;

#[derive(Clone, Copy)]
pub struct Lanes<S: Isa> {
    isa: S,
    values: S::Registers,
    _align: [S::Align; 0],
}

/// An instruction, on each register of some vectors.
macro_rules! apply {
    ($instruction:ident, $first:ident $(, $other:ident)*) => {
        $first.each(
            #[inline(always)]
            |simd, at| simd.$instruction($first.registers()[at] $(, $other.registers()[at])*),
        )
    };
}

impl<S: Isa> Lanes<S> {
    #[inline(always)]
    fn registers(&self) -> &[Register<S>] {
        bytemuck::cast_slice(std::slice::from_ref(&self.values))
    }

    /// The vector whose registers `make` gives, from their numbers.
    #[inline(always)]
    fn each(mut self, make: impl Fn(S::Simd, usize) -> Register<S>) -> Self {
        let registers: &mut [Register<S>] =
            bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.values));
        for (at, register) in registers.iter_mut().enumerate() {
            *register = make(self.isa.simd(), at);
        }
        self
    }

    /// The lanes of some vectors, one after another.
    #[inline(always)]
    pub fn doubles(vectors: &[Self]) -> &[f64] {
        const { assert!(size_of::<Self>() == S::F64_LANES * size_of::<f64>()) };
        // SAFETY: a vector is its lanes and nothing else, as its size shows.
        unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), vectors.len() * S::F64_LANES) }
    }

    /// self + a b.
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        if S::FUSED { apply!(mul_add_f64s, a, b, self) } else { self + a * b }
    }

    /// The larger of the two in each lane.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        apply!(max_f64s, self, other)
    }

    /// The smaller of the two in each lane.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        apply!(min_f64s, self, other)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        apply!(abs_f64s, self)
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(self) -> f64 {
        let (simd, mut sum) = (self.isa.simd(), self.registers()[0]);
        for &register in &self.registers()[1..] {
            sum = simd.add_f64s(sum, register);
        }
        simd.reduce_sum_f64s(sum)
    }

    /// A bit for each lane that is not above `bound`, which includes NaN.
    #[inline(always)]
    pub fn not_above(self, bound: Self) -> u32 {
        (0..S::F64_LANES)
            .fold(0, |bits, lane| bits | u32::from(self.get(lane) > bound.get(lane)) << lane)
            ^ ((1 << S::F64_LANES) - 1)
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> f64 {
        bytemuck::cast_slice(std::slice::from_ref(&self.values))[lane]
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.values))
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $instruction:ident) => {
        impl<S: Isa> $operator for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                apply!($instruction, self, other)
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Isa> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Isa> SubAssign for Lanes<S> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
