//! The built-in functions and comparisons. Generated code does the simplest ones itself.
//!
//! Integers wrap. A function that has no value for its arguments, such as a division by zero,
//! gives `None`, and the rule derives nothing from it.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use whither_compiler::ir::{Comparison, Operator};
use whither_store::Repr;
use whither_store::text::Style;

use crate::Environment;

/// Compiled regular expressions, by domain and symbol. One that is malformed is `None`.
pub(crate) type Patterns = rustc_hash::FxHashMap<(u32, u32), Option<regex::Regex>>;

/// `reprs` has an entry for each argument and then one for the result.
pub(crate) fn apply(environment: &Environment, operator: Operator, reprs: &[Repr], arguments: &[u32]) -> Option<u32> {
    let result = *reprs.last()?;
    let text = |index: usize| environment.values.show(reprs[index], arguments[index], Style::Plain);
    let symbol = |text: &str| environment.values.parse(result, text).ok();
    match operator {
        Operator::Counter => Some(environment.counter.fetch_add(1, Relaxed)),
        Operator::Ord => Some(arguments[0]),
        Operator::Min => {
            arguments.iter().copied().min_by(|&a, &b| order(environment, [result; 2], a, b).unwrap_or(Ordering::Equal))
        }
        Operator::Max => {
            arguments.iter().copied().max_by(|&a, &b| order(environment, [result; 2], a, b).unwrap_or(Ordering::Equal))
        }
        Operator::Concatenate => symbol(&(0..arguments.len()).map(text).collect::<String>()),
        Operator::Length => Some(text(0).len() as u32),
        Operator::Substring => {
            let whole = text(0).into_bytes();
            let rest = whole.get(arguments[1] as usize..).unwrap_or_default();
            symbol(&String::from_utf8_lossy(&rest[..rest.len().min(arguments[2] as usize)]))
        }
        Operator::ToSymbol if reprs[0] == Repr::Float => {
            symbol(&format!("{:.6}", f32::from_bits(arguments[0])).to_lowercase())
        }
        Operator::ToSymbol => symbol(&text(0)),
        Operator::ToNumber | Operator::ToUnsigned | Operator::ToFloat => match reprs[0] {
            Repr::Symbol(_) => leading_number(result, &text(0)),
            from => Some(convert(from, result, arguments[0])),
        },
        _ if result == Repr::Float => {
            float(operator, f32::from_bits(arguments[0]), f32::from_bits(*arguments.last()?)).map(f32::to_bits)
        }
        _ => integer(operator, result == Repr::Number, arguments[0], *arguments.last()?),
    }
}

/// Like C's `strtol` and `strtof`, this ignores what follows the number.
fn leading_number(repr: Repr, text: &str) -> Option<u32> {
    let text = text.trim_start();
    let is_part = |c: char| {
        c.is_ascii_hexdigit() || "+-x".contains(c) || repr == Repr::Float && (c == '.' || c.is_ascii_alphabetic())
    };
    let run = text.find(|c| !is_part(c)).unwrap_or(text.len()).min(64);
    let ends = (1..=run).rev().filter(|&end| !text[end..].starts_with(|c: char| c.is_ascii_digit()));
    ends.into_iter().find_map(|end| whither_store::text::parse_number(repr, &text[..end]))
}

fn convert(from: Repr, to: Repr, value: u32) -> u32 {
    match (from, to) {
        (Repr::Number, Repr::Float) => (value.cast_signed() as f32).to_bits(),
        (Repr::Unsigned, Repr::Float) => (value as f32).to_bits(),
        (Repr::Float, Repr::Number) => (f32::from_bits(value) as i32).cast_unsigned(),
        (Repr::Float, Repr::Unsigned) => f32::from_bits(value) as i64 as u32,
        _ => value,
    }
}

fn float(operator: Operator, a: f32, b: f32) -> Option<f32> {
    Some(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power => a.powf(b),
        Operator::Negate => -a,
        _ => return None,
    })
}

