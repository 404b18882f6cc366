//! Text to values.

use crate::{Notation, Repr, TermType, Values};

/// How deep a term in a fact file may nest.
const MAX_DEPTH: usize = 1000;

/// Reads a value of a numeric type. Integers may be decimal, `0x` or `0b`.
pub fn parse_number(repr: Repr, text: &str) -> Option<u32> {
    let text = text.trim();
    if repr == Repr::Float {
        let overflowed = |value: &f32| value.is_infinite() && !text.ends_with(['f', 'F', 'y', 'Y']);
        return text.parse().ok().filter(|value| !overflowed(value)).map(f32::to_bits);
    }
    let (negative, digits) = text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
    let magnitude = match digits.split_at_checked(2) {
        Some(("0x", hex)) => u32::from_str_radix(hex, 16),
        Some(("0b", binary)) => u32::from_str_radix(binary, 2),
        _ => digits.parse(),
    };
    let value = i64::from(magnitude.ok()?) * if negative { -1 } else { 1 };
    if repr == Repr::Number { i32::try_from(value).ok().map(i32::cast_unsigned) } else { value.try_into().ok() }
}

impl Values {
    /// Reads a value from all of `text`, or says what it should have been.
    pub fn parse(&self, repr: Repr, text: &str) -> Result<u32, String> {
        match repr {
            Repr::Symbol(domain) => Ok(self.intern(domain, text)),
            Repr::Term(ty) => {
                let mut reader = TermReader { values: self, rest: text };
                let term = reader.term(ty, 0)?;
                if reader.rest.trim().is_empty() { Ok(term) } else { Err(reader.expected("the end of the value")) }
            }
            _ => parse_number(repr, text).ok_or_else(|| {
                let wanted = match repr {
                    Repr::Number => "a whole number from -2147483648 to 2147483647",
                    Repr::Unsigned => "a whole number from 0 to 4294967295",
                    _ => "a floating-point number",
                };
                format!("`{}` is not {wanted}", excerpt(text))
            }),
        }
    }
}

fn excerpt(text: &str) -> String {
    text.chars().take(40).flat_map(char::escape_debug).collect()
}

struct TermReader<'a> {
    values: &'a Values,
    rest: &'a str,
}

impl<'a> TermReader<'a> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.trim_start().strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, text: &str) -> Result<(), String> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.trim() {
            "" => format!("expected {what} at the end of the value"),
            rest => format!("expected {what} at `{}`", excerpt(rest)),
        }
    }

    fn until(&mut self, stop: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let (text, rest) = rest.split_at(rest.find(stop).unwrap_or(rest.len()));
        self.rest = rest;
        text
    }

    fn term(&mut self, ty: u32, depth: usize) -> Result<u32, String> {
        if depth > MAX_DEPTH {
            return Err(format!("this value nests more than {MAX_DEPTH} deep"));
        }
        let info = &self.values.schema().terms[ty as usize];
        if info.notation == Notation::List {
            return self.list(ty, info.variants[TermType::RECORD as usize].fields[0].1, depth);
        }
        let (variant, open, close) = if info.notation == Notation::Branches {
            self.expect("$")?;
            let name = self.until(|c| !c.is_alphanumeric() && !"_?.".contains(c));
            let found = info.variants.iter().position(|variant| variant.name == name);
            (found.ok_or_else(|| format!("type `{}` has no branch `{}`", info.name, excerpt(name)))? as u32, "(", ")")
        } else if self.eat("nil") {
            return Ok(self.values.construct(ty, TermType::NIL, &[]));
        } else {
            (TermType::RECORD, "[", "]")
        };
        let wanted = &info.variants[variant as usize].fields;
        let mut fields = Vec::new();
        if info.notation == Notation::Record || !wanted.is_empty() || self.rest.starts_with(open) {
            self.expect(open)?;
            for &(_, repr) in wanted {
                if !fields.is_empty() {
                    self.expect(",")?;
                }
                fields.push(self.field(repr, close, depth)?);
            }
            self.expect(close)?;
        }
        Ok(self.values.construct(ty, variant, &fields))
    }

    fn list(&mut self, ty: u32, element: Repr, depth: usize) -> Result<u32, String> {
        self.expect("$[")?;
        let mut elements = Vec::new();
        while !self.eat("]") {
            if !elements.is_empty() {
                self.expect(",")?;
            }
            elements.push(self.field(element, "]", depth)?);
        }
        let empty = self.values.construct(ty, TermType::NIL, &[]);
        Ok(elements.into_iter().rfold(empty, |tail, head| self.values.construct(ty, TermType::RECORD, &[head, tail])))
    }

    fn field(&mut self, repr: Repr, close: &str, depth: usize) -> Result<u32, String> {
        match repr {
            Repr::Term(inner) => self.term(inner, depth + 1),
            Repr::Symbol(domain) if self.eat("\"") => Ok(self.values.intern(domain, &self.quoted()?)),
            _ => self.values.parse(repr, self.until(|c| c == ',' || close.contains(c))),
        }
    }

    fn quoted(&mut self) -> Result<String, String> {
        let mut text = String::new();
        let mut chars = self.rest.chars();
        while let Some(c) = chars.next() {
            match c {
                '"' => {
                    self.rest = chars.as_str();
                    return Ok(text);
                }
                '\\' => text.extend(chars.next()),
                _ => text.push(c),
            }
        }
        Err("a quoted symbol is not closed".to_owned())
    }
}
