//! Preprocessed text to tokens.

use crate::preprocess::Text;
use crate::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name or a keyword.
    Word,
    /// A dot and a known word, such as `.decl`.
    Directive,
    Number,
    String,
    Mark,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    pub(crate) span: Span,
    /// No white space separates it from the token before.
    pub(crate) attached: bool,
}

const DIRECTIVES: [&str; 15] = [
    ".decl",
    ".functor",
    ".input",
    ".output",
    ".printsize",
    ".limitsize",
    ".type",
    ".comp",
    ".init",
    ".number_type",
    ".symbol_type",
    ".override",
    ".pragma",
    ".plan",
    ".lattice",
];

const LONG_MARKS: [&str; 9] = [":-", "=>", "<:", "<=", ">=", "!=", "->", "::", "@!"];
const SHORT_MARKS: &str = "|[]$+-(),:;.=!*/^%{}<>@";

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '?'
}

fn word_length(text: &str) -> usize {
    text.find(|c| !is_word_char(c)).unwrap_or(text.len())
}

/// The tokens of `source`, ending with one of kind [`Kind::End`].
pub(crate) fn tokenize<'a>(source: &'a Text, errors: &mut Vec<Diagnostic>) -> Vec<Token<'a>> {
    let text = source.text.as_str();
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (kind, len) = match first {
            ' ' => {
                at += 1;
                continue;
            }
            '0'..='9' => (Kind::Number, number_length(rest)),
            '"' if let Some(len) = source.string_length(at) => (Kind::String, len),
            '.' if is_directive(rest) => (Kind::Directive, 1 + word_length(&rest[1..])),
            _ if rest.starts_with("choice-domain") => (Kind::Word, "choice-domain".len()),
            _ if is_word_char(first) => (Kind::Word, word_length(rest)),
            _ if LONG_MARKS.iter().any(|mark| rest.starts_with(mark)) => (Kind::Mark, 2),
            _ if SHORT_MARKS.contains(first) => (Kind::Mark, 1),
            _ => {
                let message = match first {
                    '"' => "this string does not end on its line".to_owned(),
                    _ => format!("unexpected character `{}`", first.escape_debug()),
                };
                errors.push(Diagnostic::error(source.span(at, at + first.len_utf8()), message));
                at += first.len_utf8();
                continue;
            }
        };
        let attached = !text[..at].ends_with(' ');
        tokens.push(Token { kind, text: &rest[..len], span: source.span(at, at + len), attached });
        at += len;
    }
    let span = tokens.last().map_or_else(Span::default, |last| last.span);
    tokens.push(Token { kind: Kind::End, text: "", span, attached: false });
    tokens
}

/// `graph.input(x)` names a relation, while `.input r` is a directive.
fn is_directive(rest: &str) -> bool {
    let (word, after) = rest.split_at(1 + word_length(&rest[1..]));
    DIRECTIVES.contains(&word) && (after.is_empty() || after.starts_with([' ', '"']))
}

/// A number runs over dots that digits follow, which covers floats and IPv4 addresses.
fn number_length(text: &str) -> usize {
    let mut len = word_length(text);
    while text[len..].starts_with('.') && text[len + 1..].starts_with(|c: char| c.is_ascii_digit()) {
        len += 1 + word_length(&text[len + 1..]);
    }
    len
}
