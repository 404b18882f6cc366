//! Expressions, by precedence climbing.

use std::net::Ipv4Addr;

use super::{MAX_ELEMENTS, Parsed, Parser};
use crate::Diagnostic;
use crate::ast::{Aggregator, Constant, EMPTY_LIST, Expr, ExprKind, Formula, NONEMPTY_LIST, Name, Operator};
use crate::lexer::Kind;

const INFIX: [(Operator, u8); 15] = [
    (Operator::Or, 1),
    (Operator::Xor, 2),
    (Operator::And, 3),
    (Operator::BitOr, 4),
    (Operator::BitXor, 5),
    (Operator::BitAnd, 6),
    (Operator::ShiftLeft, 7),
    (Operator::ShiftRight, 7),
    (Operator::ShiftRightUnsigned, 7),
    (Operator::Add, 8),
    (Operator::Subtract, 8),
    (Operator::Multiply, 9),
    (Operator::Divide, 9),
    (Operator::Remainder, 9),
    (Operator::Power, 11),
];
const PREFIX: [Operator; 3] = [Operator::Negate, Operator::BitNot, Operator::Not];
const PREFIX_PRECEDENCE: u8 = 10;

/// Operators written as calls, with the least and the most arguments that they take.
const NAMED: [(Operator, usize, usize); 12] = [
    (Operator::Min, 2, usize::MAX),
    (Operator::Max, 2, usize::MAX),
    (Operator::Range, 2, 3),
    (Operator::Ord, 1, 1),
    (Operator::Counter, 0, 0),
    (Operator::Concatenate, 0, usize::MAX),
    (Operator::Length, 1, 1),
    (Operator::Substring, 3, 3),
    (Operator::ToNumber, 1, 1),
    (Operator::ToUnsigned, 1, 1),
    (Operator::ToFloat, 1, 1),
    (Operator::ToSymbol, 1, 1),
];

