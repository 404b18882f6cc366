//! Runs a routine without compiling it.

use std::ops::Range;

use smallvec::SmallVec;
use whither_runtime::{Tuple, range_next};
use whither_store::{Set, SetOps, Sets};

use crate::context::Context;
use crate::relation::{Change, Inputs, View};
use crate::routine::{Address, Loop, LoopId, Op, Register, Routine, Sieve, SourceId, Target};

/// How many changes that are skipped in a tight loop count as one interpreted iteration. It is a judgement of their
/// costs. Counting them in full would get many routines compiled that do nothing but skip.
const CHANGES_PER_ITERATION: usize = 8;

/// How the changes that a routine skips count as work.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tariff {
    /// They are cheap beside interpreted iterations, and [count as such](CHANGES_PER_ITERATION).
    Interpreted,
    /// Each counts as an iteration, as in generated code. The schedule goes by work, so this keeps it the same on a
    /// machine where no code can be generated.
    Compiled,
}

/// Where a loop has got to.
#[derive(Clone, Default)]
struct Cursor<'a> {
    /// The turns to come. A range has no known end, and only counts its turns here.
    turns: Range<usize>,
    /// The rows that an index has found.
    matches: &'a [u32],
}

struct Machine<'a, 'b> {
    context: &'a mut Context<'b>,
    sets: &'b Sets,
    views: SmallVec<[View<'a>; 8]>,
    registers: SmallVec<[u32; 64]>,
    cursors: SmallVec<[Cursor<'a>; 8]>,
    outer_turns: Range<usize>,
    tariff: Tariff,
    work: u64,
}

/// Runs `routine` for some `turns` of its outer loop. Returns the number of loop iterations.
pub(crate) fn run(
    routine: &Routine,
    inputs: Inputs<'_>,
    context: &mut Context<'_>,
    turns: Range<usize>,
    tariff: Tariff,
) -> u64 {
    let mut machine = Machine {
        sets: &context.environment.sets,
        context,
        views: routine.sources.iter().map(|source| inputs.view(source)).collect(),
        registers: SmallVec::from_elem(0, routine.register_count),
        cursors: SmallVec::from_elem(Cursor::default(), routine.loop_count),
        outer_turns: turns,
        tariff,
        work: 0,
    };
    let mut target = Target::Goto(Address::new(0));
    loop {
        let (Target::Goto(address) | Target::Next(address)) = target;
        let instruction = &routine.instructions[address];
        let succeeds = match &instruction.op {
            Op::Return => return machine.work,
            Op::Loop { id, over } => {
                let has_begun = matches!(target, Target::Next(_)) || machine.begin_loop(*id, over);
                let has_turn = has_begun && machine.next_turn(*id, over);
                machine.work += u64::from(has_turn);
                has_turn
            }
            op => machine.execute(op),
        };
        target = if succeeds { Target::Goto(Address::new(address.index() + 1)) } else { instruction.otherwise };
    }
}

impl<'a> Machine<'a, '_> {
    /// Sets a loop's cursor to its start. Fails if the run has been interrupted.
    fn begin_loop(&mut self, id: LoopId, over: &Loop) -> bool {
        let mut matches = &[][..];
        let turns = match *over {
            Loop::Rows { is_outer: true, .. } => self.outer_turns.clone(),
            Loop::Rows { source, .. } => 0..self.view(source).len(),
            Loop::Changes { .. } => {
                let Range { start, end } = self.outer_turns;
                if self.tariff == Tariff::Interpreted {
                    // Rounding both ends makes the total the same however the turns are cut into pieces.
                    self.work += (end / CHANGES_PER_ITERATION - start / CHANGES_PER_ITERATION) as u64;
                }
                start..end
            }
            Loop::Matches { source, ref key, .. } => {
                let index = self.view(source).index.expect("the source is an index");
                let Some(key) = index.find(&self.values(key)) else { return false };
                matches = index.rows_of(key);
                0..matches.len()
            }
            Loop::Elements { set, .. } => 0..self.context.list(id.index(), self.set(set)).len(),
            Loop::Range { .. } | Loop::Frontier { .. } => 0..usize::MAX,
        };
        self.cursors[id.index()] = Cursor { turns, matches };
        !self.context.environment.activity.is_interrupted()
    }

    /// Gives a loop's registers their next values, or fails if it has no more.
    #[inline(always)]
    fn next_turn(&mut self, id: LoopId, over: &Loop) -> bool {
        let cursor = &mut self.cursors[id.index()];
        let Some(turn) = cursor.turns.next() else { return false };
        let matches = cursor.matches;
        match *over {
            Loop::Rows { row, .. } => self.write(row, turn as u32),
            Loop::Changes { source, sieve, row, old } => {
                let Some((found, change)) = self.next_change(source, sieve, turn) else { return false };
                self.cursors[id.index()].turns.start = found + 1;
                self.write(row, change.row) && self.write(old, change.old.bits())
            }
            Loop::Matches { row, .. } => self.write(row, matches[turn]),
            Loop::Elements { value, .. } => self.write(value, self.context.worker.listings[id.index()].values[turn]),
            Loop::Range { repr, ref arguments, value } => {
                let previous = if turn == 0 { None } else { Some(self.get(value)) };
                let next = range_next(repr, &self.values(arguments), previous);
                !self.context.environment.activity.is_interrupted() && self.write_some(value, next)
            }
            Loop::Frontier { value } => {
                let next = self.context.worker.closure.next();
                self.write_some(value, next)
            }
        }
    }

    /// The first change from the turn `start` on that is its row's first in the delta and passes the sieve, with its turn.
    fn next_change(&mut self, source: SourceId, sieve: Option<Sieve>, start: usize) -> Option<(usize, Change)> {
        let view = self.view(source);
        let changes = view.changes.expect("the source is a delta");
        // An index without keys may be a deferred one. The lookup must then be made, so that it notes that it is needed.
        let sieve = sieve.map(|it| (it.column, self.view(it.source).keys())).filter(|(_, keys)| !keys.is_empty());
        let passes = |turn: usize| {
            let change = changes[turn];
            change.is_first_of_row(turn)
                && sieve.is_none_or(|(column, keys)| keys.find(&[view.table.keys().key(change.row)[column]]).is_some())
        };
        let found = (start..self.outer_turns.end).find(|&turn| passes(turn));
        if self.tariff == Tariff::Compiled {
            self.work += (found.unwrap_or(self.outer_turns.end) - start) as u64;
        }
        found.map(|turn| (turn, changes[turn]))
    }

    /// Does an operation that is no loop. Returns whether it succeeds.
    #[inline(always)]
    fn execute(&mut self, op: &Op) -> bool {
        match *op {
            Op::Loop { .. } | Op::Return => unreachable!("`run` does these"),
            Op::Jump => return false,
            Op::Emit { ref key, set } => self.context.emit(&self.values(key), self.set(set)),

            Op::Find { source, ref key, row } => {
                return self.write_some(row, self.view(source).table.keys().find(&self.values(key)));
            }
            Op::Lookup { source, ref key, set } => {
                self.write(set, self.view(source).table.get(&self.values(key)).bits());
            }
            Op::Columns { source, row, ref columns, .. } => {
                let key = self.view(source).table.keys().key(self.get(row));
                for &(column, register) in columns {
                    self.write(register, key[column]);
                }
            }
            Op::SetOf { source, row, set } => {
                return self.write_set(set, self.view(source).table.sets()[self.get(row) as usize]);
            }

            Op::Single { value, set } => return self.write_set(set, self.sets.single(self.get(value))),
            Op::Size { set, size } => return self.write(size, self.sets.len(self.set(set))),
            Op::IsEmpty { set } => return self.set(set).is_empty(),
            Op::Contains { set, value, expected } => {
                return self.sets.contains(self.set(set), self.get(value)) == expected;
            }
            Op::HasOther { set, value } => return self.context.has_other_than(self.set(set), self.get(value)),
            Op::Overlap { left, right } => return SetOps::overlap(self.sets, self.set(left), self.set(right)),
            Op::Intersect { left, right, result } => {
                let both = self.context.intersection(self.set(left), self.set(right));
                return self.write_set(result, both);
            }
            Op::Subtract { left, right, result } => {
                let rest = self.context.difference(self.set(left), self.set(right));
                return self.write_set(result, rest);
            }

            Op::Constant { bits, result } => return self.write(result, bits),
            Op::Equal { left, right } => return self.get(left) == self.get(right),
            Op::Compare { ref test, left, right } => {
                return self.context.compare(test, self.get(left), self.get(right));
            }
            Op::Apply { ref call, ref arguments, result } => {
                let value = self.context.apply(call, &self.values(arguments));
                return self.write_some(result, value);
            }
            Op::Construct { constructor, ref fields, term } => {
                let mut words = self.values(fields);
                words.insert(0, constructor.variant);
                words.resize(constructor.width, 0);
                self.write(term, self.context.environment.values.intern_term(constructor.term_type, &words));
            }
            Op::Destruct { constructor, term, ref fields } => {
                let mut words = Tuple::from_elem(0, constructor.width);
                self.context.environment.values.read_term(constructor.term_type, self.get(term), &mut words);
                for (&field, &value) in fields.iter().zip(&words[1..]) {
                    self.write(field, value);
                }
                return words[0] == constructor.variant;
            }
            Op::FindTerms { ref field, value, terms } => {
                return self.write_set(terms, self.context.terms.get(field, self.get(value)));
            }

            Op::SkipRepeats { filter, ref key, set, result } => {
                let passed = self.context.skip_repeats(filter, &self.values(key), self.set(set));
                return self.write_set(result, passed);
            }
            Op::BeginGather { ref inputs } => {
                let inputs = self.values(inputs);
                return self.context.worker.memo.begin(&inputs);
            }
            Op::Gather { set } => {
                let part = self.set(set);
                self.context.worker.memo.add(part);
            }
            Op::EndGather { result } => {
                let gathered = self.context.end_gather();
                return self.write_set(result, gathered);
            }
            Op::BeginClosure { set, old } => self.context.begin_closure(self.set(set), self.set(old)),
            Op::ExtendClosure { set } => self.context.extend_closure(self.set(set)),
            Op::EndClosure { result } => {
                let found = self.context.end_closure();
                return self.write_set(result, found);
            }
            Op::BeginAggregate(ref aggregation) => self.context.begin_aggregate(aggregation),
            Op::Accumulate { value } => self.context.accumulate(&[value.map_or(0, |value| self.get(value))]),
            Op::EndAggregate { result } => {
                let total = self.context.end_aggregate();
                return self.write_some(result, total);
            }
        }
        true
    }

    #[inline]
    fn view(&self, source: SourceId) -> View<'a> {
        self.views[source.index()]
    }

    #[inline]
    fn get(&self, register: Register) -> u32 {
        self.registers[register.index()]
    }

    #[inline]
    fn set(&self, register: Register) -> Set {
        Set::from_bits(self.get(register))
    }

    #[inline]
    fn values(&self, registers: &[Register]) -> Tuple {
        match *registers {
            // Most keys have one column, and this is much quicker than collecting.
            [only] => Tuple::from_buf_and_len([self.get(only); 8], 1),
            _ => registers.iter().map(|&register| self.get(register)).collect(),
        }
    }

    /// Writes a register, and succeeds.
    #[inline]
    fn write(&mut self, register: Register, bits: u32) -> bool {
        self.registers[register.index()] = bits;
        true
    }

    /// Writes a register, or fails if there is no value.
    #[inline]
    fn write_some(&mut self, register: Register, bits: Option<u32>) -> bool {
        bits.is_some_and(|bits| self.write(register, bits))
    }

    /// Writes a register, or fails if the set is empty.
    #[inline]
    fn write_set(&mut self, register: Register, set: Set) -> bool {
        !set.is_empty() && self.write(register, set.bits())
    }
}
