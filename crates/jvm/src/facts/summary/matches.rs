//! Whether a written model is about anything that this JDK or the dependencies have.

use super::Library;
use crate::ClassPath;
use crate::classfile::{Class, Declaration, descriptor};
use crate::models::{self, Effect, Model, Models, SlotName, Subject};

impl ClassPath {
    /// Whether the JDK has a class that fits a name, which may have one `*`.
    pub fn has_library_class(&self, pattern: &str) -> bool {
        self.library_classes(pattern).next().is_some()
    }

    /// Whether the JDK has the type parameter or the field.
    pub fn has_slot(&self, slot: &SlotName) -> bool {
        let library = Library { path: self, models: &Models::default() };
        library.class(&descriptor::from_java(&slot.class)).is_some_and(|class| {
            let is_field = class.fields.iter().any(|it| *it.name == slot.member);
            is_field || library.generics(class).variables.iter().any(|it| it.name == slot.member)
        })
    }

    /// What a model names that this JDK lacks, as a sentence.
    pub fn lacks(&self, model: &Model) -> Option<String> {
        let library = Library { path: self, models: &Models::default() };
        if members(library, model).next().is_none() {
            return Some(
                "this names no method or field that a class of the JDK or of a dependency declares".to_owned(),
            );
        }
        for position in model.effects.iter().flat_map(Effect::roots).filter_map(models::argument_position) {
            if !members(library, model).any(|member| takes_reference(member, position)) {
                return Some(format!("nothing that this names has an object as arg{position}; the first is arg0"));
            }
        }
        model.effects.iter().find_map(|effect| match effect {
            Effect::Make(class, _) if class.ends_with("[]") => None,
            Effect::Find(class, _) if class.contains('%') => None,
            Effect::Make(class, _) | Effect::Find(class, _) => library
                .class(&descriptor::from_java(class))
                .is_none()
                .then(|| format!("there is no class {class} in the JDK or a dependency")),
            Effect::Call { method: (class, name), operands, .. } => {
                let count = operands.len() - 1;
                let callee = library.callee(&descriptor::from_java(class), name, count);
                callee.is_none().then(|| format!("{class} declares no method `{name}` that takes {count} objects"))
            }
            _ => None,
        })
    }

    fn library_classes<'a>(&'a self, pattern: &str) -> impl Iterator<Item = &'a Class> + use<'a> {
        let pattern = pattern.replace('.', "/");
        self.library_names().filter(move |name| models::fits(&pattern, name)).filter_map(|name| self.peek(name))
    }
}

/// The members that a model is about. Only if the named classes have none are all others read, to find subclasses.
fn members<'a>(library: Library<'a>, model: &'a Model) -> impl Iterator<Item = &'a Declaration> {
    let patterns = model.patterns.iter().map(|it| it.class.as_str()).chain(model.is_inherited.then_some("*"));
    patterns.flat_map(move |it| library.path.library_classes(it)).flat_map(move |class| {
        let is_named = |it: &&Declaration| model.patterns.iter().any(|pattern| models::fits(&pattern.name, &it.name));
        let is_meant =
            move |it: &&Declaration| library.as_subject(class, it, |subject: &Subject<'_>| model.is_about(subject));
        class.methods.iter().chain(&class.fields).filter(is_named).filter(is_meant)
    })
}

/// What is written to a field is its first argument.
fn takes_reference(member: &Declaration, position: usize) -> bool {
    let parameters =
        descriptor::method(&member.descriptor).map_or_else(|_| vec![&*member.descriptor], |it| it.0.to_vec());
    parameters.get(position).is_some_and(|it| descriptor::is_reference(it))
}
