//! The tasks of a stratum: what each does, and which changes give it work.

use rustc_hash::FxHashMap;
use whither_compiler::ids::IdVec;
use whither_compiler::ir::{Deferral, Program, RelationId, RuleId};
use whither_runtime::{Error, Host};

use super::queue::{Queue, TaskId, Urgency};
use crate::demand::Request;
use crate::round::{self, Job, JobId};
use crate::run::Run;
use crate::version::{RecursiveAtom, Version};
use crate::workers::pick;

/// A log that is shorter than this takes too little memory to be worth trimming.
const SHORT_LOG: usize = 64;

pub(super) enum Task {
    /// Waits until every atom of the rule has a tuple, since it can derive nothing before that.
    Waiting(RuleId),
    /// The rule's first run, on all that its relations hold.
    Whole(Version),
    /// Joins the delta of one recursive atom with all of the other atoms.
    Delta(Version),
    /// Asks the host for the facts that a relation's new tuples demand. It has a cursor once it has run.
    Demand {
        relation: RelationId,
        cursor: Option<u64>,
    },
    Finished,
}

/// What is known of each relation of the stratum.
struct Member {
    /// The tasks that get work when it grows.
    readers: Vec<TaskId>,
    /// The length that its log must reach before it is trimmed again.
    trim_at: usize,
}

pub(super) struct Tasks {
    tasks: IdVec<TaskId, Task>,
    members: FxHashMap<RelationId, Member>,
    pub(super) queue: Queue,
}

impl Tasks {
    pub(super) fn new(relations: &[RelationId]) -> Self {
        let members = relations.iter().map(|&it| (it, Member { readers: Vec::new(), trim_at: SHORT_LOG })).collect();
        Self { tasks: IdVec::new(), members, queue: Queue::default() }
    }

    /// Adds a task that gets work whenever one of the relations that it `reads` grows.
    pub(super) fn add(&mut self, task: Task, reads: impl IntoIterator<Item = RelationId>) -> TaskId {
        let id = self.queue.add();
        self.tasks.push(task);
        for relation in reads {
            if let Some(member) = self.members.get_mut(&relation) {
                member.readers.push(id);
            }
        }
        id
    }

    pub(super) fn reads_delta(&self, task: TaskId) -> bool {
        matches!(self.tasks[task], Task::Delta(_))
    }

    /// Whether all readers of a relation have seen all of its changes.
    pub(super) fn have_caught_up(&self, relation: RelationId) -> bool {
        self.members[&relation].readers.iter().all(|&task| !self.queue.has_work(task))
    }

    pub(super) fn wake(&mut self, task: TaskId, program: &Program) {
        if let Some(urgency) = self.tasks[task].urgency(program) {
            self.queue.wake(task, urgency);
        }
    }

    /// Wakes the readers of a relation that has grown.
    pub(super) fn notify(&mut self, relation: RelationId, run: &mut Run<'_>) {
        // The host may supply relations of later strata, which have no readers yet.
        let Some(member) = self.members.get(&relation) else { return };
        for &reader in &member.readers {
            if let Some(urgency) = self.tasks[reader].urgency(run.database.program()) {
                self.queue.wake(reader, urgency);
            }
        }
        if run.relations[relation].log.len() >= member.trim_at {
            self.trim_log(relation, run);
        }
    }

    /// Drops the part of a log that all have read. An index that reads the log would hold that back, so it is dropped
    /// first if no plan uses it any more.
    fn trim_log(&mut self, id: RelationId, run: &mut Run<'_>) {
        let Some(member) = self.members.get_mut(&id) else { return };
        let relation = &mut run.relations[id];
        let is_used = |columns: &[usize]| {
            self.tasks.iter().any(|task| matches!(task, Task::Delta(version) if version.uses_index(id, columns)))
        };
        relation.indexes.retain(|index| index.cursor().is_none() || is_used(&index.columns));
        let of_tasks = member.readers.iter().filter_map(|&task| self.tasks[task].cursor());
        let of_indexes = relation.indexes.iter().filter_map(|index| index.cursor());
        let oldest = of_tasks.chain(of_indexes).min().unwrap_or(relation.log.end());
        relation.log.forget_before(oldest);
        // Trimming looks at every task and moves what is left, so the log must first grow in proportion to both.
        member.trim_at = SHORT_LOG + 4 * self.tasks.len() + relation.log.len() * 3 / 2;
    }

    /// Runs the tasks that are `due` as one round, and wakes the readers of what they derive.
    pub(super) fn run_round(&mut self, due: &[TaskId], run: &mut Run<'_>, host: &mut dyn Host) -> Result<(), Error> {
        for &task in due {
            self.queue.begin(task);
            if let Task::Waiting(rule) = self.tasks[task]
                && run.database.program().rules[rule].atoms().all(|(_, atom)| run.database.size(atom.relation) > 0)
            {
                self.add_delta_tasks(rule, run);
                self.tasks[task] = Task::Whole(Version::new(run, rule, None));
            }
        }
        let mut jobs: IdVec<JobId, Job<'_>> = IdVec::new();
        let mut task_of_job = Vec::new();
        let mut requests = Vec::new();
        for (task, &id) in pick(&mut self.tasks, due.iter().copied()).zip(due) {
            match task {
                Task::Whole(version) | Task::Delta(version) => {
                    jobs.push(Job::new(version, run));
                    task_of_job.push(id);
                }
                Task::Demand { relation, cursor } => {
                    let request = Request::new(run, *relation, cursor);
                    self.queue.charge(id, request.tuples.len() as u64);
                    requests.push(request);
                }
                Task::Waiting(_) | Task::Finished => {}
            }
        }
        let grown = round::run(run, &mut jobs, &requests, host)?;
        for (&task, job) in task_of_job.iter().zip(jobs) {
            self.queue.charge(task, job.work);
        }
        for task in task_of_job {
            if let Task::Whole(_) = self.tasks[task] {
                self.tasks[task] = Task::Finished;
            }
        }
        for relation in grown {
            self.notify(relation, run);
        }
        Ok(())
    }

    /// Adds a task for each recursive atom of a rule that is about to run whole. Their deltas start from now.
    fn add_delta_tasks(&mut self, rule: RuleId, run: &mut Run<'_>) {
        let mut recursive = Vec::new();
        for (position, atom) in run.database.program().rules[rule].atoms() {
            if self.members.contains_key(&atom.relation) {
                recursive.push(RecursiveAtom { relation: atom.relation, position, number: recursive.len() });
            }
        }
        for atom in recursive {
            let mut version = Version::new(run, rule, Some(atom));
            version.cursor = run.relations[atom.relation].log.catch_up();
            self.add(Task::Delta(version), [atom.relation]);
        }
    }
}

impl Task {
    /// How soon it must run once a relation that it reads has grown. Some tasks never run again.
    fn urgency(&self, program: &Program) -> Option<Urgency> {
        let rule = match self {
            Self::Waiting(rule) | Self::Delta(Version { rule, .. }) => &program.rules[*rule],
            Self::Demand { .. } => return Some(Urgency::Fair),
            Self::Whole(_) | Self::Finished => return None,
        };
        if program.relations[rule.head.relation].deferral == Some(Deferral::Absent) {
            return Some(Urgency::Last);
        }
        Some(if rule.removes { Urgency::First } else { Urgency::Fair })
    }

    /// How far it has read its relation's log, if it reads one.
    fn cursor(&self) -> Option<u64> {
        match self {
            Self::Delta(version) => Some(version.cursor),
            Self::Demand { cursor, .. } => *cursor,
            Self::Waiting(_) | Self::Whole(_) | Self::Finished => None,
        }
    }
}
