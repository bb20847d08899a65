//! Threads that belong to one call. rayon's global pool would hang a forked R, and would outlive an
//! interrupt.

use crate::data::vector::add_scaled;
use crate::{Error, Result};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// How often the calling thread reports progress and asks whether to go on.
const TICK: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Signals {
    cancelled: AtomicBool,
    done: AtomicUsize,
}

/// What running work knows of its threads and its caller.
#[derive(Clone, Copy)]
pub struct Team<'a> {
    pool: Option<&'a ThreadPool>,
    signals: &'a Signals,
}

impl Team<'_> {
    /// Fails once the caller has asked to stop. Every long loop calls this.
    #[inline(always)]
    pub fn check(&self) -> Result<()> {
        if self.signals.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Counts finished permutations.
    pub fn advance(&self, count: usize) {
        self.signals.done.fetch_add(count, Relaxed);
    }

    /// How many threads share the work.
    pub fn size(&self) -> usize {
        self.pool.map_or(1, ThreadPool::current_num_threads)
    }

    /// The same team for work that is already on one of its threads.
    pub fn alone(&self) -> Self {
        Self { pool: None, ..*self }
    }

    /// Does two things, at once if there is a thread to spare.
    pub fn both<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> Result<A> + Send,
        b: impl FnOnce() -> Result<B> + Send,
    ) -> Result<(A, B)> {
        let (a, b) = match self.pool {
            Some(pool) => pool.join(a, b),
            None => (a(), b()),
        };
        Ok((a?, b?))
    }

    /// The results of `work` for all `tasks`, in their order. Threads that are busy are not waited
    /// for, so this may run inside [`Self::both`].
    pub fn map<T: Sync, R: Send>(
        &self,
        tasks: &[T],
        work: impl Fn(&T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let checked = |task| self.check().and_then(|()| work(task));
        match self.pool {
            Some(pool) => pool.install(|| tasks.par_iter().with_max_len(1).map(checked).collect()),
            None => tasks.iter().map(checked).collect(),
        }
    }

    /// The same for tasks that are used up, and give nothing.
    pub fn each<T: Send>(
        &self,
        tasks: Vec<T>,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        let checked = |task| self.check().and_then(|()| work(task));
        match self.pool {
            Some(pool) => {
                pool.install(|| tasks.into_par_iter().with_max_len(1).try_for_each(checked))
            }
            None => tasks.into_iter().try_for_each(checked),
        }
    }

    /// Has every thread do `work` once. It waits for all of them.
    pub fn on_all(&self, work: impl Fn() -> Result<()> + Sync) -> Result<()> {
        match self.pool {
            Some(pool) => pool.broadcast(|_| work()).into_iter().collect(),
            None => work(),
        }
    }

    /// The sum of the vectors that `work` gives for the `tasks`, added in their order.
    pub fn sum<T: Sync>(
        &self,
        tasks: &[T],
        work: impl Fn(&T) -> Result<Vec<f64>> + Sync,
    ) -> Result<Vec<f64>> {
        let add = |mut total: Vec<f64>, part: Vec<f64>| {
            add_scaled(&mut total, 1.0, &part);
            total
        };
        Ok(self.map(tasks, work)?.into_iter().reduce(add).unwrap_or_default())
    }

    /// Hands out `tasks` to the threads. Each makes its workspace once, if it gets a task.
    pub fn share<T, W>(
        &self,
        tasks: impl Iterator<Item = T> + Send,
        workspace: impl Fn() -> Result<W> + Sync,
        work: impl Fn(&mut W, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let queue = Mutex::new(Some(tasks));
        let next = || queue.lock().ok()?.as_mut()?.next();
        let drain = || {
            let Some(first) = next() else { return Ok(()) };
            let mut space = workspace()?;
            std::iter::once(first).chain(std::iter::from_fn(next)).try_for_each(|task| {
                self.check()?;
                work(&mut space, task)
            })
        };
        // One thread's failure empties the queue, so that the others stop too.
        self.on_all(|| drain().inspect_err(|_| drop(queue.lock().map(|mut tasks| tasks.take()))))
    }
}

/// Runs `work` on `threads` new threads, all of which have ended on return. Meanwhile the calling
/// thread gives `proceed` the count of finished permutations, and cancels the work when it answers
/// `false`. With no threads, for work too short to be worth one, the calling thread does it.
pub fn supervise<T: Send>(
    threads: usize,
    mut proceed: impl FnMut(usize) -> bool,
    work: impl FnOnce(Team) -> Result<T> + Send,
) -> Result<T> {
    let signals = &Signals::default();
    if threads == 0 {
        return work(Team { pool: None, signals });
    }
    // The threads' heaps outlive them and can fill a limited address space, so that the caller's
    // stack cannot grow. This room is never touched, and is free again when they have ended.
    let mut room = Vec::<u8>::new();
    let _held = room.try_reserve_exact(32 << 20).map(|()| std::hint::black_box(room));
    let watch = |pool: &ThreadPool| {
        let (sender, receiver) = channel();
        let team = Team { pool: Some(pool), signals };
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(team))));
            loop {
                match receiver.recv_timeout(TICK) {
                    Ok(result) => return team.check().and(result),
                    // The work panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Err(Error::Cancelled),
                    Err(RecvTimeoutError::Timeout) => {
                        if team.check().is_ok() && !proceed(signals.done.load(Relaxed)) {
                            signals.cancelled.store(true, Relaxed);
                        }
                    }
                }
            }
        })
    };
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_scoped(|thread| thread.run(), watch)
        .map_err(|_| Error::Threads)?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_work_stops_when_asked() {
        let result = supervise(
            2,
            |_| false,
            |team| team.share(std::iter::repeat(()), || Ok(()), |(), ()| Ok(())),
        );
        assert_eq!(result, Err(Error::Cancelled));
    }

    #[test]
    fn one_failure_ends_the_work_and_is_reported() {
        let work = |(): &mut (), task| if task == 5 { Err(Error::Memory(1)) } else { Ok(()) };
        let result = supervise(2, |_| true, |team| team.share(0_u64.., || Ok(()), work));
        assert_eq!(result, Err(Error::Memory(1)));
    }
}
