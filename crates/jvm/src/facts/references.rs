//! The facts of what a method refers to, for rules that need no variables. `rules/references.dl` declares them.

use super::objects::{INVOKE_SPECIAL, INVOKE_STATIC, NEW_INVOKE_SPECIAL};
use super::{Cell, Facts, Relation};
use crate::ClassPath;
use crate::classfile::{Class, Constant, Declaration, Flags, Malformed, Member};
use crate::ssa::{Invocation, Reference, references};

/// What follows a signature in a request for only these facts.
pub(super) const SUFFIX: &str = "/references";

/// The kinds of method handle up to this one are of fields.
const LAST_OF_FIELDS: u8 = 4;

struct Writer<'a> {
    path: &'a ClassPath,
    class: &'a Class,
    method: Cell,
    facts: &'a mut Facts,
}

pub(super) fn extract(
    path: &ClassPath,
    class: &Class,
    method: &Declaration,
    facts: &mut Facts,
) -> Result<(), Malformed> {
    let mut writer = Writer { path, class, method: facts.symbol(class.signature(method)), facts };
    for reference in references(class, method)? {
        match reference {
            Reference::Call(invocation, member, cast) => writer.call(invocation, &member, cast.as_deref()),
            Reference::New(name) => writer.class(Relation::RefersToNew, &name),
            Reference::StaticField(field) => writer.field(&field),
            Reference::Constant(Constant::Class(name)) => writer.class(Relation::RefersByName, &name),
            Reference::Constant(Constant::String(text)) => writer.text(&text),
            Reference::Constant(Constant::MethodHandle(kind, member)) => writer.handle(kind, &member),
            Reference::Constant(_) => {}
        }
    }
    writer.annotations(method);
    Ok(())
}

impl Writer<'_> {
    fn class(&mut self, relation: Relation, name: &str) {
        if self.path.has(name) {
            let class = self.facts.type_name(name);
            self.facts.add(relation, [self.method, class]);
        }
    }

    /// The classes among the values of annotations, and among those of their own annotations. Those of a class and its
    /// fields go with its constructors.
    fn annotations(&mut self, method: &Declaration) {
        let (path, class) = (self.path, self.class);
        let mut annotations = class.annotation_values(Some(method));
        annotations.extend(class.parameter_annotations(method).into_iter().flatten());
        if &*method.name == "<init>" {
            annotations.extend(class.fields.iter().map(Some).chain([None]).flat_map(|it| class.annotation_values(it)));
        }
        let types = annotations.iter().filter_map(|it| path.peek(&it.class));
        let above = Vec::from_iter(types.flat_map(|it| it.annotation_values(None)));
        for name in annotations.iter().chain(&above).flat_map(|it| &it.classes) {
            self.class(Relation::RefersByName, name);
        }
    }

    fn field(&mut self, Member { class, name, descriptor }: &Member<'_>) {
        if let Some(found) = self.path.resolve_field(class, name, descriptor) {
            self.class(Relation::RefersToStatic, &found.class.name);
        }
    }

    /// Generators of code spell out whole signatures, such as `void run(int)`.
    fn text(&mut self, text: &str) {
        let text = text.split_once('(').and_then(|(start, _)| start.rsplit(' ').next()).unwrap_or(text);
        if !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_$.".contains(c)) {
            let word = self.facts.symbol(text);
            self.facts.add(Relation::RefersToWord, [self.method, word]);
        }
        self.class(Relation::RefersByName, &text.replace('.', "/"));
    }

    /// A lambda's body is the target of a handle.
    fn handle(&mut self, kind: u8, member: &Member<'_>) {
        match kind {
            ..=LAST_OF_FIELDS => self.field(member),
            INVOKE_STATIC => self.call(Invocation::Static, member, None),
            INVOKE_SPECIAL => self.call(Invocation::Special, member, None),
            NEW_INVOKE_SPECIAL => {
                self.class(Relation::RefersToNew, &member.class);
                self.call(Invocation::Special, member, None);
            }
            _ => self.call(Invocation::Virtual, member, None),
        }
    }

    fn call(&mut self, invocation: Invocation, Member { class, name, descriptor }: &Member<'_>, cast: Option<&str>) {
        let resolved = match invocation {
            Invocation::Special => self.path.select_special(self.class, class, name, descriptor),
            _ => self.path.resolve_method(class, name, descriptor),
        };
        let Some(found) = resolved else { return };
        let target = self.facts.symbol(found.signature());
        if invocation == Invocation::Virtual && !found.member.flags.has(Flags::PRIVATE) {
            let cells = [self.method, self.facts.type_name(class), self.facts.symbol(found.selector()), target];
            self.facts.add(Relation::RefersVirtually, cells);
        } else {
            self.facts.add(Relation::RefersToMethod, [self.method, target]);
        }
        if invocation == Invocation::Static {
            self.class(Relation::RefersToStatic, &found.class.name);
        }
        if let Some(cast) = cast.filter(|cast| self.path.is_application(cast)) {
            let cast = self.facts.type_name(cast);
            self.facts.add(Relation::RefersToCast, [self.method, target, cast]);
        }
    }
}
