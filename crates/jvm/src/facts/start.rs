//! The facts that are known before any method is reached.

mod containers;
mod descriptors;
mod libraries;
mod marked_members;
mod program;
mod xml_beans;

use super::{Cell, Facts, Relation, objects, pages, shapes, signatures};
use crate::classfile::{Class, Flags, Malformed, descriptor};
use crate::classpath::{Source, corrupt};
use crate::{ClassPath, Error, Start};

pub(super) fn extract(path: &ClassPath, start: &Start, facts: &mut Facts) -> Result<(), Error> {
    let main = path.main_method(start)?;
    if let Some((class, main)) = main {
        let cells = [facts.type_name(&class.name), facts.symbol(main.signature())];
        facts.add(if main.member.flags.has(Flags::STATIC) { Relation::Main } else { Relation::InstanceMain }, cells);
        facts.initialized.push(class.name.to_string());
    }
    for signature in &start.entries {
        let cells = [facts.symbol(class_of(signature)), facts.symbol(signature)];
        facts.add(Relation::Entry, cells);
    }
    for (class, method) in path.agent_methods(start) {
        let cells = [facts.type_name(&class.name), facts.symbol(method.signature())];
        facts.add(Relation::Entry, cells);
    }
    for (kind, _) in
        [("library", start.is_library), ("containers", path.starts_containers(start))].iter().filter(|it| it.1)
    {
        let kind = facts.symbol(kind);
        facts.add(Relation::StartsFrom, [kind]);
    }
    // Any class of the inputs may be an entry point then, so one that cannot be read is a gap.
    if start.is_library || (path.starts_containers(start) && (main.is_none() || path.is_web_application)) {
        for name in path.damaged_inputs() {
            let class = facts.type_name(&name.replace(char::is_control, "?"));
            facts.add(Relation::MissingClass, [class]);
            facts.add(Relation::InputClass, [class]);
        }
    }
    for (class, source) in path.loaded().filter(|(_, source)| path.is_of_application(*source)) {
        if let Some(jar) = path.jar_of(&class.name) {
            let cells = [facts.type_name(&class.name), facts.symbol(&jar.place.replace(char::is_control, "?"))];
            facts.add(Relation::JarClass, cells);
        }
        application_class(class, source, facts).map_err(|cause| path.error(class, corrupt(cause)))?;
    }
    facts.initialized.push("java/lang/System".to_owned());
    objects::made_by_jvm(path, facts);
    configuration(path, start, facts);
    containers::extract(path, &start.containers, facts);
    pages::extract(path, facts);
    Ok(())
}

/// The class of a signature. A type is its own.
fn class_of(target: &str) -> &str {
    target.strip_prefix('<').and_then(|rest| rest.split_once(':')).map_or(target, |parts| parts.0)
}

fn application_class(class: &Class, source: Source, facts: &mut Facts) -> Result<(), Malformed> {
    let this = facts.type_name(&class.name);
    facts.add(Relation::ApplicationClass, [this]);
    facts.mentioned.push(class.name.to_string());
    if source.is_input() {
        facts.add(Relation::InputClass, [this]);
    }
    if source == Source::Dependency {
        facts.add(Relation::DependencyClass, [this]);
    }
    if facts.wants(Relation::CodeSize) {
        shapes::extract(class, this, facts)?;
    }
    for annotation in class.annotations(None)? {
        let annotation = facts.type_name(descriptor::class_name(&annotation));
        facts.add(Relation::ClassAnnotation, [this, annotation]);
    }
    for declaration in &class.methods {
        let method = facts.symbol(class.signature(declaration));
        facts.add(Relation::Application, [method]);
        signatures::of_application(this, method, declaration, facts);
    }
    for (members, relation) in
        [(&class.methods, Relation::MethodAnnotation), (&class.fields, Relation::FieldAnnotation)]
    {
        for member in members {
            for annotation in class.annotations(Some(member))? {
                let annotation = facts.type_name(descriptor::class_name(&annotation));
                let member = facts.symbol(class.signature(member));
                facts.add(relation, [this, member, annotation]);
            }
        }
    }
    Ok(())
}

/// What files say that code will load.
fn configuration(path: &ClassPath, start: &Start, facts: &mut Facts) {
    for [service, provider] in path.resources.services.iter().filter(|pair| path.has(&pair[1])) {
        let cells = [facts.type_name(service), facts.type_name(provider)];
        facts.add(Relation::Provides, cells);
    }
    for (key, words) in &path.resources.properties {
        let mut symbol = None;
        for class in words.iter().filter(|word| path.has(word)) {
            let cells = [*symbol.get_or_insert_with(|| facts.symbol(key)), facts.type_name(class)];
            facts.add(Relation::Property, cells);
        }
    }
    // A library loads the classes that the user's configuration names, such as the appenders of a logger.
    let of_jars = path.resources.words.iter().filter(|word| path.jar_of(word).is_some());
    for class in of_jars.chain(path.resources.yaml_words.iter().filter(|word| path.is_application(word))) {
        let cells = [facts.symbol("named by the user"), facts.type_name(class)];
        facts.add(Relation::Property, cells);
    }
    for call in &start.log {
        let [kind, target, class, method, owner] =
            [&call.kind, &call.target, &call.class, &call.method, class_of(&call.target)]
                .map(|text| facts.symbol(text));
        facts.add(Relation::Logged, [class, method, Cell::Number(call.line), kind, target]);
        facts.add(Relation::LoggedClass, [target, owner]);
    }
}
