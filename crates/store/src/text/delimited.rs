//! Relations as lines of delimited fields.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::{Repr, SortedRows, Values};

/// The options of a delimited file.
#[derive(Clone, Debug, PartialEq)]
pub struct Dialect {
    /// What separates fields. It is not empty.
    pub delimiter: String,
    /// Whether fields may be quoted as RFC 4180 says.
    pub quoting: bool,
    /// Whether the first line names the columns.
    pub headers: bool,
    /// For each column, the field that holds it. Without this, fields and columns correspond.
    pub fields: Option<Vec<usize>>,
}

impl Default for Dialect {
    fn default() -> Self {
        Self { delimiter: "\t".to_owned(), quoting: false, headers: false, fields: None }
    }
}

impl Dialect {
    /// The length of the unquoted field that `line` starts with. Without quoting, a comma inside square brackets
    /// belongs to a record.
    pub(super) fn field_length(&self, line: &str) -> Result<usize, String> {
        let delimiter = self.delimiter.as_str();
        if self.quoting || !delimiter.contains(',') {
            let found = match delimiter.as_bytes() {
                &[byte] => memchr::memchr(byte, line.as_bytes()),
                _ => line.find(delimiter),
            };
            return Ok(found.unwrap_or(line.len()));
        }
        let ambiguous = |what: &str| format!("{what} makes the commas ambiguous; read quoted fields with rfc4180=true");
        let (mut depth, is_branch) = (0, line.starts_with('$'));
        for (at, c) in line.char_indices() {
            match c {
                _ if depth == 0 && line[at..].starts_with(delimiter) => {
                    let is_cut_quote = line[..at].starts_with('"') && !line[1..at].ends_with('"');
                    return if is_cut_quote { Err(ambiguous("a quote")) } else { Ok(at) };
                }
                '[' => depth += 1,
                '(' if is_branch => depth += 1,
                ']' => depth -= 1,
                ')' if is_branch => depth -= 1,
                _ => {}
            }
        }
        if depth == 0 { Ok(line.len()) } else { Err(ambiguous("an unbalanced bracket")) }
    }
}

/// Calls `insert` with each tuple of `text`. An error names the line.
///
/// Empty lines are skipped, except where Soufflé gives them a meaning: the empty symbol in a
/// relation of one symbol column, and the only tuple of a relation without columns.
pub fn read_delimited(
    text: &str,
    dialect: &Dialect,
    columns: &[(String, Repr)],
    values: &Values,
    mut insert: impl FnMut(&[u32]),
) -> Result<(), String> {
    let mut records = Records { rest: text, line: 0, dialect };
    let (mut fields, mut tuple) = (Vec::new(), Vec::new());
    let mut skip = dialect.headers;
    let needed = dialect.fields.as_ref().map_or(columns.len(), |picked| picked.iter().max().map_or(0, |last| last + 1));
    let keeps_empty_lines =
        columns.is_empty() || matches!(columns, [(_, Repr::Symbol(_))]) && needed == 1 && !dialect.quoting;
    let is_all_text = columns.iter().all(|column| matches!(column.1, Repr::Symbol(_)));
    let is_numeric = columns.iter().all(|column| matches!(column.1, Repr::Number | Repr::Unsigned));
    let may_be_plain = is_numeric && !columns.is_empty() && dialect.fields.is_none() && dialect.delimiter == "\t";
    while !records.rest.is_empty() {
        if may_be_plain && !skip && records.read_plain(columns.len(), &mut tuple).is_some() {
            insert(&tuple);
            continue;
        }
        let line = records.line + 1;
        let is_blank = records.read(&mut fields).map_err(|cause| format!("line {line}: {cause}"))?;
        // A spreadsheet saves an empty row as its delimiters.
        let is_blank = is_blank || !is_all_text && fields.iter().all(|field| field.is_empty());
        // The header of a relation without columns is itself blank.
        if is_blank && (skip && !columns.is_empty() || !keeps_empty_lines) {
            continue;
        }
        if std::mem::take(&mut skip) {
            check_header(&fields, dialect, columns).map_err(|cause| format!("line {line}: {cause}"))?;
            continue;
        }
        if fields.len() < needed {
            let (found, delimiter) = (fields.len(), dialect.delimiter.escape_debug());
            return Err(format!("line {line}: expected {needed} fields separated by \"{delimiter}\", found {found}"));
        }
        tuple.clear();
        for (column, (name, repr)) in columns.iter().enumerate() {
            let field = dialect.fields.as_ref().map_or(column, |picked| picked[column]);
            let advice = || if fields[field].starts_with('"') { "; read quoted fields with rfc4180=true" } else { "" };
            let explain = |cause| format!("line {line}, field {} (`{name}`): {cause}{}", field + 1, advice());
            tuple.push(values.parse(*repr, &fields[field]).map_err(explain)?);
        }
        insert(&tuple);
    }
    Ok(())
}

