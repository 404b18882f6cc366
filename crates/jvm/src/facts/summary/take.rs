//! What the JDK may do with a value that it takes: keep it, call it, and read or fill its slots.

use super::library::{Slot, reference_positions};
use super::template::{Place, Word};
use super::walk::{Occurrence, Port, Walk};
use crate::classfile::OBJECT;
use crate::classfile::generics::{Argument, Type};
use crate::facts::Relation;
use crate::models::ClassTrait;

const COMPARABLE: &str = "java/lang/Comparable";

impl Walk<'_> {
    pub(super) fn take(&mut self, port: &Port, ty: &Type) {
        let place = &port.places[0];
        match ty {
            Type::Primitive(_) => {}
            Type::Variable(name) => {
                self.taken.push(Occurrence::new(name, port.clone()));
                // The models say which of the JDK's methods compare or print what they hold. Any of a dependency's may.
                if self.is_of_dependency() && !self.is_brief && place.root.starts_with("arg") {
                    self.call_methods_of_object(place);
                }
                if !self.expanding.contains(name) {
                    self.expanding.push(name.clone());
                    for bound in self.bounds(name).iter().filter(|it| **it != Type::class(OBJECT)) {
                        self.take(port, bound);
                    }
                    self.expanding.pop();
                }
            }
            Type::Array(element) => self.take(&Port::at(&place.then(&Slot::plain("[]"))), element),
            Type::Class(class, _) if class == OBJECT => self.take_anything(place),
            Type::Class(class, _) if class == COMPARABLE => self.call(COMPARABLE, "compareTo", &[place, place], None),
            Type::Class(class, arguments) => self.take_object(place, class, arguments),
        }
    }

    /// All that can be done with an `Object` is to keep it, to call its methods, or to find out that it is more.
    pub(super) fn take_anything(&mut self, place: &Place) {
        self.call_methods_of_object(place);
        if !self.is_brief {
            self.hand(place, OBJECT, true);
            self.template.flow(place, &self.anything());
            self.keep(place);
            for contents in self.raw_contents() {
                self.template.flow(place, &contents);
            }
        }
    }

    fn call_methods_of_object(&mut self, place: &Place) {
        if !self.is_callback {
            self.call(OBJECT, "toString", &[place], None);
            self.call(OBJECT, "hashCode", &[place], None);
            self.call(OBJECT, "equals", &[place, place], None);
        }
    }

    fn take_object(&mut self, place: &Place, class: &str, arguments: &[Argument]) {
        let (library, slots) = (self.library, self.library.slots(class));
        if library.is(ClassTrait::Token, class) {
            for ty in arguments.iter().filter_map(Argument::ty) {
                if let Type::Variable(name) = ty {
                    self.named.push(name.clone());
                    self.tokens.push(name.clone());
                }
            }
            if class == "java/lang/Class" {
                self.take_class(place);
            }
            return;
        }
        if library.is_value(class) && library.is_final(class) {
            return;
        }
        // Nothing vouches for the type of what is in a slot, and only objects of this class have the slots below.
        let place = &if slots.is_empty() { place.clone() } else { self.template.narrowed(place, class) };
        self.hand(place, class, !self.is_brief);
        if slots.is_empty() && !self.is_brief {
            self.keep(place);
        }
        let is_collection = library.is_collection(class);
        let is_read_only = library.is(ClassTrait::ReadOnly, class) || is_collection && self.reads_arguments;
        for (position, slot) in slots.iter().enumerate().flat_map(|(n, slots)| slots.iter().map(move |it| (n, it))) {
            let (seen, added) = (Port::seen(place, slot), Port::added(place, slot));
            match arguments.get(position).unwrap_or(&Argument::Any) {
                Argument::Exact(ty) => {
                    self.take(&seen, ty);
                    // A method that takes a `List<String>` does not add to it, but one that takes a `Consumer<String>` does.
                    if !is_read_only && (ty.has_variables() || !is_collection) {
                        self.give(&added, ty);
                    }
                }
                Argument::Extends(ty) => self.take(&seen, ty),
                Argument::Super(ty) => self.give(&added, ty),
                Argument::Any if self.is_brief => {}
                Argument::Any => {
                    self.take_anything(&seen.places[0]);
                    self.take_wildcard(&added, class);
                }
            }
        }
    }

    fn keep(&mut self, place: &Place) {
        if let Some(keeper) = &self.keeper {
            self.template.flow(place, &keeper.then(&Slot::plain("kept")));
        }
        self.share(place);
    }

    pub(super) fn share(&mut self, place: &Place) {
        let variable = self.template.read(place);
        self.template.add(Relation::SummaryShares, [variable]);
    }

    /// The JDK may call what these objects override in the family of a class: now, and later too if it `keeps` them. It
    /// can only test an `Object` for the types of its own family.
    pub(super) fn hand(&mut self, place: &Place, class: &str, keeps: bool) {
        let (how, family) = match (class, keeps) {
            (OBJECT, _) => ("holds", self.family.clone()),
            (_, true) => ("keeps", self.library.family(class)),
            (_, false) => ("borrows", self.library.family(class)),
        };
        let variable = self.template.read(place);
        self.template.add(Relation::SummaryHands, [variable.clone(), Word::Text(how.to_owned())]);
        self.template.add(Relation::SummaryHandsAs, [variable, Word::Text(family)]);
    }

    /// Calls the method of a class that has this name, and a parameter that is a reference for each operand but the first.
    pub(super) fn call(&mut self, class: &str, name: &str, operands: &[&Place], result: Option<&Place>) {
        let Some(callee) = self.library.callee(class, name, operands.len() - 1) else { return };
        let selector = Word::Text(callee.selector().to_owned());
        let receiver = self.template.read(operands[0]);
        self.template.add(Relation::SummaryCall, [receiver, selector.clone()]);
        for (position, operand) in reference_positions(callee.member).into_iter().zip(&operands[1..]) {
            let argument = self.template.read(operand);
            self.template.add(Relation::SummaryArgument, [selector.clone(), Word::Number(position), argument]);
        }
        if let Some(result) = result {
            let result = self.template.leading_to(result, &format!("result of {name}"));
            self.template.add(Relation::SummaryResult, [selector, result]);
        }
    }
}
