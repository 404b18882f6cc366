//! Relations as JSON: an array of tuples. A tuple or record is an array, or an object by column
//! name; `nil` is `null`; a branch, a list or a float that is not finite is its text.

use std::io::{self, Write};

use serde_json::Value as Json;
use whither_store::text::Style;
use whither_store::{Notation, Repr, SortedRows, TermType, Values};

type Columns = [(String, Repr)];

pub(super) fn read(
    text: &str,
    columns: &Columns,
    values: &Values,
    mut insert: impl FnMut(&[u32]),
) -> Result<(), String> {
    let Json::Array(tuples) = serde_json::from_str(text).map_err(|cause| format!("this is not JSON: {cause}"))? else {
        return Err("expected an array of tuples".to_owned());
    };
    for (index, tuple) in tuples.iter().enumerate() {
        insert(&fields(tuple, columns, values).map_err(|cause| format!("tuple {}: {cause}", index + 1))?);
    }
    Ok(())
}

fn fields(json: &Json, columns: &Columns, values: &Values) -> Result<Vec<u32>, String> {
    let field = |(position, (name, repr)): (usize, &(String, Repr))| {
        let found = if json.is_object() { json.get(name) } else { json.get(position) };
        value(found.ok_or_else(|| format!("`{name}` is missing"))?, *repr, values)
            .map_err(|cause| format!("`{name}`: {cause}"))
    };
    match json {
        Json::Array(given) if given.len() > columns.len() => {
            Err(format!("expected {} values, found {}", columns.len(), given.len()))
        }
        Json::Array(_) | Json::Object(_) => columns.iter().enumerate().map(field).collect(),
        Json::Null if columns.is_empty() => Ok(Vec::new()),
        _ => Err(format!("expected an array or an object, found {json}")),
    }
}

fn record_fields(repr: Repr, values: &Values) -> Option<(u32, &Columns)> {
    let Repr::Term(ty) = repr else { return None };
    let info = &values.schema().terms[ty as usize];
    (info.notation == Notation::Record).then(|| (ty, &info.variants[TermType::RECORD as usize].fields[..]))
}

fn value(json: &Json, repr: Repr, values: &Values) -> Result<u32, String> {
    match (json, repr, record_fields(repr, values)) {
        (Json::String(text), Repr::Symbol(_) | Repr::Term(_), _) => values.parse(repr, text),
        (Json::String(text), Repr::Float, _) if ["inf", "-inf", "nan"].contains(&text.as_str()) => {
            values.parse(repr, text)
        }
        (Json::Null, _, Some((ty, _))) => Ok(values.construct(ty, TermType::NIL, &[])),
        (_, _, Some((ty, columns))) => Ok(values.construct(ty, TermType::RECORD, &fields(json, columns, values)?)),
        (Json::Number(number), Repr::Number | Repr::Unsigned | Repr::Float, _) => {
            let text = number.to_string();
            values.parse(repr, text.strip_suffix(".0").unwrap_or(&text))
        }
        _ => Err(format!("{json} has the wrong type")),
    }
}

/// How deep records nest before the rest is written as text. JSON readers stop at 128.
const MAX_DEPTH: usize = 100;

pub(super) fn write(
    out: &mut dyn Write,
    rows: SortedRows<'_>,
    columns: &Columns,
    values: &Values,
    as_objects: bool,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, tuple) in rows.into_tuples().enumerate() {
        out.write_all(if index > 0 { b",\n" } else { b"" })?;
        out.write_all(group(&tuple, columns, values, as_objects, 0).as_bytes())?;
    }
    out.write_all(b"]\n")
}

/// A tuple or record, spaced as Soufflé spaces it.
fn group(tuple: &[u32], columns: &Columns, values: &Values, as_objects: bool, depth: usize) -> String {
    let one = |(&bits, (name, repr)): (&u32, &(String, Repr))| {
        let value = match (*repr, record_fields(*repr, values)) {
            (_, Some((ty, fields))) if depth < MAX_DEPTH => match values.destruct(ty, bits) {
                (TermType::NIL, _) => Json::Null.to_string(),
                (_, inner) => group(&inner, fields, values, as_objects, depth + 1),
            },
            (Repr::Symbol(_) | Repr::Term(_), _) => Json::from(values.show(*repr, bits, Style::Quoted)).to_string(),
            _ => {
                let text = values.show(*repr, bits, Style::Plain);
                serde_json::from_str(&text).unwrap_or(Json::String(text)).to_string()
            }
        };
        if as_objects { format!("{}: {value}", Json::from(name.as_str())) } else { value }
    };
    let parts = tuple.iter().zip(columns).map(one).collect::<Vec<_>>().join(", ");
    if as_objects { format!("{{{parts}}}") } else { format!("[{parts}]") }
}
