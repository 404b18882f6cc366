//! The C preprocessor, as Datalog programs use it.
//!
//! It works on C's tokens, which are not Datalog's: `?x` is two of them. The result is plain text
//! with a map back to the sources, so that later errors point at what the author wrote.

mod condition;
mod definitions;
mod macros;
mod scan;

use std::collections::HashSet;

use self::definitions::Definitions;
use self::macros::Macros;
use self::scan::{Kind, Piece};
use crate::borrowing::Borrowed;
use crate::{Diagnostic, FileId, Loader, Sources, Span};

/// How deep includes may nest.
const MAX_INCLUDE_DEPTH: usize = 64;
/// How many times files may be included in all.
const MAX_INCLUDES: usize = 10_000;
/// How many bytes of text files may add when they are included again.
const MAX_REPEATED_BYTES: usize = 8 << 20;

/// Preprocessed text, and where each part of it came from.
#[derive(Default)]
pub(crate) struct Text {
    pub(crate) text: String,
    /// The offset in `text` of each piece, ascending, with its origin.
    origins: Vec<(u32, Span)>,
    /// The words of the user's files that are also the names of built-in macros.
    pub(crate) mentioned: HashSet<String>,
}

impl Text {
    /// The source of the bytes `start..end`.
    pub(crate) fn span(&self, start: usize, end: usize) -> Span {
        let origin = |at: usize| {
            let after = self.origins.partition_point(|&(offset, _)| offset as usize <= at);
            self.origins.get(after.wrapping_sub(1)).map_or_else(Span::default, |&(_, span)| span)
        };
        origin(start).to(origin(end.saturating_sub(1).max(start)))
    }

    /// The length of the string literal at `start`, or `None` if the quote there is never closed.
    pub(crate) fn string_length(&self, start: usize) -> Option<usize> {
        let next = self.origins.partition_point(|&(offset, _)| offset as usize <= start);
        let end = self.origins.get(next).map_or(self.text.len(), |&(offset, _)| offset as usize);
        scan::string_length(&self.text[start..end])
    }

    fn push(&mut self, piece: &Piece) {
        if piece.spaced {
            self.text.push(' ');
        }
        self.origins.push((self.text.len() as u32, piece.span));
        self.text.push_str(&piece.text);
    }
}

/// One open `#if`.
struct Conditional {
    span: Span,
    /// The current branch is being read.
    active: bool,
    /// No later branch may be read.
    settled: bool,
    in_else: bool,
}

struct Preprocessor<'a> {
    sources: &'a mut Sources,
    loader: &'a dyn Loader,
    macros: Macros<'a>,
    /// Files that asked to be read only once.
    once: HashSet<String>,
    includes: usize,
    included: HashSet<String>,
    /// How many bytes the finished repetitions of files have added.
    repeated: usize,
    output: Text,
}

pub(crate) fn run(
    sources: &mut Sources,
    roots: &[FileId],
    loader: &dyn Loader,
    borrowed: &Borrowed,
) -> Result<Text, Vec<Diagnostic>> {
    let mut state = Preprocessor {
        sources,
        loader,
        macros: Macros::new(Definitions::new(borrowed, loader.parameters())),
        once: HashSet::new(),
        includes: 0,
        included: HashSet::new(),
        repeated: 0,
        output: Text::default(),
    };
    for &root in roots {
        state.file(root, 0).map_err(|error| vec![error])?;
    }
    Ok(Text { mentioned: state.macros.definitions.mentioned, ..state.output })
}

