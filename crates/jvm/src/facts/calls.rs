//! The facts of calls.

use super::body::Writer;
use super::{Cell, Relation};
use crate::classfile::{Constant, Flags, Malformed, Member, descriptor};
use crate::ssa::{Invocation, Operation, Statement};

impl Writer<'_> {
    pub(super) fn call(&mut self, statement: &Statement<'_>, number: usize, scope: Cell) -> Result<(), Malformed> {
        let site = self.local(format_args!("{number}"));
        self.facts.add(Relation::CallSite, [self.method, site, Cell::Number(statement.line)]);
        self.facts.add(Relation::CallScope, [site, scope]);
        let mut arguments = &statement.operands[..];
        match &statement.operation {
            Operation::Invoke(invocation, method) => {
                self.target(site, *invocation, method);
                self.varargs(site, method, statement);
                let is_untyped = self.origin.is_application && method.descriptor.ends_with(")Ljava/lang/Object;");
                if is_untyped && statement.result.is_none_or(|result| !self.cast.contains(&result)) {
                    self.facts.add(Relation::Uncast, [site]);
                }
                if *invocation != Invocation::Static
                    && let Some(receiver) = arguments.split_off_first().and_then(|&value| self.variable(value))
                {
                    self.facts.add(Relation::Receiver, [site, receiver]);
                }
            }
            Operation::InvokeDynamic(dynamic) => self.dynamic(site, dynamic, statement, scope)?,
            Operation::Constant(Constant::Dynamic(dynamic)) => {
                self.facts.add(Relation::DynamicConstant, [site]);
                self.bootstrap(site, dynamic, statement.line, scope)?;
            }
            _ => {}
        }
        for (position, &value) in (0..).zip(arguments) {
            self.variable(value)
                .into_iter()
                .for_each(|actual| self.facts.add(Relation::Actual, [site, Cell::Number(position), actual]));
        }
        if let Some(value) = statement.result
            && let Some(result) = self.variable(value)
        {
            self.facts.add(Relation::Result, [site, result]);
            if self.origin.is_application && !self.used.contains(value as usize) {
                self.facts.add(Relation::Discards, [site]);
            }
        }
        Ok(())
    }

    fn target(&mut self, site: Cell, invocation: Invocation, Member { class, name, descriptor }: &Member<'_>) {
        let path = self.origin.path;
        let resolved = match invocation {
            Invocation::Special => path.select_special(self.origin.class, class, name, descriptor),
            _ => path.resolve_method(class, name, descriptor),
        };
        let cells = [site, self.facts.type_name(resolved.map_or(class, |it| &it.class.name)), self.facts.symbol(name)];
        self.facts.add(Relation::CallName, cells);
        let result = descriptor.rsplit_once(')').map_or("", |parts| parts.1);
        if self.origin.is_application && invocation == Invocation::Virtual && descriptor::is_reference(result) {
            let result = self.facts.type_name(descriptor::class_name(result));
            self.facts.add(Relation::ExpectedType, [site, result]);
        }
        let (relation, target) = match (invocation, resolved) {
            (Invocation::Static, Some(found)) => {
                self.initializes(&found.class.name);
                (Relation::StaticCall, self.facts.symbol(found.signature()))
            }
            // Nothing overrides a private method, and a handle's methods take any descriptor.
            (Invocation::Virtual, Some(found))
                if !found.member.flags.has(Flags::PRIVATE) && *found.member.descriptor == **descriptor =>
            {
                (Relation::VirtualCall, self.facts.symbol(found.selector()))
            }
            (_, Some(found)) => (Relation::SpecialCall, self.facts.symbol(found.signature())),
            // The receiver's class may be there even though the declaring one is missing.
            (Invocation::Virtual, None) => {
                (Relation::VirtualCall, self.facts.symbol_with(|out| descriptor::push_member(name, descriptor, out)))
            }
            (_, None) => return,
        };
        self.facts.add(relation, [site, target]);
    }
}
