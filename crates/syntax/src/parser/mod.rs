//! Recursive descent over the tokens. After an error it skips to the next item and goes on.

mod clause;
mod expr;
mod item;

use crate::ast::{Item, Name};
use crate::lexer::{Kind, Token};
use crate::{Diagnostic, Span};

/// How deep expressions, formulas and components may nest. Later passes recurse over them.
const MAX_DEPTH: usize = 200;
/// How many elements a written list may have. Each nests the rest of the list one deeper.
const MAX_ELEMENTS: usize = 1000;

/// Words that cannot name anything.
pub const RESERVED: [&str; 33] = [
    "_",
    "as",
    "autoinc",
    "band",
    "bnot",
    "bor",
    "bshl",
    "bshr",
    "bshru",
    "bxor",
    "cat",
    "contains",
    "count",
    "false",
    "land",
    "lnot",
    "lor",
    "lxor",
    "match",
    "max",
    "mean",
    "min",
    "nil",
    "ord",
    "range",
    "strlen",
    "substr",
    "sum",
    "to_float",
    "to_number",
    "to_string",
    "to_unsigned",
    "true",
];

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    at: usize,
    depth: usize,
    /// How many elements of unfinished lists come before this place.
    listed: usize,
    errors: &'a mut Vec<Diagnostic>,
}

pub(crate) fn parse<'a>(tokens: &'a [Token<'a>], errors: &'a mut Vec<Diagnostic>) -> Vec<Item> {
    Parser { tokens, at: 0, depth: 0, listed: 0, errors }.items("")
}

impl<'a> Parser<'a> {
    /// Items up to the token `end`, or the end of the text.
    fn items(&mut self, end: &str) -> Vec<Item> {
        let mut items = Vec::new();
        while !self.is(end) && self.peek().kind != Kind::End {
            let (start, depth) = (self.at, self.depth);
            if let Err(error) = self.item(&mut items) {
                self.errors.push(error);
                self.depth = depth;
                self.listed = 0;
                self.recover(start);
            }
        }
        items
    }

    /// Skips to the next directive, or past the dot that ends a clause.
    fn recover(&mut self, start: usize) {
        if self.at == start {
            self.next();
        }
        while !matches!(self.peek().kind, Kind::Directive | Kind::End) {
            if self.next().text == "." && !self.peek().attached {
                return;
            }
        }
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn next(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    fn is(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        match token.kind {
            Kind::End => Diagnostic::error(token.span, format!("expected {what} before the end of the program")),
            _ => Diagnostic::error(token.span, format!("expected {what}, found `{}`", token.text)),
        }
    }

    /// The span from `start` to the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Diagnostic::error(self.peek().span, format!("this nests more than {MAX_DEPTH} deep"))
                .note("each operator of a chain such as `a + b + c` counts as one level"));
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.descend()?;
        let parsed = parse(self)?;
        self.depth = depth;
        Ok(parsed)
    }

    fn is_name(&self, distance: usize) -> bool {
        let token = self.ahead(distance);
        token.kind == Kind::Word && !RESERVED.contains(&token.text)
    }

    fn name(&mut self) -> Parsed<Name> {
        if !self.is_name(0) {
            let error = self.expected("a name");
            return Err(if self.peek().kind == Kind::Word { error.note("this word is reserved") } else { error });
        }
        let token = self.next();
        Ok(Name { text: token.text.to_owned(), span: token.span })
    }

    fn qualified_name(&mut self) -> Parsed<Name> {
        let mut name = self.name()?;
        while self.is(".") && self.is_name(1) && self.ahead(1).attached == self.peek().attached {
            self.next();
            name.text = format!("{}.{}", name.text, self.next().text);
        }
        name.span = self.since(name.span);
        Ok(name)
    }

    /// One or more of something, with `separator` between them.
    fn separated<T>(&mut self, separator: &str, mut parse: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut list = vec![parse(self)?];
        while self.eat(separator) {
            list.push(parse(self)?);
        }
        Ok(list)
    }

    /// Any number of something, between brackets and separated by commas.
    fn enclosed<T>(&mut self, open: &str, close: &str, parse: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(open)?;
        self.skip_annotations()?;
        let list = if self.is(close) { Vec::new() } else { self.separated(",", parse)? };
        if self.eat(close) { Ok(list) } else { Err(self.expected(&format!("`,` or `{close}`"))) }
    }

    /// The distance to the token after the bracket that closes the one `distance` ahead.
    fn after_brackets(&self, mut distance: usize) -> usize {
        let mut depth = 0;
        loop {
            match self.ahead(distance).text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                "" => return distance,
                _ => {}
            }
            distance += 1;
            if depth <= 0 || depth > MAX_DEPTH as isize {
                return distance;
            }
        }
    }

    /// Annotations, `@[...]` and `@![...]`, mean nothing to the program.
    fn skip_annotations(&mut self) -> Parsed<()> {
        while (self.is("@") || self.is("@!")) && self.ahead(1).text == "[" {
            self.at += self.after_brackets(1) - 1;
            self.expect("]")?;
        }
        Ok(())
    }
}
