//! What a method's own code shows of the arrays that it passes for variable arguments.

use std::borrow::Cow;

use super::body::Writer;
use super::{Cell, Relation};
use crate::classfile::{Constant, Member, descriptor};
use crate::ssa::{Body, Operation, Statement, Value};

pub(super) struct Definitions<'a> {
    /// The statement that defines each value.
    of_value: Vec<Option<&'a Statement<'a>>>,
    array_stores: Vec<&'a Statement<'a>>,
}

impl<'a> Definitions<'a> {
    fn of(body: &'a Body<'a>) -> Self {
        let mut definitions = vec![None; body.values.len()];
        body.statements().for_each(|it| it.result.into_iter().for_each(|value| definitions[value as usize] = Some(it)));
        let stores = body.statements().filter(|it| matches!(it.operation, Operation::ArrayStore));
        Self { of_value: definitions, array_stores: stores.collect() }
    }

    /// Where the value comes from, past moves and casts.
    fn origin(&self, value: Value) -> Option<&'a Statement<'a>> {
        let is_copy = |it: &Statement<'_>| matches!(it.operation, Operation::Move | Operation::Cast(_));
        let before = |it: &&Statement<'_>| self.of_value[*it.operands.first().filter(|_| is_copy(it))? as usize];
        std::iter::successors(self.of_value[value as usize], before).take(8).last()
    }

    fn integer(&self, value: Value) -> Option<usize> {
        let Operation::Constant(Constant::Integer(integer)) = self.origin(value)?.operation else { return None };
        usize::try_from(integer).ok().filter(|&integer| integer <= 255)
    }

    fn length(&self, array: Value) -> Option<usize> {
        match self.origin(array)? {
            Statement { operation: Operation::Null, .. } => Some(0),
            Statement { operation: Operation::NewArray(_), operands, .. } => self.integer(*operands.first()?),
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
            let element = elements.get_mut(self.integer(store.operands[1])?)?;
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
        let definitions = self.definitions.get_or_insert_with(|| Definitions::of(self.body));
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
