//! Evaluates the integer expression of an `#if`.

use super::macros::Macros;
use super::scan::{Kind, Piece, spell};
use crate::{Diagnostic, Sources, Span};

const MAX_DEPTH: usize = 200;

/// Binary operators with their precedence. An operator comes before its own prefixes.
const OPERATORS: [(&str, u8); 18] = [
    ("||", 1),
    ("&&", 2),
    ("|", 3),
    ("^", 4),
    ("&", 5),
    ("==", 6),
    ("!=", 6),
    ("<<", 8),
    (">>", 8),
    ("<=", 7),
    (">=", 7),
    ("<", 7),
    (">", 7),
    ("+", 9),
    ("-", 9),
    ("*", 10),
    ("/", 10),
    ("%", 10),
];

pub(super) fn holds(
    mut line: &[Piece],
    span: Span,
    macros: &mut Macros<'_>,
    sources: &Sources,
) -> Result<bool, Diagnostic> {
    let mut resolved = Vec::new();
    while let [first, rest @ ..] = line {
        let (name, rest) = match rest {
            [open, name, close, rest @ ..] if first.is("defined") && open.is("(") && close.is(")") => {
                (Some(name), rest)
            }
            [name, rest @ ..] if first.is("defined") => (Some(name), rest),
            _ => (None, rest),
        };
        resolved.push(match name {
            Some(name) => first.replaced(Kind::Number, if macros.definitions.is_defined(name) { "1" } else { "0" }),
            None => first.clone(),
        });
        line = rest;
    }
    let text = spell(&macros.expand_directive(resolved, sources)?);
    let mut reader = Reader { rest: &text, depth: 0, is_skipped: false };
    match reader.conditional() {
        Some(value) if reader.rest.trim().is_empty() => Ok(value != 0),
        _ if reader.depth > MAX_DEPTH => Err(Diagnostic::error(span, format!("this nests more than {MAX_DEPTH} deep"))),
        _ => Err(Diagnostic::error(span, format!("cannot evaluate the condition `{text}`"))),
    }
}

struct Reader<'a> {
    rest: &'a str,
    depth: usize,
    /// Whether the value of what is being read cannot matter, so that it may divide by zero.
    is_skipped: bool,
}

impl Reader<'_> {
    fn eat(&mut self, mark: &str) -> bool {
        self.rest.trim_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn nested(&mut self, read: fn(&mut Self) -> Option<i64>) -> Option<i64> {
        self.depth += 1;
        let value = if self.depth > MAX_DEPTH { None } else { read(self) }?;
        self.depth -= 1;
        Some(value)
    }

    fn skipping(&mut self, is_skipped: bool, read: impl FnOnce(&mut Self) -> Option<i64>) -> Option<i64> {
        let before = self.is_skipped;
        self.is_skipped |= is_skipped;
        let value = read(self);
        self.is_skipped = before;
        value
    }

    fn conditional(&mut self) -> Option<i64> {
        let test = self.binary(1)?;
        if !self.eat("?") {
            return Some(test);
        }
        let then = self.skipping(test == 0, |it| it.nested(Self::conditional))?;
        if !self.eat(":") {
            return None;
        }
        let otherwise = self.skipping(test != 0, |it| it.nested(Self::conditional))?;
        Some(if test != 0 { then } else { otherwise })
    }

    fn binary(&mut self, weakest: u8) -> Option<i64> {
        let mut left = self.operand()?;
        while let Some(&(mark, precedence)) =
            OPERATORS.iter().find(|(mark, _)| self.rest.trim_start().starts_with(mark))
            && precedence >= weakest
        {
            self.eat(mark);
            let is_decided = mark == if left == 0 { "&&" } else { "||" };
            let right = self.skipping(is_decided, |it| it.binary(precedence + 1))?;
            left = match mark {
                _ if self.is_skipped => 0,
                "||" => i64::from(left != 0 || right != 0),
                "&&" => i64::from(left != 0 && right != 0),
                "|" => left | right,
                "^" => left ^ right,
                "&" => left & right,
                "==" => i64::from(left == right),
                "!=" => i64::from(left != right),
                "<<" => left.wrapping_shl(right as u32),
                ">>" => left.wrapping_shr(right as u32),
                "<=" => i64::from(left <= right),
                ">=" => i64::from(left >= right),
                "<" => i64::from(left < right),
                ">" => i64::from(left > right),
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "*" => left.wrapping_mul(right),
                "/" => left.checked_div(right)?,
                _ => left.checked_rem(right)?,
            };
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<i64> {
        if self.eat("(") {
            let value = self.nested(Self::conditional)?;
            return if self.eat(")") { Some(value) } else { None };
        }
        if let Some(mark) = ["!", "-", "~", "+"].into_iter().find(|mark| self.eat(mark)) {
            let value = self.nested(Self::operand)?;
            return Some(match mark {
                "!" => i64::from(value == 0),
                "-" => value.wrapping_neg(),
                "~" => !value,
                _ => value,
            });
        }
        let rest = self.rest.trim_start();
        let (word, rest) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()));
        self.rest = rest;
        if !word.chars().next()?.is_ascii_digit() {
            // A name that is not a macro counts as zero.
            return Some(0);
        }
        let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
        match digits.strip_prefix("0x") {
            Some(hex) => i64::from_str_radix(hex, 16).ok(),
            None => i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
        }
    }
}
