//! Decides which tasks run next.
//!
//! The queue is fair by work. Its clock counts work and not seconds, and a task that has just done some may not run
//! again until the clock has advanced by as much. Cheap rules therefore run often, and dear ones seldom, on larger
//! deltas.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use whither_compiler::define_id;
use whither_compiler::ids::IdVec;

define_id! {
    /// A task of the running stratum.
    pub(super) struct TaskId;
}

/// The work that every run of a task is charged, for preparing it and merging its output. A task that does next to
/// nothing would otherwise run on every single change. The figure is a judgement. It equals the default
/// [slack](crate::Options::slack), so that the cheap tasks tend to share their rounds.
const OVERHEAD: u64 = 6000;

/// How soon a task that has work must run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    /// Before all others. That is for subsumption, so that no rule works from a tuple that is about to be removed.
    First,
    /// When its time comes.
    Fair,
    /// Only when no other task has work. That is for a rule that negates a relation of its own stratum.
    Last,
}

/// The least entry is the next to run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Queued {
    urgency: Urgency,
    time: u64,
    task: TaskId,
}

struct Status {
    /// When it may next run.
    ready_at: u64,
    has_work: bool,
}

#[derive(Default)]
pub(super) struct Queue {
    statuses: IdVec<TaskId, Status>,
    heap: BinaryHeap<Reverse<Queued>>,
    /// The tasks with [`Urgency::Last`] that have work.
    postponed: Vec<TaskId>,
    now: u64,
}

impl Queue {
    /// Adds a task that has no work yet.
    pub(super) fn add(&mut self) -> TaskId {
        self.statuses.push_and_get_key(Status { ready_at: self.now, has_work: false })
    }

    pub(super) fn has_work(&self, task: TaskId) -> bool {
        self.statuses[task].has_work
    }

    /// Notes that a task has work.
    pub(super) fn wake(&mut self, task: TaskId, urgency: Urgency) {
        let status = &mut self.statuses[task];
        if status.has_work {
            return;
        }
        status.has_work = true;
        if urgency == Urgency::Last {
            self.postponed.push(task);
        } else {
            self.heap.push(Reverse(Queued { urgency, time: self.now.max(status.ready_at), task }));
        }
    }

    /// Takes the next task and, if there is a `slack`, the others that are due within it. They ascend.
    pub(super) fn take_due(&mut self, slack: Option<u64>) -> Option<Vec<TaskId>> {
        let Reverse(first) = self.heap.pop()?;
        self.now = self.now.max(first.time);
        let mut due = vec![first.task];
        if let Some(slack) = slack {
            while let Some(&Reverse(next)) = self.heap.peek()
                && next.time <= self.now.saturating_add(slack)
            {
                self.heap.pop();
                due.push(next.task);
            }
        }
        due.sort_unstable();
        Some(due)
    }

    /// Whether no task has work, other than the postponed ones.
    pub(super) fn is_idle(&self) -> bool {
        self.heap.is_empty()
    }

    pub(super) fn take_postponed(&mut self) -> Vec<TaskId> {
        std::mem::take(&mut self.postponed)
    }

    /// Notes that a task that was taken is about to run. Until then nothing can wake it again.
    pub(super) fn begin(&mut self, task: TaskId) {
        self.statuses[task].has_work = false;
    }

    /// Notes that a task has done so much work.
    pub(super) fn charge(&mut self, task: TaskId, work: u64) {
        self.statuses[task].ready_at = self.now + OVERHEAD + work;
    }
}
