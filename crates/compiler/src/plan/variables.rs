//! The variables that a step reads and writes.

use super::{Last, Outcome, Slot, Step};
use crate::ir::{Literal, Var};

impl Step {
    /// The variables that it reads or writes. It is a step of `body`.
    pub(super) fn mentioned(&self, body: &[Literal]) -> Vec<Var> {
        match *self {
            Self::Read { ref arguments, .. } | Self::Subtract { ref arguments, .. } => arguments.clone(),
            Self::SkipRepeats { ref key, .. } => key.clone(),
            Self::KeepNew { set: variable } | Self::Expand { variable } => vec![variable],
            Self::Copy { from, to: Slot::Ignore } => vec![from],
            Self::Copy { from, to: Slot::Bind(to) | Slot::Check(to) | Slot::Pick(to) } => vec![from, to],
            Self::Exclude { set, value, .. } => vec![set, value],
            Self::Compare { left, right, .. } => vec![left, right],
            Self::FindTerms { position, .. }
            | Self::Compute { position, .. }
            | Self::Destruct { position, .. }
            | Self::Nested { position: Some(position), .. } => body[position].variables(),
            Self::Nested { position: None, ref steps, .. }
            | Self::Gather { ref steps, .. }
            | Self::CloseRow { ref steps, .. } => steps.iter().flat_map(|step| step.mentioned(body)).collect(),
        }
    }

    /// The variables whose values or sets it makes or narrows.
    pub(super) fn written(&self) -> Vec<Var> {
        match *self {
            Self::Read { ref key, last, .. } => {
                key.iter().filter_map(|it| it.written()).chain(last.written()).collect()
            }
            Self::FindTerms { last, .. } => Vec::from_iter(last.written()),
            Self::KeepNew { set } | Self::Exclude { set, .. } => vec![set],
            Self::Expand { variable } => vec![variable],
            Self::Subtract { ref arguments, .. } => Vec::from_iter(arguments.last().copied()),
            Self::Copy { to: result, .. }
            | Self::Compute { result, .. }
            | Self::Nested { outcome: Outcome::Aggregate { result, .. }, .. } => Vec::from_iter(result.written()),
            Self::Gather { result, .. } | Self::CloseRow { to: result, .. } => vec![result],
            Self::Destruct { ref fields, .. } => fields.iter().filter_map(|it| it.written()).collect(),
            Self::Compare { .. } | Self::Nested { .. } | Self::SkipRepeats { .. } => Vec::new(),
        }
    }
}

impl Slot {
    fn written(self) -> Option<Var> {
        match self {
            Self::Bind(variable) | Self::Pick(variable) => Some(variable),
            Self::Ignore | Self::Check(_) => None,
        }
    }
}

impl Last {
    fn written(self) -> Option<Var> {
        match self {
            Self::Bind(variable) | Self::Intersect(variable) => Some(variable),
            Self::Size(slot) => slot.written(),
            Self::Any | Self::Contains(_) | Self::Overlap(_) => None,
        }
    }
}