fn integer(operator: Operator, signed: bool, a: u32, b: u32) -> Option<u32> {
    let (x, y) = (a.cast_signed(), b.cast_signed());
    Some(match operator {
        Operator::Add => a.wrapping_add(b),
        Operator::Subtract => a.wrapping_sub(b),
        Operator::Multiply => a.wrapping_mul(b),
        Operator::Divide | Operator::Remainder if b == 0 => return None,
        Operator::Divide if signed => x.wrapping_div(y).cast_unsigned(),
        Operator::Divide => a / b,
        Operator::Remainder if signed => x.wrapping_rem(y).cast_unsigned(),
        Operator::Remainder => a % b,
        Operator::Power if signed && y < 0 => match x {
            0 => return None,
            1 | -1 => a.wrapping_pow(b % 2),
            _ => 0,
        },
        Operator::Power => a.wrapping_pow(b),
        Operator::Negate => a.wrapping_neg(),
        Operator::BitAnd => a & b,
        Operator::BitOr => a | b,
        Operator::BitXor => a ^ b,
        Operator::BitNot => !a,
        Operator::ShiftLeft => a.wrapping_shl(b),
        Operator::ShiftRight if signed => x.wrapping_shr(b).cast_unsigned(),
        Operator::ShiftRight | Operator::ShiftRightUnsigned => a.wrapping_shr(b),
        Operator::And => u32::from(a != 0 && b != 0),
        Operator::Or => u32::from(a != 0 || b != 0),
        Operator::Xor => u32::from((a != 0) != (b != 0)),
        Operator::Not => u32::from(a == 0),
        _ => return None,
    })
}

/// The elements of a `range` with these arguments.
pub(crate) fn range(repr: Repr, arguments: &[u32]) -> impl Iterator<Item = u32> {
    std::iter::successors(range_next(repr, arguments, None), move |&it| range_next(repr, arguments, Some(it)))
}

/// The element of `range(from, to, step)` after `previous`, or its first. Without a step, it goes
/// by one towards `to`. With a step of zero it has only `from`.
pub fn range_next(repr: Repr, arguments: &[u32], previous: Option<u32>) -> Option<u32> {
    let read = |value: u32| match repr {
        Repr::Float => f64::from(f32::from_bits(value)),
        Repr::Number => f64::from(value.cast_signed()),
        _ => f64::from(value),
    };
    let (from, to) = (read(arguments[0]), read(arguments[1]));
    let step = arguments.get(2).map_or(if from <= to { 1.0 } else { -1.0 }, |&step| read(step));
    let next = previous.map_or(from, |previous| read(previous) + step);
    let (next, bits) = if repr == Repr::Float {
        (f64::from(next as f32), (next as f32).to_bits())
    } else {
        (next, next as i64 as u32)
    };
    let is_inside = if step == 0.0 { next != to } else { (to - next) * step > 0.0 };
    if is_inside && previous != Some(bits) { Some(bits) } else { None }
}

fn order(environment: &Environment, reprs: [Repr; 2], a: u32, b: u32) -> Option<Ordering> {
    match reprs {
        [Repr::Number, _] => Some(a.cast_signed().cmp(&b.cast_signed())),
        [Repr::Float, _] => f32::from_bits(a).partial_cmp(&f32::from_bits(b)),
        [Repr::Symbol(left), Repr::Symbol(right)] if left == right => {
            let symbols = environment.values.symbols(left);
            Some(symbols.text(a).cmp(symbols.text(b)))
        }
        [Repr::Symbol(left), Repr::Symbol(right)] => {
            Some(environment.values.symbols(left).text(a).cmp(environment.values.symbols(right).text(b)))
        }
        _ => Some(a.cmp(&b)),
    }
}

pub(crate) fn compare(
    environment: &Environment,
    patterns: &mut Patterns,
    test: Comparison,
    reprs: [Repr; 2],
    [a, b]: [u32; 2],
) -> bool {
    let ordered = |holds: fn(Ordering) -> bool| order(environment, reprs, a, b).is_some_and(holds);
    match (test, reprs) {
        (Comparison::Equal, _) => a == b,
        (Comparison::NotEqual, _) => a != b,
        (Comparison::Less, _) => ordered(Ordering::is_lt),
        (Comparison::LessOrEqual, _) => ordered(Ordering::is_le),
        (Comparison::Greater, _) => ordered(Ordering::is_gt),
        (Comparison::GreaterOrEqual, _) => ordered(Ordering::is_ge),
        (_, [Repr::Symbol(left), Repr::Symbol(right)]) => {
            let (part, whole) = (environment.values.symbols(left), environment.values.symbols(right));
            let (part, whole) = (part.text(a), whole.text(b));
            if matches!(test, Comparison::Contains | Comparison::NotContains) {
                return whole.contains(part) == (test == Comparison::Contains);
            }
            // A malformed pattern neither matches nor fails to.
            let compile = || regex::Regex::new(part).and_then(|_| regex::Regex::new(&format!("^(?:{part})$"))).ok();
            let pattern = patterns.entry((left, a)).or_insert_with(compile);
            pattern.as_ref().is_some_and(|pattern| pattern.is_match(whole) == (test == Comparison::Match))
        }
        _ => false,
    }
}
