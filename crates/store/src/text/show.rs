//! Values to text.

use std::fmt::Write;

use crate::{Notation, Repr, TermType, Values};

/// How symbols inside records and branches are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// `[a, 1]`
    Plain,
    /// `["a", 1]`, which can always be read back.
    Quoted,
}

/// Appends a value of a numeric type. Floats look as C's `%.9g` makes them.
pub(crate) fn push_number(repr: Repr, value: u32, out: &mut String) {
    match repr {
        Repr::Number => out.push_str(itoa::Buffer::new().format(value.cast_signed())),
        Repr::Float => push_float(f32::from_bits(value), out),
        _ => out.push_str(itoa::Buffer::new().format(value)),
    }
}

fn push_float(value: f32, out: &mut String) {
    let scientific = format!("{value:.8e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return out.push_str(&scientific.to_lowercase());
    };
    let trim = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.').len() } else { digits.len() }
    };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if (-4..9).contains(&exponent) {
        let fixed = format!("{value:.*}", (8 - exponent) as usize);
        out.push_str(&fixed[..trim(&fixed)]);
    } else {
        let _ = write!(out, "{}e{exponent:+03}", &mantissa[..trim(mantissa)]);
    }
}

enum Pending {
    Value(Repr, u32),
    Text(&'static str),
}

impl Values {
    /// The text of a value. Terms may nest to any depth.
    pub fn show(&self, repr: Repr, value: u32, style: Style) -> String {
        if let Repr::Symbol(domain) = repr {
            return self.symbols(domain).text(value).to_owned();
        }
        let mut out = String::new();
        let mut pending = vec![Pending::Value(repr, value)];
        while let Some(next) = pending.pop() {
            match next {
                Pending::Text(text) => out.push_str(text),
                Pending::Value(Repr::Symbol(domain), id) if style == Style::Plain => {
                    out.push_str(self.symbols(domain).text(id))
                }
                Pending::Value(Repr::Symbol(domain), id) => {
                    let _ =
                        write!(out, "\"{}\"", self.symbols(domain).text(id).replace('\\', "\\\\").replace('"', "\\\""));
                }
                Pending::Value(Repr::Term(ty), id) => self.open_term(ty, id, &mut out, &mut pending),
                Pending::Value(repr, number) => push_number(repr, number, &mut out),
            }
        }
        out
    }

    fn open_term(&self, ty: u32, id: u32, out: &mut String, pending: &mut Vec<Pending>) {
        let info = &self.schema().terms[ty as usize];
        let (index, fields) = self.destruct(ty, id);
        let variant = &info.variants[index as usize];
        let (open, close) = match info.notation {
            Notation::Record if index == TermType::NIL => ("nil", ""),
            Notation::Record => ("[", "]"),
            Notation::Branches if fields.is_empty() => ("", ""),
            Notation::Branches => ("(", ")"),
            Notation::List => ("$[", "]"),
        };
        let mut parts: Vec<(Repr, u32)> = variant.fields.iter().map(|field| field.1).zip(fields).collect();
        if info.notation == Notation::Branches {
            let _ = write!(out, "${}", variant.name);
        } else if info.notation == Notation::List {
            while let Some((_, tail)) = parts.pop() {
                let (_, fields) = self.destruct(ty, tail);
                if fields.is_empty() {
                    break;
                }
                parts.extend(variant.fields.iter().map(|field| field.1).zip(fields));
            }
        }
        out.push_str(open);
        pending.push(Pending::Text(close));
        for (position, (repr, value)) in parts.into_iter().enumerate().rev() {
            pending.push(Pending::Value(repr, value));
            pending.push(Pending::Text(if position > 0 { ", " } else { "" }));
        }
    }
}
