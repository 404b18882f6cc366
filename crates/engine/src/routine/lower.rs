//! Lowers a plan to a routine.
//!
//! Steps are lowered in a straight line. A loop makes its own next turn the target of all later failures, and a nested
//! block restores the target and the bindings from before it.

use whither_compiler::define_id;
use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{Literal, RelationId, Rule, Var};
use whither_compiler::plan::{Access, Last, Outcome, Plan, Slot, Step};
use whither_runtime::Environment;
use whither_store::{Repr, Set};

use super::{
    Address, Aggregation, Call, Constructor, Instruction, Loop, LoopId, Op, Part, Register, Routine, Sieve, Source,
    SourceId, Target, Test,
};
use crate::term_index::Field;

define_id! {
    /// An address that is not known yet.
    struct Label;
}

/// A [`Target`] while the routine is incomplete.
#[derive(Clone, Copy)]
enum Exit {
    Next(Address),
    Label(Label),
}

struct Lowering<'a> {
    environment: &'a Environment,
    rule: &'a Rule,
    shrinks: &'a dyn Fn(RelationId) -> bool,
    /// All of the result but its instructions.
    routine: Routine,
    ops: IdVec<Address, (Op, Exit)>,
    labels: IdVec<Label, Address>,
    /// Where a failure leads at this point.
    on_failure: Exit,
    /// The register with the value or the set of each variable, whichever the plan has bound last.
    bound: IdVec<Var, Option<Register>>,
    /// The register with the set that the changed row had before.
    old: Option<Register>,
    filter_count: usize,
}

/// The routine of a plan of `rule`. `shrinks` tells the relations from which subsumption may still remove tuples.
pub(crate) fn lower(
    environment: &Environment,
    rule: &Rule,
    plan: &Plan,
    shrinks: &dyn Fn(RelationId) -> bool,
) -> Routine {
    let routine = Routine {
        instructions: IdVec::new(),
        sources: IdVec::new(),
        register_count: 0,
        loop_count: 0,
        outer: None,
        term_fields: Vec::new(),
        remembers: false,
        closes_rows: false,
    };
    let mut labels = IdVec::new();
    let end = labels.push_and_get_key(Address::default());
    let mut lowering = Lowering {
        environment,
        rule,
        shrinks,
        routine,
        ops: IdVec::new(),
        labels,
        on_failure: Exit::Label(end),
        bound: id_vec![None; rule.variables.len()],
        old: None,
        filter_count: 0,
    };
    lowering.plan(plan, end);

    let Lowering { mut routine, ops, labels, .. } = lowering;
    for (op, exit) in ops {
        let otherwise = match exit {
            Exit::Next(address) => Target::Next(address),
            Exit::Label(label) => Target::Goto(labels[label]),
        };
        routine.instructions.push(Instruction { op, otherwise });
    }
    routine
}