/// Fields are taken by position, so a header that has the columns' names in another order is ambiguous.
fn check_header(names: &[Cow<'_, str>], dialect: &Dialect, columns: &[(String, Repr)]) -> Result<(), String> {
    let position = |column: &(String, Repr)| names.iter().position(|name| name.trim() == column.0);
    match columns.iter().map(position).collect::<Option<Vec<usize>>>() {
        Some(fields) if dialect.fields.is_none() && !fields.iter().copied().eq(0..fields.len()) => {
            let list = fields.iter().map(usize::to_string).collect::<Vec<_>>().join(":");
            Err(format!("the header has the columns in other places; to follow it, add columns=\"{list}\""))
        }
        _ => Ok(()),
    }
}

struct Records<'a> {
    rest: &'a str,
    line: usize,
    dialect: &'a Dialect,
}

impl<'a> Records<'a> {
    fn line_length(&self) -> usize {
        memchr::memchr2(b'\n', b'\r', self.rest.as_bytes()).unwrap_or(self.rest.len())
    }

    /// Reads a line if it is just `count` short runs of digits between tabs, as most lines of numbers are.
    #[inline]
    fn read_plain(&mut self, count: usize, tuple: &mut Vec<u32>) -> Option<()> {
        let (bytes, mut at) = (self.rest.as_bytes(), 0);
        tuple.clear();
        for column in 1..=count {
            let (start, mut value) = (at, 0);
            while at < start + 9 && bytes.get(at)?.is_ascii_digit() {
                (value, at) = (10 * value + u32::from(bytes[at] - b'0'), at + 1);
            }
            if at == start || *bytes.get(at)? != if column == count { b'\n' } else { b'\t' } {
                return None;
            }
            tuple.push(value);
            at += 1;
        }
        (self.rest, self.line) = (&self.rest[at..], self.line + 1);
        Some(())
    }

    /// Reads the fields of one record, and tells whether its line held only spaces.
    fn read(&mut self, fields: &mut Vec<Cow<'a, str>>) -> Result<bool, String> {
        fields.clear();
        let delimiter = self.dialect.delimiter.as_str();
        let mut left = self.line_length();
        let is_blank = self.rest[..left].bytes().all(|byte| byte == b' ');
        loop {
            if self.dialect.quoting && self.rest.starts_with('"') {
                fields.push(self.quoted()?.into());
                left = self.line_length();
                if left > 0 && !self.rest.starts_with(delimiter) {
                    return Err("a quoted field must end at a delimiter; write a quote inside it as \"\"".to_owned());
                }
            } else {
                let (field, rest) = self.rest.split_at(self.dialect.field_length(&self.rest[..left])?);
                fields.push(field.into());
                (self.rest, left) = (rest, left - field.len());
            }
            if left == 0 {
                break;
            }
            (self.rest, left) = (&self.rest[delimiter.len()..], left - delimiter.len());
        }
        self.rest = (self.rest.strip_prefix("\r\n").or_else(|| self.rest.get(1..))).unwrap_or("");
        self.line += 1;
        Ok(is_blank)
    }

    fn quoted(&mut self) -> Result<String, String> {
        let mut field = String::new();
        loop {
            let (part, rest) = self.rest[1..].split_once('"').ok_or("a quoted field is not closed")?;
            field.push_str(part);
            self.line += part.matches('\n').count();
            self.rest = rest;
            if !rest.starts_with('"') {
                return Ok(field);
            }
            field.push('"');
        }
    }
}

/// Writes `rows`, one tuple a line.
pub fn write_delimited(
    out: &mut dyn Write,
    rows: &SortedRows<'_>,
    dialect: &Dialect,
    columns: &[(String, Repr)],
) -> io::Result<()> {
    if dialect.headers {
        let names: Vec<&str> = columns.iter().map(|(name, _)| name.as_str()).collect();
        writeln!(out, "{}", names.join(&dialect.delimiter))?;
    }
    let push = |column: usize, value: u32, line: &mut String| match columns.get(column) {
        None => line.push_str("()"),
        Some((_, Repr::Symbol(_) | Repr::Term(_))) if dialect.quoting => {
            let mut text = String::new();
            rows.push_text(column, value, &mut text);
            line.extend(["\"", &text.replace('"', "\"\""), "\""]);
        }
        Some(_) => rows.push_text(column, value, line),
    };
    let mut line = String::new();
    rows.try_for_each(|key, last| {
        line.clear();
        for (column, &value) in key.iter().enumerate() {
            push(column, value, &mut line);
            line.push_str(&dialect.delimiter);
        }
        let prefix = line.len();
        last.iter().try_for_each(|&value| {
            line.truncate(prefix);
            push(key.len(), value, &mut line);
            line.push('\n');
            out.write_all(line.as_bytes())
        })
    })
}
