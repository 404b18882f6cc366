//! Random constants, patterns and expressions of a type.

use super::{Generator, Type};

impl Generator {
    pub(super) fn constant(&mut self, ty: Type) -> String {
        match ty {
            Type::Number => self.pick(&["0", "0", "1", "1", "2", "2", "3", "-1", "70000"]).to_owned(),
            Type::Unsigned => self.pick(&["0u", "1u", "2u", "4000000000u"]).to_owned(),
            Type::Float => self.pick(&["0.5", "1.0", "2.5"]).to_owned(),
            Type::Symbol | Type::Left | Type::Name => format!("{:?}", self.pick(&["a", "b", "ab", "c"])),
            _ => self.term(ty, Self::constant),
        }
    }

    /// A term whose fields `field` writes.
    fn term(&mut self, ty: Type, field: fn(&mut Self, Type) -> String) -> String {
        match (ty, self.rng.u8(..4)) {
            (Type::Pair, 0) => "nil".to_owned(),
            (Type::Pair, _) => format!("[{}, {}]", field(self, Type::Number), field(self, Type::Symbol)),
            (Type::Shape, 0) => "$Dot()".to_owned(),
            (Type::Shape, 1) => format!("$Label({}, {})", field(self, Type::Symbol), field(self, Type::Pair)),
            (Type::Shape, _) => format!("$Line({})", field(self, Type::Number)),
            (Type::List, 0) => "$[]".to_owned(),
            (Type::List, 1) => format!("$[{}, {}]", field(self, Type::Number), field(self, Type::Number)),
            (Type::List, _) => format!("$[{}]", field(self, Type::Number)),
            (_, 0) => "$None()".to_owned(),
            _ => format!("$Some({})", field(self, Type::Number)),
        }
    }

    pub(super) fn variable(&mut self, ty: Type) -> Option<String> {
        let known: Vec<String> = self.bound.iter().filter(|it| it.1 == ty).map(|it| it.0.clone()).collect();
        if known.is_empty() { None } else { Some(self.pick(&known)) }
    }

    pub(super) fn fresh(&mut self, ty: Type) -> String {
        self.variables += 1;
        self.bound.push((format!("v{}", self.variables), ty));
        format!("v{}", self.variables)
    }

    /// A bound variable, or failing that a constant.
    pub(super) fn simple(&mut self, ty: Type) -> String {
        let narrower = if ty == Type::Name { self.variable(Type::Left) } else { None };
        self.variable(ty).or(narrower).unwrap_or_else(|| self.constant(ty))
    }

    /// An argument for each column, which `write` makes. Now and then one repeats an earlier one of its type.
    pub(super) fn arguments(&mut self, columns: &[Type], write: fn(&mut Self, Type) -> String) -> Vec<String> {
        let mut arguments: Vec<String> = Vec::new();
        for (column, &ty) in columns.iter().enumerate() {
            let argument = match columns[..column].iter().rposition(|&earlier| earlier == ty) {
                Some(earlier) if self.rng.u8(..6) == 0 => arguments[earlier].clone(),
                _ => write(self, ty),
            };
            arguments.push(argument);
        }
        arguments
    }

    /// An argument of an atom in a body.
    pub(super) fn pattern(&mut self, ty: Type) -> String {
        match self.rng.u8(..20) {
            0 | 19 => self.constant(ty),
            1 | 2 => "_".to_owned(),
            3..=6 if ty == Type::List => format!("$[{} | {}]", self.pattern(Type::Number), self.fresh(Type::List)),
            3..=6 if matches!(ty, Type::Pair | Type::Shape | Type::Maybe) => self.term(ty, Self::pattern),
            7..=13 if let Some(known) = self.variable(ty) => known,
            _ => self.fresh(ty),
        }
    }

    /// An expression over the bound variables, which has few values however often it is applied.
    pub(super) fn expr(&mut self, ty: Type) -> String {
        let (a, b) = (self.simple(ty), self.simple(ty));
        match (ty, self.rng.u8(..8)) {
            (Type::Number, 0) if let Some(list) = self.variable(Type::List) => {
                format!("@length({list})")
            }
            (Type::Number, 0) => format!("strlen({})", self.simple(Type::Symbol)),
            (Type::Number, 1) => format!("({}({a})) % 4", self.pick(&["-", "bnot ", "lnot "])),
            (Type::Number, 2) => format!("({a} {} {b}) % 4", self.pick(&["/", "%"])),
            (Type::Number, 3) => format!("to_number({}) % 4", self.simple(Type::Unsigned)),
            (Type::Number, 4..=6) => {
                let operators =
                    ["+", "+", "-", "*", "band", "bor", "bxor", "bshl", "bshr", "bshru", "land", "lor", "lxor"];
                format!("(({a}) {} ({b})) % 4", self.pick(&operators))
            }
            (Type::Unsigned, 0) => format!("to_unsigned({}) % 3u", self.simple(Type::Number)),
            (Type::Unsigned, 1..=5) => format!("({a} {} {b}) % 3u", self.pick(&["+", "-", "*", "bshr"])),
            (Type::Float, 0..=5) => format!("min({a} + {b}, 3.0)"),
            (Type::Symbol, 0) => format!("substr(to_string({}), 0, 1)", self.simple(Type::Number)),
            (Type::Symbol, 1) => format!("as({}, symbol)", self.simple(Type::Left)),
            (Type::Symbol, 2..=5) => format!("substr(cat({a}, {b}), {}, 2)", self.rng.u8(..2)),
            (Type::Left | Type::Name, _) => format!("as({}, Left)", self.simple(Type::Symbol)),
            (Type::Number | Type::Unsigned | Type::Float | Type::Symbol, _) => {
                format!("{}({a}, {b})", self.pick(&["min", "max"]))
            }
            (Type::Shape, 0..=2) => format!("@widen({a}, {b})"),
            (Type::Maybe, 0..=4) if let Some(list) = self.variable(Type::List) => format!("@first({list})"),
            _ => self.term(ty, Self::simple),
        }
    }
}