impl Lowering<'_> {
    fn plan(&mut self, plan: &Plan, end: Label) {
        let body = &self.rule.body;
        let first_loop = plan.steps.iter().position(|step| step.is_loop(body));
        // After a solution, the loops past the cut could only derive the same tuple again, so they are left.
        let mut after_solution = self.on_failure;
        for (position, step) in plan.steps.iter().enumerate() {
            if first_loop == Some(position) {
                self.first_loop(step, plan.steps.get(position + 1));
            } else {
                self.step(step, body);
            }
            if plan.cut == Some(position) {
                after_solution = self.on_failure;
            }
        }
        let (key, set) = match self.rule.head.arguments.split_last() {
            Some((&last, key)) => (self.get_all(key), self.as_set(last, plan.emits_set)),
            None => (Vec::new(), self.unit_set()),
        };
        self.push(Op::Emit { key, set });
        self.jump_and_place(after_solution, end);
        self.push(Op::Return);
    }

    /// Lowers the plan's first loop, which is the outer one unless it needs a key or a set.
    fn first_loop(&mut self, step: &Step, next: Option<&Step>) {
        let Step::Read {
            relation,
            access: access @ (Access::Changes | Access::Scan | Access::Batches(_)),
            key,
            last,
            ..
        } = step
        else {
            return self.step(step, &self.rule.body);
        };
        let source = self.source(*relation, access);
        let row = self.register();
        self.routine.outer = Some(source);
        if *access == Access::Changes {
            let old = self.register();
            let sieve = next.and_then(|next| self.sieve(key, next));
            self.old = Some(old);
            self.begin_loop(Loop::Changes { source, sieve, row, old });
        } else {
            self.begin_loop(Loop::Rows { source, is_outer: true, row });
        }
        self.key_of(source, row, key);
        self.set_of(source, row, *last, self.old);
    }

    /// The sieve for changed rows whose keys go to `slots`, if the `next` step looks up just one of those columns.
    fn sieve(&mut self, slots: &[Slot], next: &Step) -> Option<Sieve> {
        let Step::Read { relation, arguments, access, key, .. } = next else { return None };
        let variable = match access {
            Access::Find if key.len() == 1 => arguments[0],
            Access::Index(columns) if columns.len() == 1 => arguments[columns[0]],
            _ => return None,
        };
        let column = slots.iter().position(|&slot| slot == Slot::Bind(variable))?;
        Some(Sieve { column, source: self.source(*relation, access) })
    }

    /// Lowers a step whose positions are those of `body`.
    fn step(&mut self, step: &Step, body: &[Literal]) {
        match *step {
            Step::Read { relation, ref arguments, ref access, ref key, last } => {
                self.read(relation, arguments, access, key, last);
            }
            Step::KeepNew { set } => self.subtract(set, self.old()),
            Step::Expand { variable } => {
                let value = self.register();
                self.begin_loop(Loop::Elements { set: self.get(variable), value });
                self.bound[variable] = Some(value);
            }
            Step::Subtract { relation, ref arguments } => {
                let (&last, key) = arguments.split_last().expect("a set needs a column");
                let source = self.source(relation, &Access::Find);
                let key = self.get_all(key);
                let other = self.define(|set| Op::Lookup { source, key, set });
                self.subtract(last, other);
            }
            Step::Exclude { set, value, keep: true } => {
                let other = self.as_set(value, false);
                self.subtract(set, other);
            }
            Step::Exclude { set, value, keep: false } => {
                self.push(Op::HasOther { set: self.get(set), value: self.get(value) });
            }
            Step::Compare { test, left, right } => {
                let test = Test { comparison: test, reprs: [self.repr(left), self.repr(right)] };
                self.push(Op::Compare { test, left: self.get(left), right: self.get(right) });
            }
            Step::Copy { from, to } => self.put(to, self.get(from)),
            Step::Compute { position, result } => {
                let value = self.compute(&body[position]);
                self.put(result, value);
            }
            Step::Destruct { position, ref fields } => self.destruct(&body[position], fields),
            Step::FindTerms { position, field, last } => self.find_terms(&body[position], field, last),
            Step::SkipRepeats { ref key, set } => self.skip_repeats(key, set),
            Step::Gather { ref inputs, ref steps, result, is_set } => self.gather(inputs, steps, result, is_set),
            Step::CloseRow { from, ref steps, to, is_set } => self.close_row(from, steps, to, is_set),
            Step::Nested { position, ref steps, outcome } => {
                let body = position.map_or(body, |position| body[position].bodies()[0]);
                self.nested(steps, body, outcome);
            }
        }
    }

    fn steps(&mut self, steps: &[Step], body: &[Literal]) {
        for step in steps {
            self.step(step, body);
        }
    }

    fn read(&mut self, relation: RelationId, arguments: &[Var], access: &Access, slots: &[Slot], last: Last) {
        let source = self.source(relation, access);
        let row = self.register();
        match access {
            Access::Find => self.push(Op::Find { source, key: self.get_all(&arguments[..slots.len()]), row }),
            Access::Scan => self.begin_loop(Loop::Rows { source, is_outer: false, row }),
            Access::Index(columns) => {
                let key = columns.iter().map(|&column| self.get(arguments[column])).collect();
                self.begin_loop(Loop::Matches { source, key, row });
            }
            Access::Changes | Access::Batches(_) => unreachable!("a plan reads its delta in its first loop"),
        }
        self.key_of(source, row, slots);
        // An index that has the last column has found the value in the row's set, unless it was removed since.
        let has_found_value = matches!(access, Access::Index(columns) if columns.contains(&slots.len()));
        if !has_found_value || (self.shrinks)(relation) {
            self.set_of(source, row, last, None);
        }
    }

    /// Gives each column of a row's key to its slot.
    fn key_of(&mut self, source: SourceId, row: Register, slots: &[Slot]) {
        let used = (0..slots.len()).filter(|&column| slots[column] != Slot::Ignore);
        let columns: Vec<(usize, Register)> = used.map(|column| (column, self.register())).collect();
        if columns.is_empty() {
            return;
        }
        self.push(Op::Columns { source, row, width: slots.len(), columns: columns.clone() });
        for (column, value) in columns {
            self.put(slots[column], value);
        }
    }

    /// Does with a row's set what `last` says. If the row is a change, a test that its `old` set passed fails now.
    fn set_of(&mut self, source: SourceId, row: Register, last: Last, old: Option<Register>) {
        let set = self.define(|set| Op::SetOf { source, row, set });
        self.use_set(last, set);
        match (old, last) {
            (Some(old), Last::Any) => self.push(Op::IsEmpty { set: old }),
            (Some(old), Last::Contains(variable)) => {
                self.push(Op::Contains { set: old, value: self.get(variable), expected: false });
            }
            _ => {}
        }
    }

    fn use_set(&mut self, last: Last, set: Register) {
        match last {
            Last::Any => {}
            Last::Contains(variable) => self.push(Op::Contains { set, value: self.get(variable), expected: true }),
            Last::Bind(variable) => self.bound[variable] = Some(set),
            Last::Intersect(variable) => {
                let left = self.get(variable);
                self.bound[variable] = Some(self.define(|result| Op::Intersect { left, right: set, result }));
            }
            Last::Overlap(variable) => self.push(Op::Overlap { left: self.get(variable), right: set }),
            Last::Size(slot) => {
                let size = self.define(|size| Op::Size { set, size });
                self.put(slot, size);
            }
        }
    }

    fn subtract(&mut self, variable: Var, right: Register) {
        let left = self.get(variable);
        self.bound[variable] = Some(self.define(|result| Op::Subtract { left, right, result }));
    }

    /// The register with the value of a constant, function or term.
    fn compute(&mut self, literal: &Literal) -> Register {
        match *literal {
            Literal::Constant(variable, ref constant) => {
                let bits = self.environment.constant(constant, self.repr(variable));
                self.define(|result| Op::Constant { bits, result })
            }
            Literal::Apply { ref arguments, .. } if literal.is_range() => {
                let value = self.register();
                self.begin_loop(Loop::Range {
                    repr: self.repr(arguments[0]),
                    arguments: self.get_all(arguments),
                    value,
                });
                value
            }
            Literal::Apply { function, ref arguments, .. } => {
                let call = Call { function, reprs: literal.variables().into_iter().map(|it| self.repr(it)).collect() };
                let arguments = self.get_all(arguments);
                self.define(|result| Op::Apply { call, arguments, result })
            }
            Literal::Construct { term, variant, ref fields, .. } => {
                let constructor = self.constructor(term, variant);
                let fields = self.get_all(fields);
                self.define(|term| Op::Construct { constructor, fields, term })
            }
            _ => unreachable!("the planner computes only constants, functions and terms"),
        }
    }

    fn destruct(&mut self, literal: &Literal, slots: &[Slot]) {
        let Literal::Construct { term, variant, .. } = *literal else { unreachable!("only terms have fields") };
        let fields: Vec<Register> = slots.iter().map(|_| self.register()).collect();
        let constructor = self.constructor(term, variant);
        self.push(Op::Destruct { constructor, term: self.get(term), fields: fields.clone() });
        for (&slot, value) in slots.iter().zip(fields) {
            self.put(slot, value);
        }
    }

    fn find_terms(&mut self, literal: &Literal, number: usize, last: Last) {
        let Literal::Construct { term, variant, ref fields, .. } = *literal else {
            unreachable!("only terms have fields")
        };
        let field = Field { term_type: self.constructor(term, variant).term_type, variant, number };
        self.routine.term_fields.push(field);
        let value = self.get(fields[number]);
        let terms = self.define(|terms| Op::FindTerms { field, value, terms });
        self.use_set(last, terms);
    }

    fn skip_repeats(&mut self, key: &[Var], variable: Option<Var>) {
        self.routine.remembers = true;
        let filter = self.filter_count;
        self.filter_count += 1;
        let key = self.get_all(key);
        let set = match variable {
            Some(variable) => self.get(variable),
            None => self.unit_set(),
        };
        let passed = self.define(|result| Op::SkipRepeats { filter, key, set, result });
        if let Some(variable) = variable {
            self.bound[variable] = Some(passed);
        }
    }

    fn gather(&mut self, inputs: &[Var], steps: &[Step], result: Var, is_set: bool) {
        self.routine.remembers = true;
        self.for_all_solutions(|this| {
            this.push(Op::BeginGather { inputs: this.get_all(inputs) });
            this.steps(steps, &this.rule.body);
            let set = this.as_set(result, is_set);
            this.push(Op::Gather { set });
        });
        self.bound[result] = Some(self.define(|result| Op::EndGather { result }));
    }

    fn close_row(&mut self, from: Var, steps: &[Step], to: Var, is_set: bool) {
        self.routine.closes_rows = true;
        self.push(Op::BeginClosure { set: self.get(from), old: self.old() });
        self.for_all_solutions(|this| {
            let value = this.register();
            this.begin_loop(Loop::Frontier { value });
            this.bound[from] = Some(value);
            this.steps(steps, &this.rule.body);
            let set = this.as_set(to, is_set);
            this.push(Op::ExtendClosure { set });
        });
        self.bound[to] = Some(self.define(|result| Op::EndClosure { result }));
    }

    fn nested(&mut self, steps: &[Step], body: &[Literal], outcome: Outcome) {
        let outer_failure = self.on_failure;
        match outcome {
            // The first solution goes on with what follows, and no failure there comes back for another.
            Outcome::Some => self.scoped(|this| this.steps(steps, body)),
            Outcome::None => {
                let no_solution = self.label();
                self.scoped(|this| {
                    this.on_failure = Exit::Label(no_solution);
                    this.steps(steps, body);
                    this.jump_and_place(outer_failure, no_solution);
                });
            }
            Outcome::Aggregate { aggregator, target, result } => {
                self.push(Op::BeginAggregate(Aggregation { aggregator, target: target.map(|it| self.repr(it)) }));
                self.for_all_solutions(|this| {
                    this.steps(steps, body);
                    this.push(Op::Accumulate { value: target.map(|it| this.get(it)) });
                });
                let total = self.define(|result| Op::EndAggregate { result });
                self.put(result, total);
            }
        }
    }

    /// Lowers a block that is run until it has no more solutions, whereupon the routine goes on after it.
    fn for_all_solutions(&mut self, block: impl FnOnce(&mut Self)) {
        let exhausted = self.label();
        self.scoped(|this| {
            this.on_failure = Exit::Label(exhausted);
            block(this);
            this.jump_and_place(this.on_failure, exhausted);
        });
    }

    /// Lowers a block whose bindings and loops end with it.
    fn scoped(&mut self, block: impl FnOnce(&mut Self)) {
        let (on_failure, bound) = (self.on_failure, self.bound.clone());
        block(self);
        self.on_failure = on_failure;
        self.bound = bound;
    }

    fn put(&mut self, slot: Slot, value: Register) {
        match slot {
            Slot::Ignore => {}
            Slot::Bind(variable) => self.bound[variable] = Some(value),
            Slot::Check(variable) => self.push(Op::Equal { left: self.get(variable), right: value }),
            Slot::Pick(variable) => {
                self.push(Op::Contains { set: self.get(variable), value, expected: true });
                self.bound[variable] = Some(value);
            }
        }
    }

    /// The variable's set if it `is_set`, and otherwise the set of its one value.
    fn as_set(&mut self, variable: Var, is_set: bool) -> Register {
        let value = self.get(variable);
        if is_set { value } else { self.define(|set| Op::Single { value, set }) }
    }

    /// The set of the one value 0, which stands for a last column where there is none.
    fn unit_set(&mut self) -> Register {
        self.define(|result| Op::Constant { bits: Set::INLINE, result })
    }

    fn constructor(&self, term: Var, variant: u32) -> Constructor {
        let Repr::Term(term_type) = self.repr(term) else {
            unreachable!("typing makes every constructed value a term")
        };
        Constructor { term_type, variant, width: self.environment.program.schema.terms[term_type as usize].width() }
    }

    fn source(&mut self, relation: RelationId, access: &Access) -> SourceId {
        let part = match access {
            Access::Scan | Access::Find => Part::Table,
            Access::Changes => Part::Changes,
            &Access::Batches(column) => Part::Batches { column },
            Access::Index(columns) => Part::Index { columns: columns.clone() },
        };
        let source = Source { relation, part };
        let sources = &mut self.routine.sources;
        sources.position(|known| *known == source).unwrap_or_else(|| sources.push_and_get_key(source))
    }

    fn begin_loop(&mut self, over: Loop) {
        let id = LoopId::new(self.routine.loop_count);
        self.routine.loop_count += 1;
        let address = self.ops.next_key();
        self.push(Op::Loop { id, over });
        self.on_failure = Exit::Next(address);
    }

    /// Jumps to `exit`, and makes `label` the address after that jump.
    fn jump_and_place(&mut self, exit: Exit, label: Label) {
        self.ops.push((Op::Jump, exit));
        self.labels[label] = self.ops.next_key();
    }

    fn label(&mut self) -> Label {
        self.labels.push_and_get_key(Address::default())
    }

    fn push(&mut self, op: Op) {
        self.ops.push((op, self.on_failure));
    }

    /// Adds an operation that writes a new register, and returns that.
    fn define(&mut self, op: impl FnOnce(Register) -> Op) -> Register {
        let register = self.register();
        self.push(op(register));
        register
    }

    fn register(&mut self) -> Register {
        self.routine.register_count += 1;
        Register::new(self.routine.register_count - 1)
    }

    fn old(&self) -> Register {
        self.old.expect("a plan reads its delta first")
    }

    fn get(&self, variable: Var) -> Register {
        self.bound[variable].expect("a plan binds a variable before it uses it")
    }

    fn get_all(&self, variables: &[Var]) -> Vec<Register> {
        variables.iter().map(|&variable| self.get(variable)).collect()
    }

    fn repr(&self, variable: Var) -> Repr {
        self.rule.variables[variable].repr
    }
}
