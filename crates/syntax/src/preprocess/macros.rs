//! The expansion of macros.
//!
//! Expansion reads from a stack of pending tokens. A macro's replacement is pushed back on the
//! stack above a marker, and the macro is disabled until the marker is reached.

use std::rc::Rc;

use super::definitions::{Definitions, Macro};
use super::scan::{Kind, Piece, spell};
use crate::{Diagnostic, Sources};

/// How deep macro calls may nest in each other's arguments.
const MAX_DEPTH: usize = 200;
/// How many bytes all expansions together may produce.
const MAX_BYTES: usize = 16 << 20;

enum Pending {
    Token(Piece),
    /// The end of the innermost expansion.
    End,
}

pub(super) struct Macros<'a> {
    pub(super) definitions: Definitions<'a>,
    /// The macros being expanded, outermost first.
    disabled: Vec<Rc<Macro>>,
    depth: usize,
    produced: usize,
    /// The text being expanded is that of an `#if` or `#include`.
    in_directive: bool,
}

impl<'a> Macros<'a> {
    pub(super) fn new(definitions: Definitions<'a>) -> Self {
        Self { definitions, disabled: Vec::new(), depth: 0, produced: 0, in_directive: false }
    }

    pub(super) fn expand_directive(&mut self, input: Vec<Piece>, sources: &Sources) -> Result<Vec<Piece>, Diagnostic> {
        self.in_directive = true;
        let expanded = self.expand(input, sources);
        self.in_directive = false;
        expanded
    }

    pub(super) fn expand(&mut self, input: Vec<Piece>, sources: &Sources) -> Result<Vec<Piece>, Diagnostic> {
        let mut output = Vec::with_capacity(input.len());
        let mut pending: Vec<Pending> = input.into_iter().rev().map(Pending::Token).collect();
        while let Some(mut piece) = self.next(&mut pending) {
            let Some(definition) = self.definitions.find(&piece, self.in_directive) else {
                output.push(built_in(&piece, sources).unwrap_or(piece));
                continue;
            };
            piece.inert = self.disabled.iter().any(|open| Rc::ptr_eq(open, &definition));
            let called = || {
                let next = pending.iter().rev().find(|item| matches!(item, Pending::Token(_)));
                matches!(next, Some(Pending::Token(next)) if next.is("("))
            };
            if piece.inert || (definition.parameters.is_some() && !called()) {
                output.push(piece);
                continue;
            }
            if self.depth + self.disabled.len() >= MAX_DEPTH {
                return Err(Diagnostic::error(piece.span, format!("macros nest more than {MAX_DEPTH} deep")));
            }
            let arguments = self.arguments(&piece, &definition, &mut pending)?;
            let replacement = self.substitute(&piece, &definition, &arguments, sources)?;
            self.disabled.push(definition);
            pending.push(Pending::End);
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Piece> {
        loop {
            match pending.pop()? {
                Pending::Token(piece) => return Some(piece),
                Pending::End => drop(self.disabled.pop()),
            }
        }
    }

    fn arguments(
        &mut self,
        call: &Piece,
        definition: &Macro,
        pending: &mut Vec<Pending>,
    ) -> Result<Vec<Vec<Piece>>, Diagnostic> {
        let Some(parameters) = &definition.parameters else { return Ok(Vec::new()) };
        let (mut arguments, mut current) = (Vec::new(), Vec::new());
        let mut depth = 0;
        self.next(pending);
        loop {
            let Some(piece) = self.next(pending) else {
                return Err(Diagnostic::error(call.span, format!("this call of macro `{}` has no `)`", call.text)));
            };
            let in_tail = definition.variadic && arguments.len() + 1 == parameters.len();
            match &*piece.text {
                ")" if depth == 0 => break,
                "," if depth == 0 && !in_tail => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            self.charge(&piece)?;
            current.push(piece);
        }
        if !(parameters.is_empty() && arguments.is_empty() && current.is_empty()) {
            arguments.push(current);
        }
        if definition.variadic && arguments.len() + 1 == parameters.len() {
            arguments.push(Vec::new());
        }
        if arguments.len() != parameters.len() {
            let (name, wanted, given) = (&call.text, parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(Diagnostic::error(
                call.span,
                format!("macro `{name}` takes {wanted} argument{plural}, not {given}"),
            ));
        }
        Ok(arguments)
    }

    /// The macro's body with its parameters replaced, and `#` and `##` applied.
    fn substitute(
        &mut self,
        call: &Piece,
        definition: &Macro,
        arguments: &[Vec<Piece>],
        sources: &Sources,
    ) -> Result<Vec<Piece>, Diagnostic> {
        let body = &definition.body;
        let argument = |at: usize| {
            let piece = body.get(at)?;
            Some(&arguments[definition.parameters.as_ref()?.iter().position(|name| *name == piece.text)?])
        };
        let mut output: Vec<Piece> = Vec::new();
        // Whether the last operand left a token that `##` can paste onto.
        let (mut pasting, mut has_left) = (false, false);
        let mut at = 0;
        while let Some(piece) = body.get(at) {
            at += 1;
            let mut operand = if piece.is("##") {
                pasting = true;
                continue;
            } else if piece.is("#")
                && let Some(quoted) = argument(at)
            {
                at += 1;
                vec![call.replaced(Kind::String, &quote(&spell(quoted)))]
            } else if let Some(given) = argument(at - 1) {
                if pasting || body.get(at).is_some_and(|next| next.is("##")) {
                    given.clone()
                } else {
                    self.depth += 1;
                    let expanded = self.expand(given.clone(), sources)?;
                    self.depth -= 1;
                    expanded
                }
            } else {
                vec![Piece { span: call.span.written_as(piece.span), ..piece.clone() }]
            };
            let produced = !operand.is_empty();
            if let Some(first) = operand.first_mut() {
                first.spaced = piece.spaced;
                if let Some(left) = output.pop_if(|_| pasting && has_left) {
                    *first = left.replaced(left.kind, &format!("{}{}", left.text, first.text));
                }
            }
            operand.iter().try_for_each(|piece| self.charge(piece))?;
            output.append(&mut operand);
            has_left = produced || (pasting && has_left);
            pasting = false;
        }
        if let Some(first) = output.first_mut() {
            first.spaced = call.spaced;
        }
        Ok(output)
    }

    fn charge(&mut self, piece: &Piece) -> Result<(), Diagnostic> {
        self.produced += piece.text.len() + 1;
        if self.produced > MAX_BYTES {
            let limit = MAX_BYTES >> 20;
            return Err(Diagnostic::error(piece.span, format!("macros expand to more than {limit} MiB of text")));
        }
        Ok(())
    }
}

fn built_in(piece: &Piece, sources: &Sources) -> Option<Piece> {
    match &*piece.text {
        "__FILE__" => Some(piece.replaced(Kind::String, &quote(sources.name(piece.span.file)))),
        "__LINE__" => Some(piece.replaced(Kind::Number, &sources.line(piece.span).to_string())),
        _ => None,
    }
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
