//! The generic types of members. A *shape* is a type and its arguments, which are one text:
//!
//! ```text
//! Map<String, List<? extends T>> index;    the type java.util.Map, the arguments "java.lang.String,java.util.List<T of a.B>"
//! ```
//!
//! `ArgumentShape` takes such a text apart. A wildcard is its bound. A variable of a class is a type of its own, and
//! `VariableShape` says what it stands for. A variable of a method is its erasure.

use crate::ClassPath;
use crate::classfile::descriptor::{self, java_name};
use crate::classfile::generics::{Argument, ClassSignature, MethodSignature, Type, Variable};
use crate::classfile::{Class, Declaration, Flags, OBJECT};
use crate::facts::{Cell, Facts, Relation};
use crate::resolve::Found;

struct Shape {
    ty: String,
    arguments: String,
}

/// Writes the shapes that occur in one class.
struct Shaper<'a> {
    path: &'a ClassPath,
    class: &'a Class,
    signature: ClassSignature,
    facts: &'a mut Facts,
}

fn class_signature(class: &Class) -> ClassSignature {
    class.generic_signature(None).and_then(|text| ClassSignature::parse(&text)).unwrap_or_default()
}

fn variable_name(variable: &str, class: &str) -> String {
    format!("{variable} of {}", java_name(class))
}

/// The text of some type arguments that occur in the class.
pub(in crate::facts) fn arguments(path: &ClassPath, class: &Class, list: &[Argument], facts: &mut Facts) -> String {
    Shaper { path, class, signature: class_signature(class), facts }.arguments(OBJECT, list, &[])
}

pub(super) fn extract(path: &ClassPath, this: Cell, class: &Class, facts: &mut Facts) {
    let mut shaper = Shaper { path, class, signature: class_signature(class), facts };
    let ClassSignature { variables, parents } = class_signature(class);
    for parent in &parents {
        let Shape { arguments, .. } = shaper.shape(parent, &[]);
        if !arguments.is_empty() {
            let arguments = shaper.facts.symbol(&arguments);
            shaper.facts.add(Relation::ParentArguments, [this, arguments]);
        }
    }
    // An object of the class itself may have any argument within the bounds.
    for variable in variables.iter().filter(|_| !class.flags.has(Flags::ABSTRACT)) {
        if let Some(bound) = variable.bounds.first().filter(|&it| *it != Type::class(OBJECT)) {
            let (name, bound) =
                (shaper.facts.symbol(&variable_name(&variable.name, &class.name)), shaper.shape(bound, &[]));
            shaper.add(Relation::VariableShape, &[name], &bound);
        }
    }
    for method in &class.methods {
        shaper.method(this, method);
    }
    for field in class.fields.iter().filter(|it| descriptor::is_reference(&it.descriptor)) {
        let text = class.generic_signature(Some(field)).unwrap_or((&*field.descriptor).into());
        if let Some(getter) = MethodSignature::parse(&format!("(){text}")) {
            let (field, shape) = (shaper.facts.symbol(class.signature(field)), shaper.shape(&getter.result, &[]));
            shaper.add(Relation::FieldShape, &[field], &shape);
        }
    }
}

impl Shaper<'_> {
    fn add(&mut self, relation: Relation, before: &[Cell], shape: &Shape) {
        let after = [self.facts.symbol(&shape.ty), self.facts.symbol(&shape.arguments)];
        self.facts.add_cells(relation, &[before, &after].concat());
    }

    /// A bridge takes what the method behind it takes.
    fn method(&mut self, this: Cell, method: &Declaration) {
        let (class, precise) = (self.class, self.class.bridged(method).unwrap_or(method));
        let Some(plain) = MethodSignature::parse(&precise.descriptor) else { return };
        let generic = class.generic_signature(Some(precise)).and_then(|text| MethodSignature::parse(&text));
        // That of an inner class's constructor leaves parameters out.
        let signature = generic.filter(|it| it.parameters.len() == plain.parameters.len()).unwrap_or(plain);
        let name = self.facts.symbol(class.signature(method));
        for (position, parameter) in (0..).zip(&signature.parameters) {
            if !matches!(parameter, Type::Primitive(_)) {
                let shape = self.shape(parameter, &signature.variables);
                self.add(Relation::ParameterShape, &[name, Cell::Number(position)], &shape);
            }
        }
        if !matches!(signature.result, Type::Primitive(_)) {
            let shape = self.shape(&signature.result, &signature.variables);
            self.add(Relation::ResultShape, &[name], &shape);
            if method.flags.has(Flags::ABSTRACT) {
                let selector = self.facts.symbol(Found { class, member: method }.selector());
                self.add(Relation::AbstractResult, &[this, selector], &shape);
            }
        }
    }

    /// `locals` are the variables of the method.
    fn shape(&mut self, ty: &Type, locals: &[Variable]) -> Shape {
        let is_of_class = |name: &str| {
            !locals.iter().any(|it| it.name == name) && self.signature.variables.iter().any(|it| it.name == name)
        };
        match ty {
            Type::Class(name, list) => Shape { ty: java_name(name), arguments: self.arguments(name, list, locals) },
            Type::Variable(name) if is_of_class(name) => {
                Shape { ty: variable_name(name, &self.class.name), arguments: String::new() }
            }
            _ => Shape { ty: self.erasure(ty, locals), arguments: String::new() },
        }
    }

    fn erasure(&self, ty: &Type, locals: &[Variable]) -> String {
        match ty {
            Type::Primitive(letter) => {
                let mut name = String::new();
                descriptor::push_type(&letter.to_string(), &mut name);
                name
            }
            Type::Class(name, _) => java_name(name),
            Type::Array(element) => format!("{}[]", self.erasure(element, locals)),
            Type::Variable(name) => {
                let variable = locals.iter().chain(&self.signature.variables).find(|it| it.name == *name);
                match variable.and_then(|it| it.bounds.first()) {
                    Some(Type::Class(bound, _)) => java_name(bound),
                    _ => java_name(OBJECT),
                }
            }
        }
    }

    /// The text of the arguments of `owner`. If that is the application's, its variables stand for them.
    fn arguments(&mut self, owner: &str, list: &[Argument], locals: &[Variable]) -> String {
        let object = Type::class(OBJECT);
        let shapes = Vec::from_iter(list.iter().map(|it| self.shape(it.ty().unwrap_or(&object), locals)));
        let written = shapes.iter().map(|Shape { ty, arguments }| match arguments.as_str() {
            "" => ty.clone(),
            _ => format!("{ty}<{arguments}>"),
        });
        let text = Vec::from_iter(written).join(",");
        let generic = self.path.peek(owner).filter(|_| !list.is_empty() && self.path.is_application(owner));
        let variables = generic.map(class_signature).unwrap_or_default().variables;
        for (position, shape) in shapes.iter().enumerate() {
            let whole = self.facts.symbol(&text);
            self.add(Relation::ArgumentShape, &[whole, Cell::Number(position as u32)], shape);
            if let Some(variable) = variables.get(position).filter(|_| list[position] != Argument::Any) {
                let name = self.facts.symbol(&variable_name(&variable.name, owner));
                self.add(Relation::VariableShape, &[name], shape);
            }
        }
        text
    }
}
