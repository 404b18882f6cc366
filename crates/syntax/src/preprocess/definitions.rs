//! Which macro a word means.
//!
//! The built-in files and the user's files each have their own macros. A built-in file sees none of the user's but
//! its [parameters](crate::Loader::parameters), and the user's files see the built-in ones that they have [`Borrowed`].

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::scan::{Kind, Piece, spell};
use crate::borrowing::Borrowed;
use crate::{Diagnostic, Span};

pub(super) struct Macro {
    /// `None` for a macro that is used without parentheses.
    pub(super) parameters: Option<Vec<Rc<str>>>,
    pub(super) variadic: bool,
    pub(super) body: Vec<Piece>,
}

type Table = HashMap<Rc<str>, Rc<Macro>>;

pub(super) struct Definitions<'a> {
    built_in: Table,
    users: Table,
    borrowed: &'a Borrowed,
    parameters: &'a [&'a str],
    /// The names that the user's files define somewhere, perhaps further on.
    foreseen: HashSet<Rc<str>>,
    /// The names that the user's files have undefined.
    hidden: HashSet<Rc<str>>,
    /// The built-in macros whose names the user's files have used.
    pub(super) mentioned: HashSet<String>,
}

impl<'a> Definitions<'a> {
    pub(super) fn new(borrowed: &'a Borrowed, parameters: &'a [&'a str]) -> Self {
        let (built_in, users, foreseen, hidden, mentioned) = Default::default();
        Self { built_in, users, borrowed, parameters, foreseen, hidden, mentioned }
    }

    /// Notes what a file of the user's defines, so that an `#ifndef` before a definition is about the user's macro.
    pub(super) fn foresee(&mut self, lines: &[Vec<Piece>]) {
        for line in lines {
            if let [hash, word, name, ..] = &line[..]
                && hash.is("#")
                && word.is("define")
            {
                self.foreseen.insert(name.text.clone());
            }
        }
    }

    /// The macro that `word` stands for. In a directive no word can be a name of the program.
    pub(super) fn find(&mut self, word: &Piece, in_directive: bool) -> Option<Rc<Macro>> {
        if word.kind != Kind::Word || word.inert {
            return None;
        }
        let name = &*word.text;
        if word.span.is_built_in {
            let parameter = || if self.parameters.contains(&name) { self.users.get(name) } else { None };
            return self.built_in.get(name).or_else(parameter).cloned();
        }
        if let Some(own) = self.users.get(name) {
            return Some(own.clone());
        }
        if self.hidden.contains(name) {
            return None;
        }
        let found = self.built_in.get(name)?;
        let is_visible = if in_directive {
            !self.foreseen.contains(name)
        } else {
            self.mentioned.insert(name.to_owned());
            self.borrowed.includes(name, word.span, found.parameters.is_some())
        };
        if is_visible { Some(found.clone()) } else { None }
    }

    pub(super) fn is_defined(&mut self, name: &Piece) -> bool {
        self.find(name, true).is_some()
    }

    pub(super) fn undefine(&mut self, name: &Piece) {
        self.table_of(name).remove(&name.text);
        if !name.span.is_built_in {
            self.hidden.insert(name.text.clone());
        }
    }

    fn table_of(&mut self, name: &Piece) -> &mut Table {
        if name.span.is_built_in { &mut self.built_in } else { &mut self.users }
    }

    /// Defines `name` from the rest of its `#define` line.
    pub(super) fn define(&mut self, name: &Piece, rest: &[Piece], span: Span) -> Result<(), Diagnostic> {
        let mut definition = Macro { parameters: None, variadic: false, body: rest.to_vec() };
        if rest.first().is_some_and(|first| first.is("(") && !first.spaced) {
            let malformed =
                || Diagnostic::error(span, format!("the parameters of macro `{}` are malformed", name.text));
            let close = rest.iter().position(|piece| piece.is(")")).ok_or_else(malformed)?;
            let mut parameters = Vec::new();
            for parameter in rest[1..close].split(|piece| piece.is(",")) {
                match parameter {
                    // `()` splits into one empty part.
                    [] if close == 1 => {}
                    _ if definition.variadic => return Err(malformed()),
                    [word] if word.kind == Kind::Word => parameters.push(word.text.clone()),
                    dots if spell(dots) == "..." => {
                        definition.variadic = true;
                        parameters.push("__VA_ARGS__".into());
                    }
                    _ => return Err(malformed()),
                }
            }
            definition.parameters = Some(parameters);
            definition.body.drain(..=close);
        }
        self.table_of(name).insert(name.text.clone(), Rc::new(definition));
        Ok(())
    }
}
