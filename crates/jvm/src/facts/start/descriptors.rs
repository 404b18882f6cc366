//! The classes that the user's XML files name, such as `web.xml` and the descriptors of tag libraries.

use roxmltree::{Document, Node, ParsingOptions};

use super::containers::Marker;
use super::xml_beans::{self, Definitions};
use crate::classfile::descriptor::{from_java, java_name};
use crate::classfile::{Class, Flags};
use crate::classpath::ConfigurationFile;
use crate::containers::Mark;
use crate::facts::Relation;

/// How deep elements may nest. Reading a bean takes time for each element above it.
const MAX_DEPTH: usize = 64;

/// No entity is fetched from outside the file.
fn parse(text: &str) -> Result<Document<'_>, String> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text.trim_start(), options).map_err(|cause| cause.to_string())?;
    if document.descendants().any(|it| it.ancestors().nth(MAX_DEPTH).is_some()) {
        return Err(format!("its elements nest more than {MAX_DEPTH} deep"));
    }
    Ok(document)
}

/// The text of an element, without its comments and the space around it.
fn text(element: Node<'_, '_>) -> String {
    let parts = element.children().filter(Node::is_text).filter_map(|it| it.text());
    String::from_iter(parts).trim().to_owned()
}

fn child_text(element: Node<'_, '_>, name: &str) -> Option<String> {
    element.children().find(|it| it.tag_name().name() == name).map(text)
}

impl<'a> Marker<'a> {
    pub(super) fn descriptors(&mut self) {
        let resources = &self.program.path.resources;
        for (file, name) in &resources.imports {
            self.declared(name, file, true);
        }
        let mut documents = Vec::new();
        for ConfigurationFile { name, text } in &resources.xml {
            match parse(text) {
                Ok(document) => documents.push((name.as_str(), document)),
                Err(cause) if self.is_descriptor(name, text) => {
                    self.add(Relation::Unstarted, ["unreadable descriptor", &format!("{name}: {cause}")]);
                }
                Err(_) => {}
            }
        }
        let mut beans = Definitions::default();
        for (file, document) in &documents {
            let root = document.root_element();
            for element in root.descendants().filter(Node::is_element) {
                self.element(file, root.tag_name().name(), element);
            }
            beans.add(file, root);
        }
        self.xml_beans(&beans);
    }

    /// Whether a file that does not parse seems to be of a kind that declares components.
    fn is_descriptor(&self, name: &str, text: &str) -> bool {
        let mut roots = self.program.models.descriptors.iter().map(|it| it.0.as_str()).chain([xml_beans::ROOT]);
        name.ends_with("WEB-INF/web.xml") || name.ends_with(".tld") || roots.any(|it| text.contains(&format!("<{it}")))
    }

    fn element(&mut self, file: &str, root: &str, element: Node<'_, '_>) {
        let attributes = element.attributes().map(|it| (it.name(), it.value().to_owned()));
        for (key, value) in attributes.chain([(element.tag_name().name(), text(element))]) {
            let declares = self.program.models.descriptors.iter().any(|it| it.0 == root && it.1 == key);
            if declares && !value.is_empty() {
                self.declared(value.trim(), file, false);
            }
            for word in value.split([',', ';']).flat_map(str::split_whitespace) {
                // A plain word may be the name of a class in the unnamed package only by chance.
                if let Some(class) = self.own_class(word).filter(|_| word.contains('.') || key.ends_with("value")) {
                    self.add(Relation::Mentioned, [&java_name(&class.name), file]);
                }
            }
        }
        if root == "taglib" && element.tag_name().name() == "function" {
            self.function(file, element);
        }
    }

    /// A nested class may be written with a dot.
    pub(super) fn own_class(&self, name: &str) -> Option<&'a Class> {
        let find = |name: &str| self.program.own.get(name).copied();
        let name = name.replace('.', "/");
        find(&name).or_else(|| name.rsplit_once('/').and_then(|(outer, inner)| find(&format!("{outer}${inner}"))))
    }

    /// A file declares a component. That of a library is worth a word unless it is `expected` or of a known framework.
    fn declared(&mut self, name: &str, file: &str, is_library_expected: bool) {
        match self.own_class(name) {
            Some(class) if self.program.class_marks(&class.name).has(Mark::Entity) => {}
            Some(class) => self.component(class),
            None => self.not_own(name, file, is_library_expected),
        }
    }

    pub(super) fn not_own(&mut self, name: &str, file: &str, is_library_expected: bool) {
        let class = from_java(name);
        let is_there = self.program.path.has(&class);
        let is_expected = self.program.is_of_framework(&class) || (is_there && is_library_expected);
        if !is_expected {
            let kind = if is_there { "library component" } else { "absent component" };
            self.add(Relation::Unstarted, [kind, &format!("{name} in {file}")]);
        }
    }

    /// A function of the expression language is a static method, with a signature such as `int sum(int, int)`.
    fn function(&mut self, file: &str, function: Node<'_, '_>) {
        let (Some(class), Some(signature)) =
            (child_text(function, "function-class"), child_text(function, "function-signature"))
        else {
            return;
        };
        let Some(own) = self.own_class(&class) else { return self.not_own(&class, file, true) };
        let name = signature.split('(').next().and_then(|it| it.split_whitespace().last()).unwrap_or_default();
        for (owner, method) in self.program.methods_called(&own.name, name) {
            if method.flags.has(Flags::STATIC) {
                self.mark_method(owner, method, Mark::Called.word());
                self.mark_method(owner, method, xml_beans::WITHOUT_OBJECT);
            }
        }
    }
}
