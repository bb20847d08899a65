//! What this machine can do of each thing that the kernel must do, with nothing else in the loop.
//!
//! `cargo bench --bench limits -- UNITS THREADS` prints operations a second, over all threads.

use pulp::{Arch, Simd, WithSimd, bytemuck};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use std::hint::black_box;
use std::time::Instant;

/// Independent sums, so that no addition waits for the one before it.
const CHAINS: usize = 12;

/// About how many operations a thread does in one timing.
const OPERATIONS: usize = 1 << 29;

#[derive(Clone, Copy)]
enum Probe<'a> {
    /// Multiply-adds on registers.
    MultiplyAdd,
    /// Reads of a column that is in the cache, in the order of a permutation.
    Gather(&'a [f64], &'a [u32]),
    /// Reads of a whole triangle, in order.
    Read(&'a [f64]),
}

impl WithSimd for Probe<'_> {
    /// How many operations were done.
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let mut sums = [simd.splat_f64s(0.0); CHAINS];
        let (step, mut done) = (CHAINS * S::F64_LANES, 0);
        while done < OPERATIONS {
            match black_box(self) {
                Self::MultiplyAdd => {
                    let x = simd.splat_f64s(black_box(0.5));
                    for _ in 0..1000 {
                        sums.iter_mut().for_each(|sum| *sum = simd.mul_add_f64s(x, *sum, x));
                    }
                    done += 1000 * step;
                }
                Self::Gather(column, order) => {
                    for order in order.chunks_exact(step) {
                        for (sum, order) in sums.iter_mut().zip(order.chunks_exact(S::F64_LANES)) {
                            let mut vector = [simd.splat_f64s(0.0)];
                            let lanes: &mut [f64] = bytemuck::cast_slice_mut(&mut vector);
                            for (lane, &at) in lanes.iter_mut().zip(order) {
                                // SAFETY: `order` is a permutation of the positions of `column`.
                                *lane = unsafe { *column.get_unchecked(at as usize) };
                            }
                            *sum = simd.add_f64s(*sum, vector[0]);
                        }
                        done += step;
                    }
                }
                Self::Read(triangle) => {
                    for vectors in S::as_simd_f64s(triangle).0.chunks_exact(CHAINS) {
                        for (sum, &vector) in sums.iter_mut().zip(vectors) {
                            *sum = simd.add_f64s(*sum, vector);
                        }
                        done += step;
                    }
                }
            }
        }
        black_box(sums.iter().map(|&sum| simd.reduce_sum_f64s(sum)).sum::<f64>());
        done
    }
}

/// The best rate of five timings.
fn rate(probe: Probe, threads: usize) -> f64 {
    let once = |_| {
        let start = Instant::now();
        let done: usize = std::thread::scope(|scope| {
            let running: Vec<_> =
                (0..threads).map(|_| scope.spawn(|| Arch::new().dispatch(probe))).collect();
            running.into_iter().map(|thread| thread.join().expect("a probe failed")).sum()
        });
        done as f64 / start.elapsed().as_secs_f64()
    };
    (0..5).map(once).fold(0.0, f64::max)
}

fn main() {
    let mut numbers = std::env::args().filter_map(|word| word.parse::<usize>().ok());
    // A column must fill every chain at least once.
    let units = numbers.next().unwrap_or(1000).max(8 * CHAINS);
    let threads = numbers.next().unwrap_or(2);
    let triangle = vec![1.0; units * (units - 1) / 2];
    let mut order: Vec<u32> = (0..).take(units).collect();
    order.shuffle(&mut rand_pcg::Pcg64::seed_from_u64(1));
    println!("multiply-add {}", rate(Probe::MultiplyAdd, threads));
    println!("gather {}", rate(Probe::Gather(&triangle[..units], &order), threads));
    println!("read {}", rate(Probe::Read(&triangle), threads));
}
