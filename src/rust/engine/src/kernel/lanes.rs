//! A vector of doubles with arithmetic operators, over instructions chosen at run time.
//!
//! Code that uses it must be inlined into [`Isa::run`], which is what enables the instructions.
//! So it uses `for` loops: the closure of an iterator adapter may not be inlined.

use pulp::{Simd, bytemuck};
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

/// An instruction set.
pub trait Isa: Simd {
    /// Whether multiply-add is one instruction. Where it is not, emulating it would be slow.
    const FUSED: bool;
    /// Keeps a vector within one cache line.
    type Align: Copy + Send + Sync;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }

    #[inline(always)]
    fn splat(self, x: f64) -> Lanes<Self> {
        Lanes { isa: self, values: self.splat_f64s(x), _align: [] }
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

impl Isa for Portable {
    const FUSED: bool = false;
    type Align = Align32;
}

#[cfg(target_arch = "x86_64")]
impl Isa for pulp::x86::V3 {
    const FUSED: bool = true;
    type Align = Align32;
}

#[cfg(test)]
impl Isa for pulp::Scalar512b {
    const FUSED: bool = false;
    type Align = Align32;
}

#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
impl Isa for pulp::x86::V4 {
    const FUSED: bool = true;
    type Align = Align64;
}

/// The most lanes that an instruction set has.
pub const MOST_LANES: usize = 8;

#[derive(Clone, Copy)]
pub struct Lanes<S: Isa> {
    isa: S,
    values: S::f64s,
    _align: [S::Align; 0],
}

impl<S: Isa> Lanes<S> {
    /// self + a b.
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        if S::FUSED {
            Self { values: self.isa.mul_add_f64s(a.values, b.values, self.values), ..self }
        } else {
            self + a * b
        }
    }

    /// The larger of the two in each lane.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self { values: self.isa.max_f64s(self.values, other.values), ..self }
    }

    /// The smaller of the two in each lane.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self { values: self.isa.min_f64s(self.values, other.values), ..self }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self { values: self.isa.abs_f64s(self.values), ..self }
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn total(self) -> f64 {
        self.isa.reduce_sum_f64s(self.values)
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
                Self { values: self.isa.$instruction(self.values, other.values), ..self }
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
