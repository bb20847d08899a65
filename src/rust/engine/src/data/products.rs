//! Room for faer's matrix product. On x86 it reserves twice the machine's last-level caches for each
//! thread that first uses it, and ends the process if that fails. It touches little of that memory,
//! so only a limit on the address space, as from `ulimit -v`, refuses it.

use crate::data::buffer::reserved;
use crate::{Result, Team};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use std::cell::Cell;
use std::sync::{LazyLock, Mutex};

impl Team<'_> {
    /// Has each thread take its buffer now, or fail cleanly. They take turns, so that the room which
    /// one has found is still there when faer asks for it.
    pub fn prepare_products(&self) -> Result<()> {
        static BYTES: LazyLock<usize> = LazyLock::new(|| buffer_bytes().unwrap_or(0));
        static TURN: Mutex<()> = Mutex::new(());
        thread_local!(static READY: Cell<bool> = const { Cell::new(false) });
        // A thread's first allocation can reserve a heap of its own, which must come before.
        self.on_all(|| reserved::<u8>(1).map(|room| drop(std::hint::black_box(room))))?;
        self.on_all(|| {
            let _turn = TURN.lock();
            if *BYTES > 0 && !READY.get() {
                let (factor, mut product) = (Mat::<f64>::zeros(32, 32), Mat::zeros(32, 32));
                drop(std::hint::black_box(reserved::<u8>(*BYTES)?));
                matmul(&mut product, Accum::Replace, &factor, &factor, 1.0, Par::Seq);
                READY.set(true);
            }
            Ok(())
        })
    }
}

/// At least the size of the buffer, where Linux tells the caches.
fn buffer_bytes() -> Option<usize> {
    const MEGABYTE: usize = 1 << 20;
    let processors = std::fs::read_dir("/sys/devices/system/cpu").ok()?.flatten();
    // For each processor, its share of its largest cache. faer takes the third to be no less than
    // four times the second.
    let share = |processor: std::fs::DirEntry| {
        let read = |file: &str| std::fs::read_to_string(processor.path().join(file)).ok();
        let size = |index: usize| {
            let text = read(&format!("cache/index{index}/size"))?;
            Some(text.trim().strip_suffix('K')?.parse::<usize>().ok()? << 10)
        };
        let map = read("cache/index3/shared_cpu_map").unwrap_or_default();
        let sharing: u32 = map.chars().filter_map(|c| c.to_digit(16)).map(u32::count_ones).sum();
        Some((size(3).unwrap_or(0) / sharing.max(1) as usize, 4 * size(2)?))
    };
    let (third, least) = processors
        .filter_map(share)
        .fold((0, 4 * MEGABYTE), |(sum, most), (own, least)| (sum + own, least.max(most)));
    cfg!(target_arch = "x86_64").then_some(2 * third.max(least) + MEGABYTE)
}
