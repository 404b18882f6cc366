//! What a value that the JDK gives may be: an object that it makes, with its slots filled, or one that it has kept.

use std::borrow::Cow;

use super::library::Slot;
use super::template::{Place, Word};
use super::walk::{Occurrence, Port, Walk};
use crate::classfile::generics::{Argument, Type};
use crate::classfile::{Class, OBJECT, descriptor};
use crate::facts::Relation;
use crate::models::ClassTrait;

/// How deeply the objects that a class holds from the start are followed.
const MAX_INHERITED: usize = 2;

impl Walk<'_> {
    pub(super) fn give(&mut self, port: &Port, ty: &Type) {
        match ty {
            Type::Primitive(_) => {}
            Type::Class(class, _) if class == "java/lang/Void" => {}
            Type::Variable(name) => self.given.push(Occurrence::new(name, port.clone())),
            Type::Array(element) => _ = self.give_array(port, ty, element),
            Type::Class(class, _) if class == OBJECT => self.give_anything(port),
            Type::Class(class, arguments) => _ = self.give_object(port, class, arguments),
        }
    }

    pub(super) fn give_unknown(&mut self, to: &Place) {
        let words = [self.template.leading_to(to, "unknown"), Word::Shared(OBJECT.to_owned(), self.maker.into())];
        self.template.add(Relation::SummaryObject, words);
    }

    /// An unknown object, one that the receiver keeps, or one that the family has been given anywhere.
    fn give_anything(&mut self, port: &Port) {
        for to in &port.places {
            self.give_unknown(to);
            if !self.is_brief {
                self.template.flow(&self.anything(), to);
            }
            if let Some(keeper) = &self.keeper {
                self.template.flow(&keeper.then(&Slot::plain("kept")), to);
            }
            for contents in self.raw_contents() {
                self.template.flow(&contents, to);
            }
        }
    }

    pub(super) fn give_array(&mut self, port: &Port, ty: &Type, element: &Type) -> Place {
        let array = self.make(&self.erasure(ty));
        port.places.iter().for_each(|to| self.template.flow(&array, to));
        self.give(&Port::at(&array.then(&Slot::plain("[]"))), element);
        array
    }

    pub(super) fn give_object(&mut self, port: &Port, class: &str, arguments: &[Argument]) -> Place {
        let (library, slots) = (self.library, self.library.slots(class));
        let object = self.make(class);
        for to in &port.places {
            self.template.flow(&object, to);
            if slots.is_empty() && !library.is_final(class) && !self.is_brief {
                let words =
                    [self.template.leading_to(to, &format!("any {}", object.root)), Word::Type(class.to_owned())];
                self.template.add(Relation::SummaryRecalls, words);
            }
            if let Some(keeper) = self.keeper.as_ref().filter(|_| slots.is_empty() && !library.is_value(class)) {
                self.template.filter(&keeper.then(&Slot::plain("kept")), to, class);
            }
        }
        let is_read_only = library.is(ClassTrait::ReadOnly, class);
        for (position, slot) in slots.iter().enumerate().flat_map(|(n, slots)| slots.iter().map(move |it| (n, it))) {
            let (seen, added) = (Port::seen(&object, slot), Port::added(&object, slot));
            match arguments.get(position).unwrap_or(&Argument::Any) {
                Argument::Exact(ty) => {
                    self.give(&seen, ty);
                    if !is_read_only && (ty.has_variables() || !library.is_collection(class) || !self.is_brief) {
                        self.take(&added, ty);
                    }
                }
                Argument::Extends(ty) => self.give(&seen, ty),
                Argument::Super(ty) => self.take(&added, ty),
                Argument::Any if library.is_container(class) => self.give_anything(&seen),
                Argument::Any => self.give_unknown(&seen.places[0]),
            }
        }
        if let Some(class) = library.class(class) {
            self.inherit(&object, class, true);
        }
        object
    }

    /// Fills the slots whose types the class has fixed: a `Path` is an `Iterable<Path>`. A new `Properties` is empty, so
    /// slots of the type Object are filled only if the JDK has made the object.
    pub(super) fn inherit(&mut self, object: &Place, class: &Class, is_from_jdk: bool) {
        if self.inherited_depth == MAX_INHERITED {
            return;
        }
        self.inherited_depth += 1;
        let library = self.library;
        for parent in library.lineage(&class.name).flat_map(|it| library.generics(it).parents) {
            let Type::Class(parent, arguments) = &parent else { continue };
            for (argument, slots) in arguments.iter().zip(library.slots(parent)) {
                let Argument::Exact(ty @ Type::Class(fixed, _)) = argument else { continue };
                for slot in &slots {
                    match fixed.as_str() {
                        OBJECT if !is_from_jdk => {}
                        OBJECT => {
                            self.give_unknown(&object.then(slot));
                            self.take(&Port::added(object, slot), ty);
                        }
                        _ if library.lineage(&class.name).any(|it| *it.name == *fixed) => {
                            self.template.flow(object, &object.then(slot));
                        }
                        _ if !ty.has_variables() => self.give(&Port::seen(object, slot), ty),
                        _ => {}
                    }
                }
            }
        }
        self.inherited_depth -= 1;
    }

    /// A variable with an object that the JDK makes.
    pub(super) fn make(&mut self, class: &str) -> Place {
        let is_generic = class.starts_with('[') || !self.library.slots(class).is_empty();
        match &self.origin {
            _ if class == OBJECT || self.library.is_value(class) => return self.shared(class, self.maker.into()),
            Some(origin) if !is_generic || origin != self.maker => return self.shared(class, origin.clone()),
            _ => {}
        }
        let mut name = format!("new {}", descriptor::java_name(class));
        if self.is_of_dependency() {
            name += &format!(" from {}", self.maker);
        }
        let earlier = self.objects.iter().filter(|it| it.split(" #").next() == Some(&name)).count();
        let name = if earlier == 0 { name } else { format!("{name} #{}", earlier + 1) };
        let words = [Word::Variable(name.clone()), Word::Type(class.to_owned()), Word::Text(name.clone())];
        self.template.add(Relation::SummaryNew, words);
        Place::local(self.objects.push_mut(name))
    }

    pub(super) fn shared(&mut self, class: &str, origin: Cow<'static, str>) -> Place {
        let name = descriptor::java_name(class);
        self.template
            .add(Relation::SummaryObject, [Word::Variable(name.clone()), Word::Shared(class.to_owned(), origin)]);
        Place::local(&name)
    }
}
