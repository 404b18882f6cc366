//! What a method's own code shows of the arrays that it passes for variable arguments.

use std::borrow::Cow;

use super::body::Writer;
use super::definitions::Definitions;
use super::{Cell, Relation};
use crate::classfile::{Constant, Member, descriptor};
use crate::ssa::{Operation, Statement, Value};

impl<'a> Definitions<'a> {
    /// A constant that can be a number of arguments.
    fn count(&self, value: Value) -> Option<usize> {
        usize::try_from(self.integer(value)?).ok().filter(|&integer| integer <= 255)
    }

    fn length(&self, array: Value) -> Option<usize> {
        match self.origin(array)? {
            Statement { operation: Operation::Null, .. } => Some(0),
            Statement { operation: Operation::NewArray(_), operands, .. } => self.count(*operands.first()?),
            _ => None,
        }
    }

    /// The descriptor of a class literal. That of a primitive type is a field of its box.
    fn class(&self, value: Value) -> Option<Cow<'a, str>> {
        match &self.origin(value)?.operation {
            Operation::Constant(Constant::Class(name)) if name.starts_with('[') => Some(name.clone()),
            Operation::Constant(Constant::Class(name)) => Some(format!("L{name};").into()),
            Operation::StaticLoad(Member { class, name, .. }) if name == "TYPE" => {
                descriptor::BOXES.iter().find(|entry| entry.1 == class).map(|entry| entry.0.into())
            }
            _ => None,
        }
    }

    /// The elements of an array in which each is one class literal.
    fn classes(&self, array: Value) -> Option<Vec<Cow<'a, str>>> {
        let (mut elements, array) = (vec![None; self.length(array)?], self.origin(array)?);
        let stores =
            self.array_stores.iter().filter(|it| self.origin(it.operands[0]).is_some_and(|it| std::ptr::eq(it, array)));
        for store in stores {
            let element = elements.get_mut(self.count(store.operands[1])?)?;
            element.replace(self.class(store.operands[2])?).is_none().then_some(())?;
        }
        elements.into_iter().collect()
    }
}

impl Writer<'_> {
    pub(super) fn varargs(&mut self, site: Cell, method: &Member<'_>, statement: &Statement<'_>) {
        let (takes_objects, takes_classes) =
            (method.descriptor.contains("[Ljava/lang/Object;)"), method.descriptor.contains("[Ljava/lang/Class;)"));
        let Some(&array) = statement.operands.last().filter(|_| takes_objects || takes_classes) else { return };
        let definitions = self.definitions();
        if takes_objects {
            let count = definitions.length(array).map_or(u32::MAX, |count| count as u32);
            return self.facts.add(Relation::Spread, [site, Cell::Number(count)]);
        }
        let list = self.facts.symbol_with(|out| match definitions.classes(array) {
            Some(classes) => descriptor::push_parameters(&classes, out),
            None => out.push('?'),
        });
        self.facts.add(Relation::ParameterList, [site, list]);
    }
}
