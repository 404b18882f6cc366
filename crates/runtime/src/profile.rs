//! Where evaluation spends its time.

use std::time::Duration;

use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{Program, RuleId};

/// Measurements of a run.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// For each of [`Program::rules`].
    pub rules: IdVec<RuleId, RuleProfile>,
    /// Choosing join orders.
    pub planning: Duration,
    /// Generating machine code.
    pub compiling: Duration,
    /// The host's supplying of facts, which may run beside the joins.
    pub supplying: Duration,
    /// Freeing unused sets.
    pub collecting: Duration,
    /// The rule that ran last.
    pub current_rule: Option<RuleId>,
    /// Why the first plan that could not be compiled was interpreted instead.
    pub codegen_fault: Option<String>,
}

/// Measurements of one rule.
#[derive(Clone, Debug, Default)]
pub struct RuleProfile {
    /// Keeping indexes, joining and merging.
    pub time: Duration,
    /// How many times it ran.
    pub runs: u64,
    /// Its loop iterations and index entries. An operation on a set counts once.
    pub work: u64,
    /// How many tuples it derived, new or not. Counted only on request.
    pub firings: u64,
    /// How many of its plans were compiled.
    pub compiled_plans: u64,
    /// How many times it was planned for its commonest values.
    pub skewed_plans: u64,
    /// The last plan of each version that ran, as text. Kept only on request.
    pub plans: Vec<PlanText>,
}

/// How one version of a rule was evaluated.
#[derive(Clone, Debug)]
pub struct PlanText {
    /// Which of the rule's recursive atoms it read the delta of, counted from 0. `None` is the rule's first, whole run.
    pub version: Option<usize>,
    /// The plan, a step a line.
    pub text: String,
    /// What the plan was lowered to, an instruction a line.
    pub routine: String,
}

impl Profile {
    pub(crate) fn new(program: &Program) -> Self {
        Self { rules: id_vec![RuleProfile::default(); program.rules.len()], ..Self::default() }
    }

    /// Notes one run of a rule.
    pub fn record(&mut self, rule: RuleId, time: Duration, work: u64) {
        let profile = &mut self.rules[rule];
        profile.runs += 1;
        profile.time += time;
        profile.work += work;
    }
}
