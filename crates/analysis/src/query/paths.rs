//! What a variable holds on some call paths, from the diagram that cloning has stored.
//!
//! A call sets some high bits of its target's context and keeps the low bits of the caller's. So the
//! contexts of a path are those that spell, from the top, the code of one of its last calls, then that of
//! one of the calls before, and so on.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use whither_datalog::message::indented;
use whither_store::Level;

use super::{Focus, Object};
use crate::relations::name;
use crate::relations::stored::{
    CallEdge, CallGraph, CallSite, ClonePointsTo, CloneStep, CloneType, HeapType, Reachable,
};
use crate::{Method, Store};

/// How many of lambdas' hidden methods may lie between a caller and its target.
const MAX_HIDDEN: usize = 4;

/// The bits that a call gives a context, from the lowest: `0`, `1`, `?` if free and `=` if kept.
type Code = Vec<u8>;

impl Store {
    /// As [`Self::points_to`], on the call paths that end with the callers in `path`, the outermost first.
    pub fn points_to_on(&self, path: &[&str], method: &str, variable: &str, line: Option<u16>) -> Result<Vec<Object>> {
        let method = &self.method_at(method, line)?;
        let (diagram, holds_types) = match self.reader().diagram(name::<ClonePointsTo>())? {
            Some(of_objects) => (of_objects, false),
            None => match self.reader().diagram(name::<CloneType>())? {
                Some(of_types) => (of_types, true),
                None => bail!("these results have no call paths; make some with `whither analyze -a cloning`"),
            },
        };
        let (mut steps, mut target) = (Vec::new(), method.clone());
        for written in path.iter().rev() {
            let numbered = written.rsplit_once(':').and_then(|(name, line)| Some((name, Some(line.parse().ok()?))));
            let (name, line) = numbered.unwrap_or((written, None));
            let caller = self.method(name)?;
            steps.push(self.step(&caller, line, &target)?);
            target = caller;
        }
        let mut values = BTreeSet::new();
        for version in self.versions(method, variable)? {
            let Some(code) = diagram.values[0].iter().position(|&it| it == version) else { continue };
            // A state is the call whose code is being read, once one has been chosen.
            let next = |&state: &Option<(usize, usize)>, Level { column, bit }, is_set: bool| match column {
                0 => Vec::from_iter(((code >> bit & 1 == 1) == is_set).then_some(state)),
                _ => follow(&steps, state, bit, is_set).into_iter().map(Some).collect(),
            };
            values.extend(diagram.select(2, None, next));
        }
        if holds_types {
            let (mut objects, types) = (self.held_by(method, variable)?, self.relation::<HeapType>()?);
            objects.retain(|&object| types.lasts(&[object]).any(|class| values.contains(&class)));
            values = objects;
        }
        self.doubted_if_empty(self.described(values)?)
    }

    /// The codes of the calls from one method to another.
    fn step(&self, caller: &Focus, line: Option<u32>, target: &Focus) -> Result<Vec<Code>> {
        let (sites, edges) = (self.relation::<CallSite>()?, self.relation::<CallEdge>()?);
        let leads_there = |site: &CallSite| edges.lasts(&[site.call]).any(|it| it == target.id);
        let lines: BTreeSet<u32> = sites.select(&[caller.id]).filter(leads_there).map(|site| site.line).collect();
        if self.relation::<CallGraph>()?.lasts(&[caller.id]).all(|callee| callee != target.id) {
            let callers = self.callers_of(target.id)?;
            let list = if callers.is_empty() {
                " none".to_owned()
            } else {
                indented(callers.iter().take(20).map(Method::signature))
            };
            bail!("{} does not call {}; its callers are:{list}", caller.name, target.name);
        }
        if let Some(line) = line.filter(|line| !lines.contains(line)) {
            bail!("{} does not call {} on line {line}, but on {lines:?}", caller.name, target.name);
        }
        let codes = self.codes(caller.id, line, target.id, MAX_HIDDEN)?;
        // A method that is not cloned has one context for all callers.
        Ok(if codes.is_empty() { vec![Code::new()] } else { codes })
    }

    fn codes(&self, caller: u32, line: Option<u32>, target: u32, hidden: usize) -> Result<Vec<Code>> {
        let (steps, shown) = (self.relation::<CloneStep>()?, self.members::<Reachable>()?);
        let texts = steps.texts(|it| it.bits)?;
        let mut codes = Vec::new();
        for step in steps.select(&[target]) {
            let code: Code = texts.get(step.bits).bytes().rev().collect();
            if step.caller == caller && line.is_none_or(|line| line == step.line) {
                codes.push(code);
            } else if hidden > 0 && !shown.contains(&step.caller) {
                for earlier in self.codes(caller, line, step.caller, hidden - 1)? {
                    let letter =
                        |(bit, &it): (usize, &u8)| if it == b'=' { *earlier.get(bit).unwrap_or(&b'?') } else { it };
                    codes.push(code.iter().enumerate().map(letter).collect());
                }
            }
        }
        Ok(codes)
    }
}

/// The states after `state` that allow a context's `bit` to be so. Past the outermost caller any bit is allowed.
fn follow(steps: &[Vec<Code>], state: Option<(usize, usize)>, bit: usize, is_set: bool) -> Vec<(usize, usize)> {
    let earlier = match state {
        None => 0,
        Some((step, choice)) => match steps.get(step).and_then(|codes| codes[choice].get(bit)) {
            Some(b'=') => step + 1,
            Some(&letter) if letter == b'0' + u8::from(!is_set) => return Vec::new(),
            _ => return vec![(step, choice)],
        },
    };
    let choices = 0..steps.get(earlier).map_or(1, Vec::len);
    choices.flat_map(|choice| follow(steps, Some((earlier, choice)), bit, is_set)).collect()
}
