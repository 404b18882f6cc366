//! Finds the values that a delimited file cannot hold.
//!
//! Soufflé's format has no escapes, so a symbol with a tab in it is read back as two fields. The format must stay as it
//! is, so all that can be done is to say so. The tests here ask the reader's own code what it would do.

use super::Dialect;
use crate::{Repr, SortedRows, Values};

/// The column and text of a value of `rows` that would be read back as something else, or not at all.
pub fn misread_value(
    rows: &SortedRows<'_>,
    dialect: &Dialect,
    columns: &[(String, Repr)],
    values: &Values,
) -> Option<(usize, String)> {
    let mut line = String::new();
    let mut is_cut = |column: usize, text: &str| {
        line.clear();
        line.extend([text, if column + 1 < columns.len() { &dialect.delimiter } else { "" }]);
        memchr::memchr2(b'\n', b'\r', text.as_bytes()).is_some() || dialect.field_length(&line) != Ok(text.len())
    };
    for (column, &(_, repr)) in columns.iter().enumerate() {
        for (value, text) in rows.texts(column) {
            let looks_like_mark = column == 0 && !dialect.headers && text.starts_with('\u{feff}');
            let is_other_term = || matches!(repr, Repr::Term(_)) && values.parse(repr, text) != Ok(value);
            if text.contains('\0') || !dialect.quoting && (looks_like_mark || is_cut(column, text) || is_other_term()) {
                return Some((column, text.to_owned()));
            }
        }
    }

    // With an unusual delimiter a number can be cut too, and a line can look blank.
    let is_blank = |text: &str| text.bytes().all(|byte| byte == b' ');
    let may_be_blank = is_blank(&dialect.delimiter) && columns.len() > 1 && !dialect.quoting;
    if columns.is_empty() || !may_be_blank && !dialect.delimiter.contains(|c| "0123456789+-.aefin".contains(c)) {
        return None;
    }
    let mut text = String::new();
    let mut check = |tuple: &mut dyn Iterator<Item = &u32>| {
        let mut is_all_blank = may_be_blank;
        for (column, &value) in tuple.enumerate() {
            text.clear();
            rows.push_text(column, value, &mut text);
            is_all_blank &= is_blank(&text);
            if !matches!(columns[column].1, Repr::Symbol(_) | Repr::Term(_)) && is_cut(column, &text) {
                return Err((column, text.clone()));
            }
        }
        if is_all_blank { Err((columns.len() - 1, text.clone())) } else { Ok(()) }
    };
    rows.try_for_each(|key, lasts| lasts.iter().try_for_each(|last| check(&mut key.iter().chain([last])))).err()
}
