//! The facts of `invokedynamic` and of dynamic constants.

use super::body::Writer;
use super::{Cell, Relation, objects};
use crate::classfile::{Constant, Dynamic, Malformed, descriptor};
use crate::ssa::Statement;

impl Writer<'_> {
    pub(super) fn dynamic(
        &mut self,
        site: Cell,
        dynamic: &Dynamic<'_>,
        statement: &Statement<'_>,
        scope: Cell,
    ) -> Result<(), Malformed> {
        let (bootstrap, arguments) = self.origin.class.bootstrap(dynamic.bootstrap)?;
        match (&*bootstrap.class, statement.result.and_then(|value| self.variable(value))) {
            ("java/lang/invoke/LambdaMetafactory", Some(result)) => self.lambda(dynamic, &arguments, statement, result),
            ("java/lang/invoke/StringConcatFactory", Some(result)) => {
                self.allocate(objects::STRING, statement, result);
                for (&value, ty) in statement.operands.iter().zip(descriptor::method(&dynamic.descriptor)?.0) {
                    if let Some(operand) = self.operand(value).filter(|_| descriptor::class_name(ty) != objects::STRING)
                    {
                        self.facts.add(Relation::Concatenates, [site, operand]);
                    }
                }
                Ok(())
            }
            _ => self.bootstrap(site, dynamic, statement.line, scope),
        }
    }

    /// A dynamic constant among the arguments is a call of its own, made once in a method.
    pub(super) fn bootstrap(
        &mut self,
        site: Cell,
        dynamic: &Dynamic<'_>,
        line: u32,
        scope: Cell,
    ) -> Result<(), Malformed> {
        let mut pending = vec![(site, dynamic.bootstrap, dynamic.name.to_string())];
        while let Some((site, index, name)) = pending.pop() {
            let (method, arguments) = self.origin.class.bootstrap(index)?;
            self.spend(arguments.len())?;
            let signature = self.facts.symbol(&descriptor::signature(&method.class, &method.name, &method.descriptor));
            self.facts.add(Relation::DynamicCall, [site, signature]);
            let kind = if method.name == "<init>" { objects::NEW_INVOKE_SPECIAL } else { objects::INVOKE_STATIC };
            let cells = [site, objects::handle(kind, &method, self.facts), self.facts.symbol(&name)];
            self.facts.add(Relation::Bootstrap, cells);
            for (position, argument) in arguments.iter().enumerate() {
                let variable = self.local(format_args!("bootstrap{index}.{position}"));
                self.facts.add(Relation::BootstrapArgument, [site, variable]);
                self.constant(argument, variable);
                if let Constant::Dynamic(inner) = argument
                    && self.nested_constants.insert((index, position))
                {
                    self.facts.add(Relation::CallSite, [self.method, variable, Cell::Number(line)]);
                    self.facts.add(Relation::CallScope, [variable, scope]);
                    self.facts.add(Relation::DynamicConstant, [variable]);
                    self.facts.add(Relation::Result, [variable, variable]);
                    pending.push((variable, inner.bootstrap, inner.name.to_string()));
                }
            }
        }
        Ok(())
    }
}
