//! The parts of a signature: the receiver, the arguments, the result and what is thrown.

use super::template::{Place, Word};
use super::walk::{Occurrence, Port, Walk};
use crate::classfile::generics::{Type, Variable};
use crate::classfile::{Class, OBJECT};
use crate::facts::Relation;
use crate::models::ClassTrait;

impl Walk<'_> {
    /// A method's own variable names a kind of object, if it has a bound such as `T extends RandomGenerator`.
    pub(super) fn declare(&mut self, variable: &Variable) {
        if let Some(Type::Class(bound, _)) = variable.bounds.first()
            && bound != OBJECT
            && !self.library.is(ClassTrait::Token, bound)
        {
            self.named.push(variable.name.clone());
        }
    }

    pub(super) fn receiver(&mut self, this: &Place, class: &Class, only_reads: bool) {
        let library = self.library;
        let (variables, slots) = (library.generics(class).variables, library.slots(&class.name));
        self.receiver = Some((this.clone(), class.name.to_string()));
        if slots.is_empty() {
            self.named.extend(variables.iter().map(|it| it.name.clone()));
            self.tokens.extend(variables.iter().map(|it| it.name.clone()));
            self.plain.push((this.clone(), class.name.to_string()));
        }
        let only_reads = only_reads || library.is(ClassTrait::ReadOnly, &class.name);
        for (Variable { name, .. }, slots) in variables.iter().zip(&slots) {
            for slot in slots {
                let (seen, added) = (Port::seen(this, slot), Port::added(this, slot));
                let (taken, given) = if self.is_callback { (added, seen) } else { (seen, added) };
                self.taken.push(Occurrence::new(name, taken));
                if self.is_callback || !only_reads {
                    self.given.push(Occurrence::new(name, given));
                }
            }
        }
        let is_value = library.is_value(&class.name);
        if self.is_callback || is_value && library.is_final(&class.name) {
            return;
        }
        self.hand(this, &class.name, true);
        if !self.is_brief && !is_value {
            self.keeper = Some(this.clone());
            let this = self.template.read(this);
            self.template.add(Relation::SummaryKeeps, [this]);
        }
    }

    pub(super) fn argument(&mut self, place: &Place, ty: &Type) {
        if self.is_callback {
            return self.give(&Port::at(place), ty);
        }
        self.take(&Port::at(place), ty);
        if let Type::Class(class, _) = ty {
            self.plain.push((place.clone(), class.clone()));
        }
    }

    pub(super) fn result(&mut self, ty: &Type) {
        let result = Place::local("result");
        match ty {
            _ if self.is_callback => self.take(&Port::at(&result), ty),
            Type::Class(class, arguments) if class != OBJECT && !self.library.is_value(class) => {
                let made = self.give_object(&Port::at(&result), class, arguments);
                let variable = self.template.read(&made);
                self.template.add(Relation::SummaryKeeps, [variable]);
                self.made = Some(made);
                // A builder returns itself, and a formatter the buffer that it is given.
                let is_generic = !self.library.slots(class).is_empty();
                for (operand, _) in self.plain.iter().filter(|it| it.1 == *class && !is_generic) {
                    self.template.flow(operand, &result);
                }
            }
            Type::Array(element) => self.made = Some(self.give_array(&Port::at(&result), ty, element)),
            Type::Variable(name) => {
                self.named.push(name.clone());
                self.give(&Port::at(&result), ty);
                // A builder whose variable is its own type, as in `Builder<B extends Builder<B>>`, returns itself.
                if let Some((this, class)) = &self.receiver
                    && self.is_of_dependency()
                    && self.erasure(ty) == *class
                {
                    self.template.flow(this, &result);
                }
            }
            _ => self.give(&Port::at(&result), ty),
        }
    }

    pub(super) fn throws(&mut self, ty: &Type) {
        let thrown = Place::local("thrown");
        if let Type::Class(class, _) = ty {
            let exception = self.shared(class, self.maker.into());
            let cause = exception.then(&self.library.slot("cause"));
            for from in [Place::local("raised"), self.shared("java/lang/Throwable", self.maker.into())] {
                self.template.flow(&from, &cause);
            }
            let exception = self.template.read(&exception);
            return self.template.add(Relation::SummaryThrows, [exception]);
        }
        self.give(&Port::at(&thrown), ty);
        self.template.add(Relation::SummaryThrows, [Word::Variable(thrown.root)]);
    }
}
