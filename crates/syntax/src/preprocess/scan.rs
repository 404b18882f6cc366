//! Cuts a file into logical lines of preprocessor tokens, dropping comments.

use std::rc::Rc;

use crate::{Diagnostic, FileId, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    String,
    Mark,
}

/// A preprocessor token.
#[derive(Clone)]
pub(super) struct Piece {
    pub(super) kind: Kind,
    pub(super) text: Rc<str>,
    pub(super) span: Span,
    /// White space comes before it.
    pub(super) spaced: bool,
    /// It named a macro inside that macro's own expansion, and so never expands.
    pub(super) inert: bool,
}

impl Piece {
    pub(super) fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    /// Another token in the place of this one.
    pub(super) fn replaced(&self, kind: Kind, text: &str) -> Piece {
        Piece { kind, text: text.into(), inert: false, ..*self }
    }
}

/// The pieces as text, with one space wherever there was any.
pub(super) fn spell(pieces: &[Piece]) -> String {
    let mut text = String::new();
    for piece in pieces {
        if piece.spaced && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&piece.text);
    }
    text
}

/// The lines of `text` that hold tokens. A backslash at the end of a line joins it to the next.
pub(super) fn lines(file: FileId, text: &str, is_built_in: bool) -> Result<Vec<Vec<Piece>>, Diagnostic> {
    let span = |start: usize, len: usize| Span { file, start: start as u32, end: (start + len) as u32, is_built_in };
    let word_length = |rest: &str| rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
    let mut lines = Vec::new();
    let mut line: Vec<Piece> = Vec::new();
    let mut spaced = true;
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (kind, len) = match first {
            '\n' | '\r' => {
                if !line.is_empty() {
                    lines.push(std::mem::take(&mut line));
                }
                (None, 1)
            }
            '\\' if let Some(len) = continuation(rest) => (None, len),
            '/' if rest.starts_with("//") => (None, rest.find(['\n', '\r']).unwrap_or(rest.len())),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(end) => (None, end + 4),
                None => return Err(Diagnostic::error(span(at, 2), "this comment has no closing `*/`")),
            },
            '"' => string_length(rest).map_or((Some(Kind::Mark), 1), |len| (Some(Kind::String), len)),
            '0'..='9' => (Some(Kind::Number), word_length(rest)),
            'a'..='z' | 'A'..='Z' | '_' => (Some(Kind::Word), word_length(rest)),
            '#' if rest.starts_with("##") => (Some(Kind::Mark), 2),
            _ if first.is_whitespace() => (None, first.len_utf8()),
            _ => (Some(Kind::Mark), first.len_utf8()),
        };
        if let Some(kind) = kind {
            line.push(Piece { kind, text: rest[..len].into(), span: span(at, len), spaced, inert: false });
        }
        spaced = kind.is_none();
        at += len;
    }
    if !line.is_empty() {
        lines.push(line);
    }
    Ok(lines)
}

/// The length of the backslash and line end that `rest` starts with.
fn continuation(rest: &str) -> Option<usize> {
    let after = rest[1..].trim_start_matches([' ', '\t']);
    let next = after.strip_prefix("\r\n").or_else(|| after.strip_prefix(['\n', '\r']))?;
    Some(rest.len() - next.len())
}

/// The length of the string literal that `rest` starts with, if it ends on this line.
pub(super) fn string_length(rest: &str) -> Option<usize> {
    let bytes = rest.as_bytes();
    let mut at = 1;
    loop {
        match bytes.get(at)? {
            b'"' => return Some(at + 1),
            b'\n' => return None,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}
