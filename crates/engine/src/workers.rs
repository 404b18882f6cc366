//! The threads that evaluate, each with its [`Worker`].

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rayon::prelude::*;
use whither_compiler::ids::IdSlice;

use crate::worker::Worker;

/// How long a thread looks for work before it may sleep. Longer bridges longer serial stretches, and burns a processor
/// for as long.
const PATIENCE: Duration = Duration::from_millis(2);

pub(crate) struct Workers {
    workers: Vec<Mutex<Worker>>,
    /// How many threads are looking for work.
    awake: Arc<AtomicUsize>,
    /// The least work that is shared between threads.
    parallel_work: u64,
}

impl Workers {
    /// A worker for each thread of the current pool.
    pub(crate) fn new(parallel_work: u64) -> Self {
        let workers = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self { workers, awake: Arc::default(), parallel_work }
    }

    pub(crate) fn len(&self) -> usize {
        self.workers.len()
    }

    /// Whether this much work is worth sharing between threads.
    pub(crate) fn is_worth_sharing(&self, work: u64) -> bool {
        self.len() > 1 && work >= self.parallel_work
    }

    /// Lends this thread's worker.
    pub(crate) fn with<R>(&self, action: impl FnOnce(&mut Worker) -> R) -> R {
        // A functor that uses the pool can make this thread begin other work while its worker is lent. That gets a new one.
        match self.workers.get(rayon::current_thread_index().unwrap_or(0)).and_then(Mutex::try_lock) {
            Some(mut worker) => action(&mut worker),
            None => action(&mut Worker::default()),
        }
    }

    /// Makes all workers drop what they remember of routines.
    pub(crate) fn forget(&mut self) {
        for worker in &mut self.workers {
            worker.get_mut().forget();
        }
    }

    /// Does `action` for each item, and begins them in order. They are about so much `work` together.
    pub(crate) fn each<T: Send>(&self, items: &mut [T], work: u64, action: impl Fn(&mut T) + Sync) {
        if items.len() < 2 || !self.is_worth_sharing(work) {
            return items.iter_mut().for_each(action);
        }
        self.keep_awake();
        let threads = self.len().min(items.len());
        let items = Mutex::new(items.iter_mut());
        let next = || items.lock().next();
        (0..threads).into_par_iter().with_max_len(1).for_each(|_| std::iter::from_fn(next).for_each(&action));
    }

    /// Most shared work takes less time than waking a thread does, so this keeps the other threads looking for more.
    pub(crate) fn keep_awake(&self) {
        if self.len() < 2 || self.awake.compare_exchange(0, self.len() - 1, Relaxed, Relaxed).is_err() {
            return;
        }
        let (awake, caller) = (self.awake.clone(), rayon::current_thread_index().unwrap_or(0));
        rayon::spawn_broadcast(move |thread| {
            if thread.index() == caller {
                return;
            }
            let mut last = Instant::now();
            while last.elapsed() < PATIENCE {
                match rayon::yield_now() {
                    Some(rayon::Yield::Executed) => last = Instant::now(),
                    _ => std::thread::yield_now(),
                }
            }
            awake.fetch_sub(1, Relaxed);
        });
    }
}

/// The items with these `ids`, which ascend strictly.
pub(crate) fn pick<Id: Into<usize>, T>(
    items: &mut IdSlice<Id, T>,
    ids: impl IntoIterator<Item = Id>,
) -> impl Iterator<Item = &mut T> {
    let mut rest = items.iter_mut();
    let mut passed = 0;
    ids.into_iter().filter_map(move |id| {
        let position: usize = id.into();
        let item = rest.nth(position - passed);
        passed = position + 1;
        item
    })
}
