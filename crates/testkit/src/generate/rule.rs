//! Random rules.

use super::{Generator, Relation, Type};

/// The most rules that inlining may make of one by its atoms. Without a limit, a few seeds give millions.
const MAX_COPIES: usize = 64;

impl Generator {
    pub(super) fn rule(&mut self, head: &Relation) -> String {
        self.bound.clear();
        self.copies = 1;
        let level = head.level;
        let count = self.pick(&[1, 1, 1, 2, 2, 2, 2, 3, 3, 4]);
        let mut body: Vec<String> =
            (0..count).map(|_| self.atom(if head.is_inline { level - 1 } else { level })).collect();
        let (mut last, mut witnesses) = (Vec::new(), Vec::new());
        let extras = self.pick(&[0, 0, 1, 1, 2, 3]);
        for _ in 0..extras {
            match self.rng.u8(..14) {
                0..=2 => body.push(self.test(level)),
                3 => {
                    let either = [self.test(level), self.test(level)];
                    body.push(self.disjunction(either));
                }
                4 => body.push(self.negation(level)),
                5 | 6 => body.push(self.assignment()),
                7 | 8 if !head.is_inline => last.push(self.aggregate(level, last.is_empty(), Some(&mut witnesses))),
                9 | 10 if !head.is_inline => last.push(self.forall(level)),
                12 => body.push(self.computed_atom(level - 1)),
                13 => {
                    let relations = [(); 2].map(|()| self.relation(level - 1, false));
                    let either = relations.map(|relation| self.closed_atom(&relation));
                    body.push(self.disjunction(either));
                }
                _ => body.push(self.atom(level - 1)),
            }
        }
        self.rng.shuffle(&mut body);
        body.append(&mut last);
        self.bound.append(&mut witnesses);
        let mut heads = vec![self.head(head)];
        if let Some(other) = self.relations.iter().find(|it| it.level == level).cloned()
            && !head.is_inline
            && self.rng.u8(..8) == 0
        {
            heads.push(self.head(&other));
        }
        let mut order: Vec<String> = (1..=count).map(|atom| atom.to_string()).collect();
        self.rng.shuffle(&mut order);
        let is_planned = extras == 0 && !self.relations.iter().any(|it| it.is_inline) && self.rng.bool();
        let plan = if is_planned { format!(" .plan 0: ({})", order.join(", ")) } else { String::new() };
        format!("{} :- {}.{plan}", heads.join(", "), body.join(", "))
    }

    fn disjunction(&mut self, [left, right]: [String; 2]) -> String {
        self.copies *= 2;
        format!("({left} ; {right})")
    }

    fn head(&mut self, relation: &Relation) -> String {
        let argument = |&ty: &Type| match self.variable(ty) {
            Some(variable) if self.rng.u8(..5) > 0 => variable,
            _ if self.rng.u8(..4) == 0 => self.constant(ty),
            _ => self.expr(ty),
        };
        format!("{}({})", relation.name, relation.columns.iter().map(argument).collect::<Vec<_>>().join(", "))
    }

    fn relation(&mut self, level: usize, allows_inline: bool) -> Relation {
        let is_affordable = |it: &Relation| allows_inline && self.copies * self.inlined[&it.name] <= MAX_COPIES;
        let fits = |it: &&Relation| it.level <= level && (!it.is_inline || is_affordable(it));
        self.pick(&self.relations.iter().filter(fits).cloned().collect::<Vec<_>>())
    }

    fn atom_of(&mut self, relation: &Relation) -> String {
        format!("{}({})", relation.name, self.arguments(&relation.columns, Self::pattern).join(", "))
    }

    fn atom(&mut self, level: usize) -> String {
        let relation = self.relation(level, true);
        self.copies *= self.inlined.get(&relation.name).unwrap_or(&1);
        self.atom_of(&relation)
    }

    /// An atom that binds nothing.
    fn closed_atom(&mut self, relation: &Relation) -> String {
        let argument = |this: &mut Self, ty| if this.rng.u8(..4) == 0 { "_".to_owned() } else { this.simple(ty) };
        format!("{}({})", relation.name, self.arguments(&relation.columns, argument).join(", "))
    }

    /// An atom that binds nothing, and has expressions as arguments. It may be negated.
    fn computed_atom(&mut self, level: usize) -> String {
        let relation = self.relation(level, false);
        let argument = |this: &mut Self, ty| if this.rng.bool() { "_".to_owned() } else { this.expr(ty) };
        let sign = self.pick(&["", "", "!"]);
        format!("{sign}{}({})", relation.name, self.arguments(&relation.columns, argument).join(", "))
    }

