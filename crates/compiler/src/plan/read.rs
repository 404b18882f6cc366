//! Extends a partial plan by reading an atom. `cost.rs` derives the formulas.

use super::body::Body;
use super::cost::{
    INDEX_ENTRY, INVERTING, LARGEST_BATCH, LONG_SCAN, LOOKUP, PASS, RARELY, SET_OPERATION, TINY_SET, UPKEEP,
};
use super::state::{Binding, State};
use super::{Access, Last, Outcome, Slot, Statistics, Step, batch};
use crate::ir::{Atom, Literal, Var};

/// The rows that one run of a read gets to.
struct Rows {
    /// How many it looks at.
    visited: f64,
    /// What it costs to test the key of each.
    cost_each: f64,
    /// How many pass those tests.
    matched: f64,
}

/// What a read does with the set of a row that matches.
struct SetUse {
    last: Last,
    cost: f64,
    /// The chance that the set passes.
    chance: f64,
}

impl State {
    /// Reads the atom at `position`. `size` describes the rows that `access` draws from.
    pub(super) fn read(&mut self, body: &Body<'_>, position: usize, atom: &Atom, access: Access, size: &Statistics) {
        if access != Access::Find {
            self.begin_loop(None);
        }
        self.finish_literal(body, position);
        let width = atom.arguments.len().saturating_sub(1);
        let looked_up: Vec<usize> = match &access {
            Access::Index(columns) => columns.clone(),
            Access::Find => (0..width).collect(),
            Access::Scan | Access::Changes | Access::Batches(_) => Vec::new(),
        };
        let is_inverted = looked_up.contains(&width);
        let rows = self.estimate_rows(atom, &looked_up, size);
        match access {
            Access::Index(_) => self.pay_once(index_price(body, atom, &looked_up, size)),
            // The length of a long scan is as certain as the price of an index, so it must not seem a way to save one.
            Access::Scan if size.rows > LONG_SCAN => self.pay_once(self.runs * rows.visited * (body.index_price - 1.0)),
            _ => {}
        }

        let mut key = self.slots(&atom.arguments, width);
        for &column in looked_up.iter().filter(|&&column| column < width) {
            key[column] = Slot::Ignore;
        }
        let SetUse { last, cost: set_cost, chance } = self.use_set(&body.literals[position], atom, is_inverted, size);
        let cost = LOOKUP + rows.visited * rows.cost_each + rows.matched * set_cost;
        let fanout = (rows.matched * chance).max(rows.matched.min(PASS) * PASS);

        // A loop that binds nothing for later only has to find one row.
        let binds = key.iter().any(|slot| matches!(*slot, Slot::Bind(it) | Slot::Pick(it) if self.is_needed(it)));
        let is_test = !binds
            && matches!(last, Last::Any | Last::Contains(_) | Last::Overlap(_))
            && !matches!(access, Access::Find | Access::Changes);
        let tests_key = key.iter().any(|slot| matches!(slot, Slot::Check(_) | Slot::Pick(_)));
        let can_fail = tests_key || !is_inverted && last != Last::Any;
        let is_changes = access == Access::Changes;
        let step = Step::Read { relation: atom.relation, arguments: atom.arguments.clone(), access, key, last };
        if is_test {
            // A search stops at the first of its `fanout` solutions, but goes through everything when it fails.
            let failures = if can_fail { 1.0 - PASS } else { 0.0 };
            let searched = (failures + 1.0 / fanout.max(1.0)).min(1.0);
            let search = Step::Nested { position: None, steps: vec![step], outcome: Outcome::Some };
            self.push(search, LOOKUP + cost * searched, fanout.min(PASS));
        } else {
            self.push(step, cost, fanout);
        }

        // A variable of the head's key must become a single value anyway. If its sets are tiny, that is free now.
        if let (Last::Bind(variable), Some((_, head_key))) = (last, body.outputs.split_last())
            && size.set_length() < TINY_SET
            && head_key.contains(&variable)
            && !is_changes
        {
            self.expand(variable);
        }
    }