impl Preprocessor<'_> {
    fn file(&mut self, file: FileId, depth: usize) -> Result<(), Diagnostic> {
        let mut open: Vec<Conditional> = Vec::new();
        // Lines are gathered between directives, because a macro's arguments may span them.
        let mut plain: Vec<Piece> = Vec::new();
        let is_built_in = self.loader.is_built_in(self.sources.name(file));
        let lines = scan::lines(file, self.sources.text(file), is_built_in)?;
        if !is_built_in {
            self.macros.definitions.foresee(&lines);
        }
        for line in lines {
            let active = open.iter().all(|conditional| conditional.active);
            if line[0].is("#") {
                self.flush(&mut plain)?;
                self.directive(&line, &mut open, active, depth)?;
            } else if active {
                self.plain_line(&line, &mut plain, depth)?;
            }
        }
        self.flush(&mut plain)?;
        match open.pop() {
            Some(conditional) => Err(Diagnostic::error(conditional.span, "this conditional has no `#endif`")),
            None => Ok(()),
        }
    }

    /// Gathers a line of program text, acting on any `.include` or `.once` in it.
    fn plain_line(&mut self, mut line: &[Piece], plain: &mut Vec<Piece>, depth: usize) -> Result<(), Diagnostic> {
        loop {
            line = match line {
                [dot, word, path, rest @ ..] if dot.is(".") && word.is("include") && path.kind == Kind::String => {
                    self.flush(plain)?;
                    self.include(path.text.trim_matches('"'), path.span, depth)?;
                    rest
                }
                [dot, word, rest @ ..] if dot.is(".") && dot.spaced && word.is("once") && !word.spaced => {
                    self.once.insert(self.sources.name(dot.span.file).to_owned());
                    rest
                }
                [piece, rest @ ..] => {
                    plain.push(piece.clone());
                    rest
                }
                [] => return Ok(()),
            }
        }
    }

    fn flush(&mut self, plain: &mut Vec<Piece>) -> Result<(), Diagnostic> {
        for piece in self.macros.expand(std::mem::take(plain), self.sources)? {
            self.output.push(&piece);
        }
        Ok(())
    }

    fn directive(
        &mut self,
        line: &[Piece],
        open: &mut Vec<Conditional>,
        active: bool,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        let [hash, word, rest @ ..] = line else { return Ok(()) };
        let span = hash.span.to(word.span);
        let name = || match rest.first() {
            Some(name) if name.kind == Kind::Word => Ok(name),
            _ => Err(Diagnostic::error(span, format!("`#{}` needs a name", word.text))),
        };
        match &*word.text {
            "if" | "ifdef" | "ifndef" => {
                let holds = active
                    && match &*word.text {
                        "if" => condition::holds(rest, span, &mut self.macros, self.sources)?,
                        other => self.macros.definitions.is_defined(name()?) == (other == "ifdef"),
                    };
                open.push(Conditional { span, active: holds, settled: holds || !active, in_else: false });
            }
            "elif" | "else" => {
                let Some(last) = open.last_mut().filter(|last| !last.in_else) else {
                    return Err(Diagnostic::error(span, format!("this `#{}` has no `#if`", word.text)));
                };
                last.in_else = word.is("else");
                last.active =
                    !last.settled && (last.in_else || condition::holds(rest, span, &mut self.macros, self.sources)?);
                last.settled |= last.active;
            }
            "endif" => {
                open.pop().ok_or_else(|| Diagnostic::error(span, "this `#endif` has no `#if`"))?;
            }
            _ if !active => {}
            "define" => self.macros.definitions.define(name()?, &rest[1..], span)?,
            "undef" => self.macros.definitions.undefine(name()?),
            "include" => {
                let written = scan::spell(&self.macros.expand_directive(rest.to_vec(), self.sources)?);
                let path = (written.strip_prefix('"').and_then(|path| path.strip_suffix('"')))
                    .or_else(|| written.strip_prefix('<').and_then(|path| path.strip_suffix('>')))
                    .ok_or_else(|| Diagnostic::error(span, "`#include` needs a file name in quotes"))?;
                self.include(path, span.to(line[line.len() - 1].span), depth)?;
            }
            "pragma" if rest.first().is_some_and(|what| what.is("once")) => {
                self.once.insert(self.sources.name(span.file).to_owned());
            }
            "error" => return Err(Diagnostic::error(span, format!("#error {}", scan::spell(rest)))),
            "pragma" | "line" | "warning" => {}
            // A line marker left by another preprocessor.
            _ if word.kind == Kind::Number => {}
            other => return Err(Diagnostic::error(span, format!("unknown preprocessor directive `#{other}`"))),
        }
        Ok(())
    }

    fn include(&mut self, path: &str, span: Span, depth: usize) -> Result<(), Diagnostic> {
        let (name, text) = (self.loader.load(self.sources.name(span.file), path))
            .map_err(|cause| Diagnostic::error(span, format!("cannot include `{path}`: {cause}")))?;
        if self.once.contains(&name) {
            return Ok(());
        }
        self.includes += 1;
        if depth >= MAX_INCLUDE_DEPTH {
            return Err(Diagnostic::error(span, format!("includes nest more than {MAX_INCLUDE_DEPTH} deep"))
                .note("a file that includes itself needs `#pragma once`"));
        }
        if self.includes > MAX_INCLUDES {
            return Err(Diagnostic::error(span, format!("the program has more than {MAX_INCLUDES} includes")));
        }
        let is_repeated = !self.included.insert(name.clone());
        let (length, repeated) = (self.output.text.len(), self.repeated);
        let file = self.sources.add(name, text);
        self.file(file, depth + 1)?;
        if is_repeated {
            self.repeated = repeated + self.output.text.len() - length;
        }
        if self.repeated > MAX_REPEATED_BYTES {
            let message =
                format!("files that are included again add more than {} MiB of text", MAX_REPEATED_BYTES >> 20);
            return Err(Diagnostic::error(span, message).note("`#pragma once` reads a file only the first time"));
        }
        Ok(())
    }
}
