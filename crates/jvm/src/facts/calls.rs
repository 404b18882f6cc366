//! The facts of calls.

use super::body::Writer;
use super::{Cell, Relation};
use crate::classfile::{Constant, Flags, Malformed, Member, OBJECT, descriptor};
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
                    && let Some(receiver) = arguments.split_off_first().and_then(|&value| self.operand(value))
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
            self.operand(value)
                .into_iter()
                .for_each(|actual| self.facts.add(Relation::Actual, [site, Cell::Number(position), actual]));
        }
        if let Some(value) = statement.result
            && let Some(result) = self.variable(value)
        {
            let is_discarded = self.origin.is_application && !self.used.contains(value as usize);
            if is_discarded {
                self.facts.add(Relation::Discards, [site]);
            }
            // A summary then has no result to make.
            if !(is_discarded && self.facts.wants(Relation::Resolves)) {
                self.facts.add(Relation::Result, [site, result]);
            }
        }
        Ok(())
    }

    /// The JDK reads and writes its own fields, so an access of one is a call of a summary too.
    pub(super) fn jdk_access(&mut self, statement: &Statement<'_>, number: usize, field: &Member<'_>) {
        let (path, Member { class, name, descriptor }) = (self.origin.path, field);
        if !self.facts.wants(Relation::JdkAccess) || !descriptor::is_reference(descriptor) || !path.has(class) {
            return;
        }
        let Some(found) = path.resolve_field(class, name, descriptor) else { return };
        if path.is_application(&found.class.name) {
            return;
        }
        let site = self.local(format_args!("{number}"));
        let suffix = if statement.result.is_some() { "" } else { super::summary::WRITE };
        let template = self.facts.symbol_with(|out| out.extend([found.signature(), suffix]));
        self.facts.add(Relation::JdkAccess, [self.method, site]);
        self.facts.add(Relation::StaticCall, [site, template]);
        for (position, &value) in (0..).zip(&statement.operands) {
            let actual = self.operand(value);
            actual.into_iter().for_each(|it| self.facts.add(Relation::Actual, [site, Cell::Number(position), it]));
        }
        let result = statement.result.and_then(|value| self.variable(value));
        result.into_iter().for_each(|result| self.facts.add(Relation::Result, [site, result]));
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
        if let Some(found) =
            resolved.filter(|_| invocation == Invocation::Virtual && self.facts.wants(Relation::Resolves))
            && !path.is_application(class)
            && path.resolve_method(OBJECT, name, descriptor).is_none()
        {
            self.tests(class);
            let cells = [site, self.facts.type_name(class), self.facts.symbol(found.signature())];
            self.facts.add(Relation::Resolves, cells);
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
