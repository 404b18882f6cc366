//! Plans one version of a rule: searches for an ordinary plan, and then tries the shortcuts on it.

use super::body::{Body, Sizes};
use super::state::State;
use super::{Access, DeltaAtom, Last, Plan, Shortcuts, Statistics, Step, batch, closure, gather, repeats};
use crate::ir::{Program, Rule};

/// Plans `rule`: all of it, or the part that is due to the delta of one atom. `version` counts that atom among the
/// rule's recursive ones, as a `.plan` does.
pub fn plan(
    program: &Program,
    rule: &Rule,
    delta: Option<DeltaAtom>,
    version: usize,
    sizes: Sizes<'_>,
    shortcuts: Shortcuts,
) -> Plan {
    let mut body = Body::new(program, rule, &rule.body, rule.head.arguments.clone(), sizes);
    if rule.counts() {
        body.enumerate_all();
    }
    if let Some((_, order)) = rule.orders.iter().find(|(ordered, _)| *ordered == version) {
        let positions: Vec<usize> = rule.atoms().map(|(position, _)| position).collect();
        body.order = Some(order.iter().map(|&atom| positions[atom]).collect());
    }
    let Some(delta) = delta else { return complete(&body, body.start(&[]), shortcuts) };

    body.index_price = delta.index_price;
    let after_delta = read_delta(&body, delta);
    let mut start = after_delta.clone();
    start.settle(&body);
    let ordinary = complete(&body, start, shortcuts);
    // These two shortcuts reorder the loops, which neither `autoinc` nor a `.plan` allows.
    if rule.counts() || body.order.is_some() {
        return ordinary;
    }
    if shortcuts.closes_rows
        && let Some(plan) = closure::plan(&body, delta.position, after_delta, &ordinary)
    {
        return plan;
    }
    if shortcuts.gathers
        && let Some(plan) = batched(&mut body, delta, &ordinary, shortcuts)
    {
        return plan;
    }
    ordinary
}

/// The plan whose last step reads the changed rows.
fn read_delta(body: &Body<'_>, delta: DeltaAtom) -> State {
    let mut state = body.start(&[]);
    if let (Some(atom), Some(size)) = (body.literals[delta.position].atom(), &body.sizes[delta.position]) {
        // Over the plan's life, each row comes once for each of its changes.
        let rows = delta.changes.max(size.rows);
        let all_changes = Statistics { rows, tuples: size.tuples.max(rows), ..size.clone() };
        state.read(body, delta.position, atom, Access::Changes, &all_changes);
    }
    state
}

/// A plan that takes the changes in batches, if `ordinary` has a use for that and the batches get gathered.
fn batched(body: &mut Body<'_>, delta: DeltaAtom, ordinary: &Plan, shortcuts: Shortcuts) -> Option<Plan> {
    let batching = batch::find(body, delta.position, &ordinary.steps)?;
    body.batching = Some(batching);
    let atom = body.literals[delta.position].atom()?;
    let size = body.sizes[delta.position].as_ref()?;
    let mut start = body.start(&[]);
    start.read_batches(atom, batching.column, delta.changes.max(size.rows), size);
    start.settle(body);
    let plan = complete(body, start, shortcuts);
    let gathers_batch = |step: &Step| matches!(step, Step::Gather { inputs, .. } if inputs[0] == batching.variable);
    if plan.steps.iter().any(gathers_batch) { Some(plan) } else { None }
}

/// The best plan that begins as `start` does, with the shortcuts that leave its order alone.
fn complete(body: &Body<'_>, start: State, shortcuts: Shortcuts) -> Plan {
    let rule = body.rule;
    let best = body.search(start);
    let emits_set = rule.head.arguments.last().is_some_and(|&last| best.is_set(last));
    let mut plan = Plan { steps: best.steps(), emits_set, cut: None, work: best.work() };
    insert_keep_new(&mut plan.steps);
    if rule.counts() {
        // Every solution gets a number, so none may be skipped.
        plan.cut = plan.steps.iter().rposition(|step| step.is_loop(&rule.body));
        return plan;
    }
    if shortcuts.skips_repeats {
        plan.steps = repeats::insert(plan.steps, rule, &best.tiny_loops);
    }
    if shortcuts.gathers {
        gather::apply(&mut plan, rule, &best.tiny_loops);
    }
    plan.cut = repeats::cut(&plan.steps, rule);
    plan
}

/// Takes a changed row's old elements out of its set. That is done after the next lookup if it can be, because most
/// rows fail there and so never need the difference.
fn insert_keep_new(steps: &mut Vec<Step>) {
    let is_delta = |step: &Step| matches!(step, Step::Read { access: Access::Changes, .. });
    let Some(read) = steps.iter().position(is_delta) else { return };
    let Step::Read { last: Last::Bind(set), .. } = steps[read] else { return };
    let place = match steps.get(read + 1) {
        Some(Step::Read { arguments, access: Access::Find | Access::Index(_), .. }) if !arguments.contains(&set) => {
            read + 2
        }
        _ => read + 1,
    };
    steps.insert(place, Step::KeepNew { set });
}