pub(super) fn infix(text: &str) -> Option<(Operator, u8)> {
    INFIX.into_iter().find(|(operator, _)| operator.spelling() == text)
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.binary(0)
    }

    fn binary(&mut self, weakest: u8) -> Parsed<Expr> {
        self.nested(|parser| {
            let start = parser.peek().span;
            let mut left = Expr { kind: parser.operand()?, span: parser.since(start) };
            while let Some((operator, precedence)) = infix(parser.peek().text)
                && precedence >= weakest
            {
                parser.next();
                parser.descend()?;
                let right = parser.binary(precedence + u8::from(operator != Operator::Power))?;
                left = Expr { kind: ExprKind::Operator(operator, vec![left, right]), span: parser.since(start) };
            }
            Ok(left)
        })
    }

    fn operand(&mut self) -> Parsed<ExprKind> {
        let token = self.peek();
        if let Some(operator) = PREFIX.into_iter().find(|operator| self.eat(operator.spelling())) {
            let operand = self.binary(PREFIX_PRECEDENCE)?;
            return Ok(match (operator, &operand.kind) {
                (Operator::Negate, ExprKind::Constant(Constant::Integer(n))) => {
                    ExprKind::Constant(Constant::Integer(-n))
                }
                (Operator::Negate, ExprKind::Constant(Constant::Float(x))) => ExprKind::Constant(Constant::Float(-x)),
                _ => ExprKind::Operator(operator, vec![operand]),
            });
        }
        if let Some(aggregator) = self.aggregator() {
            return self.aggregate(aggregator);
        }
        if self.ahead(1).text == "("
            && let Some((operator, least, most)) = NAMED.into_iter().find(|named| self.eat(named.0.spelling()))
        {
            let arguments = self.arguments()?;
            if !(least..=most).contains(&arguments.len()) {
                let message = format!("`{}` cannot take {} arguments", token.text, arguments.len());
                return Err(Diagnostic::error(self.since(token.span), message));
            }
            return Ok(ExprKind::Operator(operator, arguments));
        }
        match token.text {
            _ if token.kind == Kind::String => Ok(ExprKind::Constant(Constant::Symbol(self.string()?))),
            _ if token.kind == Kind::Number => number(self.next().text)
                .map(ExprKind::Constant)
                .ok_or_else(|| Diagnostic::error(token.span, format!("`{}` is not a number of 32 bits", token.text))),
            _ if self.eat("_") => Ok(ExprKind::Wildcard),
            _ if self.eat("nil") => Ok(ExprKind::Nil),
            _ if self.eat("@") => Ok(ExprKind::Call(self.qualified_name()?, self.arguments()?)),
            _ if self.eat("$") => self.branch(),
            _ if self.eat("as") => {
                self.expect("(")?;
                let value = self.expr()?;
                self.expect(",")?;
                let ty = self.type_name()?;
                self.expect(")")?;
                Ok(ExprKind::Cast(Box::new(value), ty))
            }
            _ if self.eat("(") => {
                let inner = self.expr()?;
                self.expect(")")?;
                Ok(inner.kind)
            }
            "[" => Ok(ExprKind::Record(self.enclosed("[", "]", Self::expr)?)),
            _ if self.is_name(0) => Ok(ExprKind::Variable(self.name()?.text)),
            _ => Err(self.expected("a value")),
        }
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.enclosed("(", ")", Self::expr)
    }

    /// What follows a `$`. Alone, it is the old spelling of `autoinc()`.
    fn branch(&mut self) -> Parsed<ExprKind> {
        if self.is("[") {
            return self.list();
        }
        if !self.is_name(0) {
            return Ok(ExprKind::Operator(Operator::Counter, Vec::new()));
        }
        let name = self.qualified_name()?;
        Ok(ExprKind::Branch(name, if self.is("(") { self.arguments()? } else { Vec::new() }))
    }

    /// `[a, b]` or `[a, b | rest]`, after a `$`.
    fn list(&mut self) -> Parsed<ExprKind> {
        let start = self.next().span;
        let listed = self.listed;
        let element = |parser: &mut Self| {
            parser.listed += 1;
            if parser.listed > MAX_ELEMENTS {
                let message = format!("this list has more than {MAX_ELEMENTS} elements");
                return Err(Diagnostic::error(start, message).note("read a longer list from a file"));
            }
            parser.expr()
        };
        let elements = if self.is("]") { Vec::new() } else { self.separated(",", element)? };
        let rest = if self.eat("|") { Some(self.expr()?) } else { None };
        self.expect("]")?;
        self.listed = listed;
        let span = self.since(start);
        let branch =
            |name: &str, fields| Expr { kind: ExprKind::Branch(Name { text: name.to_owned(), span }, fields), span };
        let end = rest.unwrap_or_else(|| branch(EMPTY_LIST, Vec::new()));
        Ok(elements.into_iter().rfold(end, |tail, head| branch(NONEMPTY_LIST, vec![head, tail])).kind)
    }

    /// The aggregate that starts here. `min(a, b)` is a function, told apart by its comma.
    fn aggregator(&self) -> Option<Aggregator> {
        let aggregator = match self.peek().text {
            "count" => return Some(Aggregator::Count),
            "sum" => return Some(Aggregator::Sum),
            "mean" => return Some(Aggregator::Mean),
            "min" => Aggregator::Min,
            "max" => Aggregator::Max,
            _ => return None,
        };
        if self.ahead(1).text == "(" {
            let mut distance = 2;
            while !matches!(self.ahead(distance).text, ")" | "") {
                if self.ahead(distance).text == "," {
                    return None;
                }
                distance = self.after_brackets(distance);
            }
        }
        Some(aggregator)
    }

    fn aggregate(&mut self, aggregator: Aggregator) -> Parsed<ExprKind> {
        self.next();
        let target = if aggregator == Aggregator::Count { None } else { Some(Box::new(self.expr()?)) };
        self.expect(":")?;
        let body = if self.eat("{") {
            let body = self.disjunction()?;
            self.expect("}")?;
            body
        } else {
            Formula::Atom(self.atom()?)
        };
        Ok(ExprKind::Aggregate(aggregator, target, Box::new(body)))
    }

    pub(super) fn string(&mut self) -> Parsed<String> {
        if self.peek().kind != Kind::String {
            return Err(self.expected("a string"));
        }
        let token = self.next();
        let mut text = String::new();
        let mut chars = token.text[1..token.text.len() - 1].chars();
        while let Some(c) = chars.next() {
            text.push(match if c == '\\' { chars.next() } else { None } {
                None => c,
                Some(plain @ ('"' | '\'' | '\\')) => plain,
                Some('a') => '\x07',
                Some('b') => '\x08',
                Some('f') => '\x0c',
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('v') => '\x0b',
                Some(other) => {
                    let message = format!("unknown escape `\\{}`", other.escape_debug());
                    return Err(Diagnostic::error(token.span, message).note("write `\\\\` for a backslash"));
                }
            });
        }
        Ok(text)
    }
}

fn number(text: &str) -> Option<Constant> {
    if let Ok(address) = text.parse::<Ipv4Addr>() {
        return Some(Constant::Integer(i64::from(address.to_bits().cast_signed())));
    }
    if text.contains('.') {
        return text.parse().ok().filter(|x: &f32| x.is_finite()).map(Constant::Float);
    }
    let digits = text.strip_suffix('u').unwrap_or(text);
    let value = match digits.split_at_checked(2) {
        Some(("0x", hex)) => u64::from_str_radix(hex, 16),
        Some(("0b", binary)) => u64::from_str_radix(binary, 2),
        _ => digits.parse(),
    };
    let value = value.ok()?;
    if digits.len() < text.len() {
        value.try_into().ok().map(Constant::Unsigned)
    } else {
        value.try_into().ok().map(Constant::Integer)
    }
}