    /// Estimates a read whose `looked_up` columns have values, and notes how few values its variables can have then.
    fn estimate_rows(&mut self, atom: &Atom, looked_up: &[usize], size: &Statistics) -> Rows {
        // A lookup misses when the relation has few of the values that the variable can have.
        let mut key_chance = PASS;
        for (&variable, &distinct) in atom.arguments.iter().zip(&size.distinct) {
            let spread = self.spreads[variable];
            if self.has_value(variable) && spread.is_finite() {
                key_chance = key_chance.min((distinct / f64::from(spread)).max(RARELY));
            }
            self.spreads[variable] = spread.min(distinct as f32);
        }
        let width = atom.arguments.len().saturating_sub(1);
        let entries = if looked_up.contains(&width) { size.tuples } else { size.rows };
        let keys: f64 = looked_up.iter().map(|&it| size.selectivity.get(it).unwrap_or(&size.distinct[it])).product();
        let visited = entries / keys.clamp(1.0, entries);

        let mut matched = if looked_up.is_empty() { visited } else { visited * key_chance };
        let mut cost_each = 1.0;
        for column in (0..width).filter(|column| !looked_up.contains(column)) {
            match self.bindings[atom.arguments[column]] {
                Binding::Value => matched /= size.distinct[column],
                Binding::Set(length) => {
                    cost_each += LOOKUP;
                    matched *= (length / size.distinct[column]).min(PASS);
                }
                Binding::Free => {}
            }
        }
        // However selective the tests look, some row is taken to pass.
        Rows { visited, cost_each, matched: matched.max(visited.min(key_chance)) }
    }

    /// Decides what becomes of the set of each row that `literal` reads, and binds its last variable.
    fn use_set(&mut self, literal: &Literal, atom: &Atom, is_inverted: bool, size: &Statistics) -> SetUse {
        let free = |last| SetUse { last, cost: 0.0, chance: 1.0 };
        let Some(&variable) = atom.arguments.last() else { return free(Last::Any) };
        if let Literal::Size(_) = literal {
            return SetUse { last: Last::Size(self.slot(variable, &[])), cost: 1.0, chance: 1.0 };
        }
        let length = size.set_length();
        let member_chance = (length / size.distinct.last().unwrap_or(&1.0)).min(PASS);
        match self.bindings[variable] {
            Binding::Value if is_inverted => SetUse { last: Last::Contains(variable), cost: 1.0, chance: 1.0 },
            Binding::Value => SetUse { last: Last::Contains(variable), cost: LOOKUP, chance: member_chance },
            Binding::Set(_) if !self.is_needed(variable) => {
                SetUse { last: Last::Overlap(variable), cost: SET_OPERATION, chance: PASS }
            }
            Binding::Set(other) => {
                self.bindings[variable] = Binding::Set((length.min(other) * PASS).max(1.0));
                SetUse {
                    last: Last::Intersect(variable),
                    cost: SET_OPERATION,
                    chance: (member_chance * other).min(PASS),
                }
            }
            Binding::Free if !self.is_needed(variable) => free(Last::Any),
            Binding::Free => {
                self.bindings[variable] = Binding::Set(length);
                free(Last::Bind(variable))
            }
        }
    }

    /// Starts with the keys of the `changes` of an atom, which is still to be read.
    pub(super) fn read_batches(&mut self, atom: &Atom, column: usize, changes: f64, size: &Statistics) {
        let columns = batch::columns(atom.arguments.len(), column);
        let arguments: Vec<Var> = columns.iter().map(|&it| atom.arguments[it]).collect();
        let width = columns.len() - 1;
        let batches = columns[..width].iter().map(|&it| size.distinct[it]).product::<f64>();
        let length = (size.rows / batches).clamp(TINY_SET, LARGEST_BATCH);
        for &column in &columns {
            self.spreads[atom.arguments[column]] = size.distinct[column] as f32;
        }
        self.begin_loop(None);
        let key = self.slots(&arguments, width);
        let variable = atom.arguments[column];
        self.bindings[variable] = Binding::Set(length);
        let access = Access::Batches(column);
        let step = Step::Read { relation: atom.relation, arguments, access, key, last: Last::Bind(variable) };
        self.push(step, changes, changes / length);
    }
}

/// One evaluation's share of what the index on `columns` costs. One that the program asks for is free.
fn index_price(body: &Body<'_>, atom: &Atom, columns: &[usize], size: &Statistics) -> f64 {
    if body.is_hinted(atom.relation, columns) {
        return 0.0;
    }
    let is_inverted = columns.contains(&(atom.arguments.len() - 1));
    let (entries, surcharge) = if is_inverted { (size.tuples, INVERTING) } else { (size.rows, 1.0) };
    let rate = if size.indexes.iter().any(|it| it == columns) { UPKEEP } else { body.index_price };
    entries * INDEX_ENTRY * rate / body.evaluations * surcharge
}
