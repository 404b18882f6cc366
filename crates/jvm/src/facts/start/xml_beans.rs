//! The beans of Spring's XML files, as the marks that annotations would have given.
//!
//! ```text
//! <bean id="shop" class="a.Shop" init-method="open">     a.Shop is a component with the name shop, and `open` is called.
//!     <property name="till" ref="cash"/>                 `setTill` is injected, and refers to the bean cash.
//! </bean>
//! ```

use std::collections::BTreeMap;

use roxmltree::Node;

use super::containers::Marker;
use crate::classfile::descriptor::{self, from_java, java_name};
use crate::classfile::{Class, Declaration, Flags};
use crate::containers::Mark;
use crate::facts::Relation;

pub(super) const ROOT: &str = "beans";
/// The mark of a static method that is called although its class has no object.
pub(super) const WITHOUT_OBJECT: &str = "without object";
/// What a property or an argument refers to if it is a plain value, and if its bean is not known.
const VALUE: &str = "";
const ANY: &str = "?";
/// How many parents and factories of a definition are followed. A cycle of them is an error that Spring reports.
const MAX_DEPTH: usize = 16;

type Element<'a> = Node<'a, 'a>;

/// The `bean` elements of all files.
#[derive(Default)]
pub(super) struct Definitions<'a> {
    roots: Vec<Element<'a>>,
    all: Vec<(&'a str, Element<'a>)>,
    by_name: BTreeMap<String, Element<'a>>,
    /// Each alias, after the name that it stands for.
    aliases: Vec<(&'a str, &'a str)>,
}

fn is(element: &Element<'_>, name: &str) -> bool {
    element.tag_name().name() == name
}

impl<'a> Definitions<'a> {
    pub(super) fn add(&mut self, file: &'a str, root: Element<'a>) {
        if !is(&root, ROOT) {
            return;
        }
        self.roots.push(root);
        for element in root.descendants() {
            if is(&element, "bean") {
                self.all.push((file, element));
                for name in self.names(element) {
                    self.by_name.insert(name, element);
                }
            } else if is(&element, "alias") {
                self.aliases.extend(element.attribute("name").zip(element.attribute("alias")));
            }
        }
    }

    /// The first is one that every definition has, an inner one too.
    fn names(&self, bean: Element<'a>) -> Vec<String> {
        let file = self.roots.iter().position(|it| std::ptr::eq(it.document(), bean.document())).unwrap_or_default();
        let listed = bean.attribute("name").into_iter().flat_map(|it| it.split([',', ';', ' ']));
        let mut names = Vec::from_iter(bean.attribute("id").into_iter().chain(listed).filter(|it| !it.is_empty()));
        names.extend(Vec::from_iter(self.aliases.iter().filter(|it| names.contains(&it.0)).map(|it| it.1)));
        [format!("#{file}.{}", bean.id().get())].into_iter().chain(names.into_iter().map(str::to_owned)).collect()
    }

    /// The definition and its parents.
    fn lineage(&self, bean: Element<'a>) -> impl Iterator<Item = Element<'a>> {
        std::iter::successors(Some(bean), |it| self.by_name.get(it.attribute("parent")?).copied()).take(MAX_DEPTH)
    }

    /// An attribute of the definition or of a parent, or else the file's default.
    fn attribute(&self, bean: Element<'a>, name: &str) -> Option<&'a str> {
        let own = self.lineage(bean).find_map(|it| it.attribute(name)).filter(|&it| it != "default");
        own.or_else(|| bean.ancestors().find_map(|it| it.attribute(format!("default-{name}").as_str())))
    }

    /// The names of the beans that an element holds, in lists and maps too.
    fn references(&self, holder: Element<'a>) -> Vec<String> {
        let is_direct =
            |it: &Element<'a>| !it.ancestors().skip(1).take_while(|it| *it != holder).any(|it| is(&it, "bean"));
        let mut names = Vec::new();
        for element in holder.descendants().filter(|it| *it == holder || is_direct(it)) {
            let keys: &[&str] =
                if is(&element, "ref") { &["bean", "local", "parent"] } else { &["ref", "key-ref", "value-ref"] };
            names.extend(keys.iter().filter_map(|&key| element.attribute(key)).map(str::to_owned));
            if is(&element, "bean") {
                names.push(self.names(element).swap_remove(0));
            } else if let Some(value) = element.attribute("value").or(element.text().filter(|_| is(&element, "value")))
            {
                names.push(value_reference(value));
            }
        }
        if names.is_empty() { vec![VALUE.to_owned()] } else { names }
    }

    /// The properties or the arguments of a definition, with their names and what they refer to. They are elements, or
    /// attributes in the namespace `p` or `c`.
    fn settings(&self, bean: Element<'a>, element: &str, namespace: &str) -> Vec<(&'a str, Vec<String>)> {
        let mut settings = Vec::new();
        for bean in self.lineage(bean) {
            let elements = bean.children().filter(|it| is(it, element));
            settings.extend(elements.map(|it| (it.attribute("name").unwrap_or_default(), self.references(it))));
            for attribute in bean.attributes().filter(|it| it.namespace().is_some_and(|it| it.ends_with(namespace))) {
                settings.push(match attribute.name().strip_suffix("-ref") {
                    Some(name) => (name, vec![attribute.value().to_owned()]),
                    None => (attribute.name(), vec![value_reference(attribute.value())]),
                });
            }
        }
        settings
    }
}

/// An expression may give any bean.
fn value_reference(value: &str) -> String {
    if value.contains("#{") { ANY } else { VALUE }.to_owned()
}

fn arity(method: &Declaration) -> usize {
    descriptor::method(&method.descriptor).unwrap_or_default().0.len()
}

impl<'a> Marker<'a> {
    pub(super) fn xml_beans(&mut self, beans: &Definitions<'_>) {
        for &(file, bean) in beans.all.iter().filter(|it| it.1.attribute("abstract") != Some("true")) {
            self.definition(beans, file, bean);
        }
        for element in beans.roots.iter().flat_map(Node::descendants) {
            self.named_method(beans, element);
        }
    }

    /// The class that has the definition's constructor or factory method.
    fn maker<'b>(&self, beans: &Definitions<'b>, bean: Element<'b>) -> Option<String> {
        match beans.attribute(bean, "factory-bean") {
            Some(name) => match beans.by_name.get(name) {
                Some(&factory) if beans.attribute(factory, "factory-method").is_none() => {
                    beans.attribute(factory, "class").map(str::to_owned)
                }
                _ => self.named_beans.get(name).map(|it| java_name(it)),
            },
            None => beans.attribute(bean, "class").map(|it| it.trim().to_owned()),
        }
    }

    fn definition<'b>(&mut self, beans: &Definitions<'b>, file: &str, bean: Element<'b>) {
        let Some(maker) = self.maker(beans, bean) else { return };
        let factory = beans.attribute(bean, "factory-method");
        let Some(class) = self.own_class(&maker) else {
            self.not_own(&maker, file, true);
            if factory.is_none() {
                self.add(Relation::BeanMark, [&maker, "library"]);
                self.describe(beans, bean, &maker, &from_java(&maker));
            }
            return;
        };
        let arguments = beans.settings(bean, "constructor-arg", "/schema/c");
        let mut references = Vec::from_iter(arguments.iter().flat_map(|it| it.1.clone()));
        let mut methods = self.program.methods_called(&class.name, factory.unwrap_or("<init>"));
        // Spring fills in by type the arguments that are left out.
        let is_autowired = beans.attribute(bean, "autowire") == Some("constructor");
        if is_autowired || !methods.iter().any(|it| arity(it.1) == arguments.len()) {
            references.push(ANY.to_owned());
        } else {
            methods.retain(|it| arity(it.1) == arguments.len());
        }
        for (owner, method) in methods {
            self.wire(owner, method, &references);
            if factory.is_none() {
                self.component(class);
                self.describe(beans, bean, &java_name(&class.name), &class.name);
                continue;
            }
            self.mark_method(owner, method, Mark::Factory.word());
            if method.flags.has(Flags::STATIC) {
                self.mark_method(owner, method, WITHOUT_OBJECT);
            }
            let result = method.descriptor.rsplit(')').next().unwrap_or_default();
            self.describe(beans, bean, owner.signature(method), descriptor::class_name(result));
        }
    }

