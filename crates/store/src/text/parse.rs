//! Text to values.

use crate::{Notation, Repr, TermType, Values};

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
                let term = reader.term(ty)?;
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

/// A term whose fields are being read.
struct Unfinished {
    ty: u32,
    variant: u32,
    /// The fields so far, or the elements of a list.
    fields: Vec<u32>,
    /// The bracket that ends it. It is empty for `nil`, and for a branch that is written without brackets.
    close: &'static str,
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

    /// Reads a term of any depth, as [`Values::show`] writes it.
    fn term(&mut self, ty: u32) -> Result<u32, String> {
        let mut outer = Vec::new();
        let mut term = self.open(ty)?;
        loop {
            match self.next_field(&term)? {
                Some(Repr::Term(inner)) => outer.push(std::mem::replace(&mut term, self.open(inner)?)),
                Some(Repr::Symbol(domain)) if self.eat("\"") => {
                    term.fields.push(self.values.intern(domain, &self.quoted()?));
                }
                Some(repr) => {
                    let text = self.until(|c| c == ',' || term.close.contains(c));
                    term.fields.push(self.values.parse(repr, text)?);
                }
                None => {
                    let value = self.build(&term);
                    let Some(parent) = outer.pop() else { return Ok(value) };
                    term = parent;
                    term.fields.push(value);
                }
            }
        }
    }

    /// Reads what comes before the first field of a term.
    fn open(&mut self, ty: u32) -> Result<Unfinished, String> {
        let info = &self.values.schema().terms[ty as usize];
        let (variant, open, close) = match info.notation {
            Notation::List => (TermType::RECORD, "$[", "]"),
            Notation::Record if self.eat("nil") => (TermType::NIL, "", ""),
            Notation::Record => (TermType::RECORD, "[", "]"),
            Notation::Branches => {
                self.expect("$")?;
                let name = self.until(|c| !c.is_alphanumeric() && !"_?.".contains(c));
                let found = info.variants.iter().position(|variant| variant.name == name);
                let variant = found.ok_or_else(|| format!("type `{}` has no branch `{}`", info.name, excerpt(name)))?;
                let is_bare = info.variants[variant].fields.is_empty() && !self.rest.starts_with('(');
                if is_bare { (variant as u32, "", "") } else { (variant as u32, "(", ")") }
            }
        };
        self.expect(open)?;
        Ok(Unfinished { ty, variant, fields: Vec::new(), close })
    }

    /// Reads the comma before the next field of `term` and returns that field's type, or else reads the term's end.
    fn next_field(&mut self, term: &Unfinished) -> Result<Option<Repr>, String> {
        let info = &self.values.schema().terms[term.ty as usize];
        let is_list = info.notation == Notation::List;
        if is_list && self.eat(term.close) {
            return Ok(None);
        }
        let position = if is_list { 0 } else { term.fields.len() };
        let Some(&(_, repr)) = info.variants[term.variant as usize].fields.get(position) else {
            return self.expect(term.close).map(|()| None);
        };
        if !term.fields.is_empty() {
            self.expect(",")?;
        }
        Ok(Some(repr))
    }

    fn build(&self, &Unfinished { ty, variant, ref fields, .. }: &Unfinished) -> u32 {
        if self.values.schema().terms[ty as usize].notation != Notation::List {
            return self.values.construct(ty, variant, fields);
        }
        let empty = self.values.construct(ty, TermType::NIL, &[]);
        fields.iter().rfold(empty, |tail, &head| self.values.construct(ty, TermType::RECORD, &[head, tail]))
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
