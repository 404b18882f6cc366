//! Calculates how many literals inlining would produce if no case were dropped, without producing them.
//!
//! A rule whose inline atoms have 2 and 3 cases becomes 6 rules. The counts are floats because they grow so fast.

use rustc_hash::FxHashMap;

use crate::ir::{self, RelationId, Rule};

/// This is far above any limit, and keeps the products finite.
const CEILING: f64 = 1e30;

/// The size of some unfolded rules.
#[derive(Clone, Copy, Default)]
struct Size {
    rules: f64,
    literals: f64,
}

#[derive(Default)]
struct Tally {
    sizes: FxHashMap<RelationId, Size>,
    /// The literals so far, with those of the rules that are only partly unfolded.
    produced: f64,
}

/// The literals that it takes to unfold the `definitions` and the `rules` that use them. In `order`, each inline
/// relation comes after those that it uses. A use of a relation in its own rules counts as one literal.
pub(super) fn produced(
    order: impl Iterator<Item = RelationId>,
    definitions: &FxHashMap<RelationId, Vec<Rule>>,
    rules: &[Rule],
) -> f64 {
    let mut tally = Tally::default();
    for relation in order {
        let size = tally.unfold(definitions.get(&relation).map_or(&[], Vec::as_slice));
        tally.sizes.insert(relation, size);
    }
    tally.unfold(rules);
    tally.produced
}

impl Tally {
    fn unfold(&mut self, rules: &[Rule]) -> Size {
        let mut total = Size::default();
        for rule in rules {
            let mut size = Size { rules: 1.0, literals: rule.body.len() as f64 };
            for used in rule.atoms().filter_map(|(_, atom)| self.sizes.get(&atom.relation)) {
                let copied = size.literals * used.rules;
                size.literals = (copied + (used.literals - used.rules) * size.rules).clamp(0.0, CEILING);
                size.rules = (size.rules * used.rules).min(CEILING);
                self.produced += copied + size.literals;
            }
            // A negated atom becomes one negation for each of its cases, all in the same rule.
            let mut negated = 0.0;
            for body in rule.body.iter().flat_map(|literal| literal.bodies()) {
                ir::walk(body, &mut |literal| {
                    negated += literal.atom().and_then(|it| self.sizes.get(&it.relation)).map_or(0.0, |it| it.literals);
                });
            }
            self.produced += negated * size.rules;
            total.rules += size.rules;
            total.literals += (size.literals + negated * size.rules).min(CEILING);
        }
        total
    }
}
