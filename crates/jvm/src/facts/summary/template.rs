//! The statements of a summary, over variables that are only names.

use std::borrow::Cow;

use super::library::{Library, Slot};
use crate::classfile::descriptor;
use crate::facts::{Cell, Facts, Relation, objects};

/// A variable or a store, and the slots to follow from it. The name of a store starts with `@`.
#[derive(Clone, PartialEq)]
pub(super) struct Place {
    pub(super) root: String,
    slots: Vec<Slot>,
}

impl Place {
    pub(super) fn local(name: &str) -> Self {
        Self { root: name.to_owned(), slots: Vec::new() }
    }

    pub(super) fn then(&self, slot: &Slot) -> Self {
        Self { root: self.root.clone(), slots: [&self.slots[..], std::slice::from_ref(slot)].concat() }
    }

    /// The last slot, and the place that has it.
    fn last(&self) -> Option<(Self, &Slot)> {
        let (last, rest) = self.slots.split_last()?;
        Some((Self { root: self.root.clone(), slots: rest.to_vec() }, last))
    }

    fn store(&self) -> Option<String> {
        self.root.strip_prefix('@').map(|name| Slot::plain(name).field)
    }

    fn is_variable(&self) -> bool {
        self.slots.is_empty() && self.store().is_none()
    }

    pub(super) fn name(&self) -> String {
        self.slots.iter().fold(self.root.clone(), |name, slot| format!("{name}.{}", slot.name))
    }
}

/// A part of a statement.
#[derive(Clone, PartialEq)]
pub(super) enum Word {
    Variable(String),
    Text(String),
    /// A class or an array, named with slashes.
    Type(String),
    Number(u32),
    /// The object without a site that has this class, and comes from there.
    Shared(String, Cow<'static, str>),
}

#[derive(Default)]
pub(super) struct Template {
    pub(super) receiver: Option<String>,
    /// The variables that are the arguments, with their positions.
    pub(super) operands: Vec<(String, usize)>,
    statements: Vec<(Relation, Vec<Word>)>,
}

impl Template {
    pub(super) fn add<const N: usize>(&mut self, relation: Relation, words: [Word; N]) {
        let statement = (relation, words.into());
        if !self.statements.contains(&statement) {
            self.statements.push(statement);
        }
    }

    /// A variable that holds what the place does.
    pub(super) fn read(&mut self, place: &Place) -> Word {
        let name = place.name();
        if !place.is_variable() {
            self.load(&name, place);
        }
        Word::Variable(name)
    }

    fn load(&mut self, to: &str, from: &Place) {
        let to = Word::Variable(to.to_owned());
        match (from.last(), from.store()) {
            (Some((base, slot)), _) => {
                let base = self.read(&base);
                self.add(Relation::SummaryLoad, [to, base, Word::Text(slot.field.clone())]);
            }
            (None, Some(field)) => self.add(Relation::SummaryStaticLoad, [to, Word::Text(field)]),
            (None, None) => self.add(Relation::SummaryMove, [to, Word::Variable(from.root.clone())]),
        }
    }

    pub(super) fn flow(&mut self, from: &Place, to: &Place) {
        if to.is_variable() {
            return self.load(&to.root, from);
        }
        let from = self.read(from);
        match (to.last(), to.store()) {
            (Some((base, slot)), _) => {
                let base = self.read(&base);
                self.add(Relation::SummaryStore, [base, Word::Text(slot.field.clone()), from]);
            }
            (None, field) => self.add(Relation::SummaryStaticStore, [Word::Text(field.unwrap_or_default()), from]),
        }
    }

    /// A variable whose objects go to the place. If that is no variable itself, it is one called `name`.
    pub(super) fn leading_to(&mut self, place: &Place, name: &str) -> Word {
        if place.is_variable() {
            return Word::Variable(place.root.clone());
        }
        self.flow(&Place::local(name), place);
        Word::Variable(name.to_owned())
    }

    /// A place with only those objects of another that have a class. A variable has no others.
    pub(super) fn narrowed(&mut self, place: &Place, class: &str) -> Place {
        if place.is_variable() {
            return place.clone();
        }
        let narrowed = Place::local(&format!("{} as {}", place.name(), descriptor::java_name(class)));
        self.filter(place, &narrowed, class);
        narrowed
    }

    /// A flow of only the objects of a class.
    pub(super) fn filter(&mut self, from: &Place, to: &Place, class: &str) {
        let to = self.leading_to(to, &format!("{} as {}", from.name(), descriptor::java_name(class)));
        let from = self.read(from);
        self.add(Relation::SummaryCast, [to, from, Word::Type(class.to_owned())]);
    }

    pub(super) fn write(&self, library: Library<'_>, owner: Cell, facts: &mut Facts) {
        let mut variables: Vec<&str> = Vec::new();
        for (relation, words) in &self.statements {
            let mut cells = vec![owner];
            for word in words {
                cells.push(match word {
                    Word::Variable(name) => {
                        variables.extend((!variables.contains(&name.as_str())).then_some(name.as_str()));
                        facts.symbol(name)
                    }
                    Word::Text(text) => facts.symbol(text),
                    Word::Type(name) => facts.type_name(name),
                    Word::Number(number) => Cell::Number(*number),
                    Word::Shared(class, origin) => objects::from_library(class, origin, facts),
                });
            }
            facts.add_cells(*relation, &cells);
            match (relation, &words[..]) {
                (Relation::SummaryNew, [_, Word::Type(class), _]) | (_, [_, Word::Shared(class, _)]) => {
                    super::types::made(library, class, facts);
                }
                (Relation::SummaryCast, [_, _, Word::Type(class)]) => {
                    super::types::maker(library, class, facts);
                    facts.tested.push(class.clone());
                }
                _ => {}
            }
        }
        for name in variables {
            let cell = facts.symbol(name);
            match self.operands.iter().find(|operand| operand.0 == name) {
                Some(&(_, position)) => {
                    facts.add(Relation::SummaryOperand, [owner, cell, Cell::Number(position as u32)])
                }
                None if self.receiver.as_deref() == Some(name) => facts.add(Relation::SummaryReceiver, [owner, cell]),
                None if name == "result" => facts.add(Relation::SummaryReturns, [owner]),
                None => facts.add(Relation::SummaryVariable, [owner, cell]),
            }
        }
    }
}
