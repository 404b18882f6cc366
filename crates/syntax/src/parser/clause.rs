//! Facts, rules and their bodies.

use super::{Parsed, Parser};
use crate::ast::{Atom, Clause, Comparison, Equation, Formula, JoinOrder};

const COMPARISONS: [Comparison; 6] = [
    Comparison::Equal,
    Comparison::NotEqual,
    Comparison::Less,
    Comparison::LessOrEqual,
    Comparison::Greater,
    Comparison::GreaterOrEqual,
];

impl Parser<'_> {
    pub(super) fn clause(&mut self) -> Parsed<Clause> {
        let start = self.peek().span;
        let heads = self.separated(",", Self::atom)?;
        let dominating = if heads.len() == 1 && self.eat("<=") { Some(self.atom()?) } else { None };
        let body = if heads.len() == 1 && dominating.is_none() && !self.is(":-") {
            Formula::And(Vec::new())
        } else {
            self.expect(":-")?;
            self.skip_annotations()?;
            self.disjunction()?
        };
        if !self.eat(".") {
            return Err(self.expected("`.` to end the clause"));
        }
        let span = self.since(start);
        let plans = if self.eat(".plan") { self.separated(",", Self::join_order)? } else { Vec::new() };
        Ok(Clause { heads, dominating, body, plans, span })
    }

    /// What follows the `@` of an equation.
    pub(super) fn equation(&mut self) -> Parsed<Equation> {
        let left = self.atom()?;
        self.expect("=")?;
        let mut arms = Vec::new();
        while self.eat("if") {
            let condition = self.disjunction()?;
            self.expect("then")?;
            arms.push((condition, self.expr()?));
            self.expect("else")?;
        }
        arms.push((Formula::And(Vec::new()), self.expr()?));
        self.expect(".")?;
        Ok(Equation { left, arms })
    }

    fn forall(&mut self) -> Parsed<Formula> {
        let variables = self.separated(",", Self::name)?;
        self.expect(":")?;
        self.expect("{")?;
        let guard = self.disjunction()?;
        self.expect("=>")?;
        let conclusion = self.disjunction()?;
        self.expect("}")?;
        Ok(Formula::Forall(variables, Box::new(guard), Box::new(conclusion)))
    }

    fn join_order(&mut self) -> Parsed<JoinOrder> {
        let start = self.peek().span;
        let version = self.index()?;
        self.expect(":")?;
        Ok(JoinOrder { version, order: self.enclosed("(", ")", Self::index)?, span: self.since(start) })
    }

    fn index(&mut self) -> Parsed<usize> {
        let index = self.peek().text.parse().map_err(|_| self.expected("a whole number"))?;
        self.next();
        Ok(index)
    }

    pub(super) fn atom(&mut self) -> Parsed<Atom> {
        self.skip_annotations()?;
        let relation = self.qualified_name()?;
        let arguments = self.enclosed("(", ")", Self::expr)?;
        Ok(Atom { span: self.since(relation.span), relation, arguments })
    }

    pub(super) fn disjunction(&mut self) -> Parsed<Formula> {
        let conjunction = |parser: &mut Self| Ok(Formula::And(parser.separated(",", Self::literal)?));
        let mut cases = self.separated(";", conjunction)?;
        Ok(if cases.len() == 1 { cases.remove(0) } else { Formula::Or(cases) })
    }

    fn literal(&mut self) -> Parsed<Formula> {
        if self.eat("!") {
            return Ok(Formula::Not(Box::new(self.nested(Self::literal)?)));
        }
        if self.is_name(1) && self.eat("forall") {
            return self.nested(Self::forall);
        }
        if self.eat("true") {
            return Ok(Formula::And(Vec::new()));
        }
        if self.eat("false") {
            return Ok(Formula::Or(Vec::new()));
        }
        if let Some(test) = [Comparison::Contains, Comparison::Match].into_iter().find(|test| self.eat(test.spelling()))
        {
            self.expect("(")?;
            let left = self.expr()?;
            self.expect(",")?;
            let right = self.expr()?;
            self.expect(")")?;
            return Ok(Formula::Compare(test, left, right));
        }
        // `(a; b)` is a formula, but in `(a + b) < c` an operator follows the parentheses.
        if self.is("(") && !self.operator_at(self.after_brackets(0)) {
            self.next();
            let formula = self.nested(Self::disjunction)?;
            self.expect(")")?;
            return Ok(formula);
        }
        if self.is_name(0) && matches!(self.ahead(1).text, "(" | ".") {
            return Ok(Formula::Atom(self.atom()?));
        }
        let left = self.expr()?;
        match COMPARISONS.into_iter().find(|test| self.eat(test.spelling())) {
            Some(test) => Ok(Formula::Compare(test, left, self.expr()?)),
            None => Err(self.expected("a comparison")),
        }
    }

    fn operator_at(&self, distance: usize) -> bool {
        let text = self.ahead(distance).text;
        COMPARISONS.iter().any(|test| test.spelling() == text) || super::expr::infix(text).is_some()
    }
}
