//! What the application needs and the class path lacks.

use super::body::Writer;
use super::lambda::is_lambda_class;
use super::{Cell, Facts, Relation};
use crate::ClassPath;
use crate::classfile::{Flags, Member, descriptor};
use crate::ssa::{Operation, Statement};

impl Writer<'_> {
    /// Notes the class, method or field that the statement names, if that is not there.
    pub(super) fn missing(&mut self, statement: &Statement<'_>, number: usize) {
        let (class, member) = match &statement.operation {
            _ if !self.origin.is_application => return,
            Operation::New(class) => (class, None),
            Operation::Invoke(_, member)
            | Operation::Load(member)
            | Operation::Store(member)
            | Operation::StaticLoad(member)
            | Operation::StaticStore(member) => (&member.class, Some(member)),
            _ => return,
        };
        let (path, line) = (self.origin.path, Cell::Number(statement.line));
        if class.starts_with('[') || is_lambda_class(class, path) {
            return;
        }
        let mut is_complete = true;
        for name in path.missing_for(class) {
            let name = self.facts.type_name(name);
            self.facts.add(Relation::Misses, [self.method, line, name]);
            is_complete = false;
        }
        let Some(Member { name, descriptor, .. }) = member else { return };
        let (kind, found) = match statement.operation {
            Operation::Invoke(..) => ("method", path.resolve_method(class, name, descriptor)),
            _ => ("field", path.resolve_field(class, name, descriptor)),
        };
        if found.is_some() {
            return;
        }
        if is_complete {
            let signature = self.facts.symbol(&descriptor::signature(class, name, descriptor));
            let kind = self.facts.symbol(kind);
            self.facts.add(Relation::MissesMember, [self.method, line, kind, signature]);
        } else if !path.is_dependency(&self.origin.class.name) {
            self.uses_missing_member(statement, number, descriptor);
        }
    }

    /// A class that a dependency misses is most likely an optional one, and the code that uses it does not run.
    fn uses_missing_member(&mut self, statement: &Statement<'_>, number: usize, descriptor: &str) {
        let ty = self.facts.described_type(descriptor.rsplit_once(')').map_or(descriptor, |parts| parts.1));
        if matches!(statement.operation, Operation::Invoke(..)) {
            let call = self.local(format_args!("{number}"));
            self.facts.add(Relation::MissingCall, [call, ty]);
        } else if let Some(to) = statement.result.and_then(|value| self.variable(value)) {
            self.facts.add(Relation::MissingRead, [self.method, to, ty]);
        }
    }
}

/// The missing ancestors of a class that has objects.
pub(super) fn ancestors(path: &ClassPath, this: Cell, name: &str, facts: &mut Facts) {
    let superclass = path.missing_superclass(name);
    for ancestor in path.missing_for(name).filter(|&it| it != name) {
        let kind = facts.symbol(if superclass == Some(ancestor) { "class" } else { "interface" });
        let ancestor = facts.type_name(ancestor);
        facts.add(Relation::MissingAncestor, [this, ancestor, kind]);
    }
}

/// Says so if a class that is not there may inherit from this type. One with a missing ancestor of its own is taken
/// to lie below the missing classes.
pub(super) fn extensible(path: &ClassPath, name: &str, facts: &mut Facts) {
    let kinds: &[&str] = match path.peek(name) {
        None if name.starts_with('[') => &[],
        None => &["class", "interface"],
        Some(class) if class.flags.has(Flags::FINAL) || path.missing_for(name).next().is_some() => &[],
        Some(class) if class.is_interface() => &["class", "interface"],
        Some(_) => &["class"],
    };
    for kind in kinds {
        let cells = [facts.type_name(name), facts.symbol(kind)];
        facts.add(Relation::Extensible, cells);
    }
}