    fn wire(&mut self, class: &Class, method: &Declaration, references: &[String]) {
        self.mark_method(class, method, Mark::Inject.word());
        for name in references {
            self.add(Relation::RefersTo, [class.signature(method), name]);
        }
    }

    /// The names of a bean, and what is called on it once it is made.
    fn describe<'b>(&mut self, beans: &Definitions<'b>, bean: Element<'b>, id: &str, class: &str) {
        self.bean(id, class, "", &[]);
        for name in beans.names(bean) {
            self.name_bean(id, class, &name);
        }
        if bean.attribute("primary") == Some("true") {
            self.add(Relation::BeanMark, [id, Mark::Primary.word()]);
        }
        if bean.ancestors().any(|it| it.has_attribute("profile")) {
            self.add(Relation::BeanMark, [id, Mark::Conditional.word()]);
        }
        let program = self.program;
        let is_autowired = matches!(beans.attribute(bean, "autowire"), Some("byName" | "byType"));
        // A factory's object may be of a subclass.
        let is_meant =
            |it: &&&str| **it == class || (id.starts_with('<') && program.ancestry(it).iter().any(|it| it == class));
        for class in program.own.keys().filter(is_meant) {
            for name in ["init-method", "destroy-method"].into_iter().filter_map(|it| beans.attribute(bean, it)) {
                self.call_by_name(class, name);
            }
            let properties = beans.settings(bean, "property", "/schema/p");
            for owner in program.own_lineage(class) {
                for method in owner.methods.iter().filter(|it| arity(it) == 1 && !it.is_bridge()) {
                    let Some(property) = method.name.strip_prefix("set") else { continue };
                    match properties.iter().find(|it| it.0.replace('-', "").eq_ignore_ascii_case(property)) {
                        Some((_, references)) => self.wire(owner, method, references),
                        None if is_autowired => self.wire(owner, method, &[ANY.to_owned()]),
                        None => {}
                    }
                }
            }
        }
    }

    fn call_by_name(&mut self, class: &str, name: &str) {
        for (owner, method) in self.program.methods_called(class, name) {
            self.mark_method(owner, method, Mark::Called.word());
        }
    }

    /// Tasks, listeners and advice name a method of a bean, as in `<task:scheduled ref="a" method="run"/>`. So do the
    /// properties of some libraries' beans, such as `targetMethod` beside `targetObject`.
    fn named_method<'b>(&mut self, beans: &Definitions<'b>, element: Element<'b>) {
        let (method, targets) = if let Some(method) = element.attribute("method") {
            (Some(method), Vec::from_iter(element.ancestors().find_map(|it| it.attribute("ref")).map(str::to_owned)))
        } else if is(&element, "property") && element.attribute("name").is_some_and(|it| it.ends_with("Method")) {
            let siblings = element.parent().into_iter().flat_map(|it| it.children()).filter(Node::is_element);
            (element.attribute("value"), siblings.flat_map(|it| beans.references(it)).collect())
        } else {
            return;
        };
        for class in Vec::from_iter(targets.iter().filter_map(|it| self.named_beans.get(it).cloned())) {
            self.call_by_name(&class, method.unwrap_or_default());
        }
    }
}
