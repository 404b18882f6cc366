//! Splits a program into statements. One ends with its line, unless that ends in a backslash or
//! leaves a bracket or a rule open.

use anyhow::{Result, anyhow};

/// Each mark, and how Soufflé writes it. The longer come first.
const MARKS: [(&str, &str); 19] = [
    (":-", ":-"),
    ("!=", "!="),
    ("<=", "<="),
    (">=", ">="),
    ("=>", "=>"),
    ("≠", "!="),
    ("¬", "!"),
    ("(", "("),
    (")", ")"),
    (",", ","),
    (":", ":"),
    (".", "."),
    ("=", "="),
    ("!", "!"),
    ("<", "<"),
    (">", ">"),
    ("?", "?"),
    ("{", "{"),
    ("}", "}"),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    /// Without its quotes.
    Quoted(&'a str),
    Mark(&'static str),
}

impl std::fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Word(text) | Self::Mark(text) => out.write_str(text),
            Self::Quoted(text) => write!(out, "\"{text}\""),
        }
    }
}

pub(super) enum Statement<'a> {
    /// Its name without the dot, and the rest of its line without quotes.
    Directive(&'a str, &'a str),
    /// Its name, size and map file.
    Domain(&'a str, u128, Option<&'a str>),
    Relation(Vec<Token<'a>>),
    Rule(Vec<Token<'a>>),
}

/// The line as `V 262144 variable.map`, if it is like that.
pub(super) fn domain(line: &str) -> Option<Statement<'_>> {
    let mut words = line.split('#').next()?.split_whitespace();
    let name = words.next().filter(|name| name.chars().all(|c| c.is_alphanumeric() || c == '_'))?;
    let size = words.next().filter(|size| size.bytes().all(|byte| byte.is_ascii_digit()))?;
    Some(Statement::Domain(name, size.parse().unwrap_or(u128::MAX), words.next())).filter(|_| words.next().is_none())
}

/// Each statement with the number of its first line.
pub(super) fn split(text: &str) -> Vec<(usize, Result<Statement<'_>>)> {
    let (mut statements, mut tokens, mut first) = (Vec::new(), Vec::new(), 0);
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if tokens.is_empty() {
            first = number;
            if let Some(directive) = line.strip_prefix('.') {
                let (name, rest) = directive.split_once(char::is_whitespace).unwrap_or((directive, ""));
                statements.push((number, Ok(Statement::Directive(name, rest.trim().trim_matches('"')))));
                continue;
            }
            if let Some(domain) = domain(line) {
                statements.push((number, Ok(domain)));
                continue;
            }
            if ["DOMAINS", "RELATIONS", "RULES"].iter().any(|heading| line.eq_ignore_ascii_case(heading)) {
                continue;
            }
        }
        if let Err(cause) = tokenize(line.trim_end_matches('\\'), &mut tokens) {
            statements.push((number, Err(cause)));
            return statements;
        }
        let count = |mark| tokens.iter().filter(|&&token| token == Token::Mark(mark)).count();
        let is_ended = count(".") + count("?") > 0;
        let is_open = count("(") > count(")") || !is_ended && (count(":-") > 0 || count(":") == 0 && count("(") > 0);
        if !tokens.is_empty() && !line.ends_with('\\') && !is_open {
            let is_rule = is_ended && count(":") == 0 || count(":-") > 0;
            statements.push((
                first,
                Ok(if is_rule { Statement::Rule } else { Statement::Relation }(std::mem::take(&mut tokens))),
            ));
        }
    }
    statements.extend((!tokens.is_empty()).then(|| (first, Err(anyhow!("this has no end; a rule ends in `.`")))));
    statements
}

fn tokenize<'a>(line: &'a str, tokens: &mut Vec<Token<'a>>) -> Result<()> {
    let mut rest = line.trim_start();
    while !rest.is_empty() && !rest.starts_with('#') {
        let (token, after) = if let Some(quoted) = rest.strip_prefix('"') {
            let (text, after) = quoted.split_once('"').ok_or_else(|| anyhow!("a quote is not closed"))?;
            (Token::Quoted(text), after)
        } else if let Some((written, mark)) = MARKS.iter().find(|mark| rest.starts_with(mark.0)) {
            (Token::Mark(mark), &rest[written.len()..])
        } else {
            let ends =
                |c: char| c.is_whitespace() || "\"#".contains(c) || MARKS.iter().any(|mark| mark.0.starts_with(c));
            let (word, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
            (Token::Word(word), after)
        };
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(())
}
