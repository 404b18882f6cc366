//! Whether the user's own code reaches a method or a jar.

mod entered;

use anyhow::{Result, bail};

use crate::{Finding, FlowStep, Store};

/// What may be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// Any method of the jar that the summary's `dependencies` lists with this path.
    Jar(String),
    /// The methods that `check reaches --method` takes this name for.
    Method(String),
}

/// How far a chain of calls can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Confidence {
    /// Each step is a plain call.
    High,
    /// Some step is a guess.
    Low,
}

/// The answer for a target. The surest way to be reached comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// There is a chain of calls.
    Reached(Confidence),
    /// There is none, but one may lie behind a call that was not followed.
    Unknown,
    /// There is none, and none may lie behind such a call.
    NotReached,
    /// No method has that name.
    Absent,
}

/// Whether and from where a target is reached.
#[derive(Clone, Debug)]
pub struct Reach {
    /// The answer.
    pub verdict: Verdict,
    /// If it is reached, the calls of the user's own code that lead there.
    pub findings: Vec<Finding>,
    /// If that is unknown, some of the places where calls were not followed.
    pub cuts: Vec<FlowStep>,
}

impl Store {
    /// The answer for each of the targets, in their order.
    pub fn reach(&self, _targets: &[Target]) -> Result<Vec<Reach>> {
        bail!("the dependencies of {} cannot be asked about", self.entered()?.directory().display())
    }
}