    fn negation(&mut self, level: usize) -> String {
        let relation = self.relation(level - 1, false);
        format!("!{}", self.closed_atom(&relation))
    }

    fn test(&mut self, level: usize) -> String {
        if self.bound.is_empty() || self.rng.u8(..5) == 0 {
            return self.negation(level);
        }
        let (variable, ty) = self.pick(&self.bound.clone());
        let other = if self.rng.bool() { self.expr(ty) } else { self.simple(ty) };
        match (ty, self.rng.u8(..4)) {
            (Type::Symbol, 0) => format!("{}contains({other}, {variable})", self.pick(&["", "!"])),
            (Type::Symbol, 1) => format!("{}match(\"a.*\", {variable})", self.pick(&["", "!"])),
            (Type::Shape, 0..=2) => {
                format!("{}overlap({variable}, {})", self.pick(&["", "!"]), self.simple(ty))
            }
            (Type::Number | Type::Unsigned | Type::Float | Type::Symbol, _) => {
                format!("{variable} {} {other}", self.pick(&["<", "<=", ">", ">=", "=", "!=", "!="]))
            }
            _ => format!("{variable} {} {other}", self.pick(&["=", "!=", "!="])),
        }
    }

    fn assignment(&mut self) -> String {
        let ty = self.pick(&[Type::Number, Type::Number, Type::Symbol]);
        let value = match self.rng.u8(..3) {
            0 if ty == Type::Number => format!("range({} % 3, {})", self.simple(ty), self.rng.u8(..4)),
            _ => self.expr(ty),
        };
        format!("{} = {value}", self.fresh(ty))
    }

    /// Only an aggregate at the top of a rule has `witnesses`, which only the head may use. Soufflé
    /// refuses some pairs of aggregates that both negate.
    fn aggregate(&mut self, level: usize, may_negate: bool, witnesses: Option<&mut Vec<(String, Type)>>) -> String {
        let outer = self.bound.len();
        let relations = [self.relation(level - 1, false), self.relation(level - 1, false)];
        let mut body: Vec<String> = relations[..self.pick(&[1, 1, 2])].iter().map(|it| self.atom_of(it)).collect();
        let of_atoms = self.bound.len();
        match self.rng.u8(..6) {
            0 if may_negate => body.push(self.negation(level)),
            // An inner `min` or `max` would give the outer aggregate a solution for each that attains it.
            1 if witnesses.is_some() => body.push(self.aggregate(level, false, None)),
            _ => {}
        }
        let mut own = self.bound.split_off(outer);
        let target = own.iter().rposition(|it| matches!(it.1, Type::Number | Type::Unsigned | Type::Float));
        let (operation, ty) = match target.map(|target| own[target].clone()) {
            None => ("count".to_owned(), Type::Number),
            Some(_) if self.rng.u8(..4) == 0 => ("count".to_owned(), Type::Number),
            Some((target, Type::Number | Type::Float)) if self.rng.u8(..4) == 0 => {
                (format!("mean {target}"), Type::Float)
            }
            Some((target, ty)) if witnesses.is_none() || self.rng.u8(..3) == 0 => (format!("sum {target}"), ty),
            Some((target, ty)) => {
                own.truncate(of_atoms - outer);
                if let Some(all) = witnesses {
                    all.extend(own.iter().filter(|(name, _)| *name != target).cloned());
                }
                (format!("{} {target}", self.pick(&["min", "max"])), ty)
            }
        };
        let result = self.fresh(ty);
        let aggregate = format!("{result} = {operation} : {{ {} }}", body.join(", "));
        // Sums and means have many values, which would print differently or make large relations.
        self.bound.pop();
        match ty {
            Type::Float => format!("{aggregate}, {} = to_number({result} + {result})", self.fresh(Type::Number)),
            Type::Unsigned => format!("{aggregate}, {} = to_number({result}) % 5", self.fresh(Type::Number)),
            _ => format!("{aggregate}, {} = {result} % 5", self.fresh(ty)),
        }
    }

    fn forall(&mut self, level: usize) -> String {
        let outer = self.bound.len();
        let (guard, conclusion) = (self.relation(level - 1, false), self.relation(level, false));
        let guard = self.atom_of(&guard);
        let conclusion = match self.rng.u8(..4) {
            0 => self.test(level),
            1 => format!("{} ; {}", self.closed_atom(&conclusion), self.test(level)),
            _ => self.closed_atom(&conclusion),
        };
        let quantified: Vec<String> = self.bound.drain(outer..).map(|variable| variable.0).collect();
        if quantified.is_empty() {
            return guard;
        }
        format!("forall {} : {{ {guard} => {conclusion} }}", quantified.join(", "))
    }
}
