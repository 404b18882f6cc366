//! Lambdas and method references, as the classes that the JVM would generate for them.
//!
//! Each site gets a class with a field for each captured value, and a *forwarder* for each method
//! of the interface. The forwarder casts and boxes as `LambdaMetafactory` specifies, and calls the
//! implementation. Every kind of method reference is then an ordinary call.

use super::body::{Origin, Writer};
use super::objects::{INVOKE_SPECIAL, INVOKE_STATIC, NEW_INVOKE_SPECIAL};
use super::{Cell, Relation, summary, types};
use crate::ClassPath;
use crate::classfile::{Constant, Dynamic, Malformed, Member, OBJECT, descriptor};
use crate::ssa::{Block, Body, Invocation, Kind, Name, Operation, Statement, Value};

const INFIX: &str = "$$Lambda$";

/// The flags of `altMetafactory`.
const SERIALIZABLE: i32 = 1;
const MARKERS: i32 = 2;
const BRIDGES: i32 = 4;

pub(super) fn is_lambda_class(name: &str, path: &ClassPath) -> bool {
    name.contains(INFIX) && !path.has(name)
}

/// Makes a body of one block.
#[derive(Default)]
pub(super) struct Builder<'a> {
    body: Body<'a>,
    statements: Vec<Statement<'a>>,
    line: u32,
}

impl<'a> Builder<'a> {
    /// Adds a statement whose result has the type `result`.
    pub(super) fn add(&mut self, operation: Operation<'a>, operands: &[Value], result: &str) -> Option<Value> {
        let result = Kind::of(result).map(|kind| self.body.add_value(kind));
        self.statements.push(Statement { operation, operands: operands.into(), result, offset: 0, line: self.line });
        result
    }

    /// Defines the receiver, if there is one, and the parameters. Returns them in that order.
    pub(super) fn parameters(&mut self, has_receiver: bool, types: &[&str]) -> Vec<Value> {
        let receiver = has_receiver.then(|| (Operation::This, "L", Name::Source("this".into())));
        let others = types
            .iter()
            .enumerate()
            .map(|(position, &ty)| (Operation::Parameter(position), ty, Name::Parameter(position)));
        let define = |(operation, ty, name)| {
            self.add(operation, &[], ty).inspect(|&value| self.body.values[value as usize].name = name)
        };
        receiver.into_iter().chain(others).filter_map(define).collect()
    }

    pub(super) fn finish(self) -> Body<'a> {
        Body { blocks: vec![Block { statements: self.statements, ..Block::default() }], ..self.body }
    }

    /// Converts `value` from the type `from` to the type `to`.
    fn convert(&mut self, value: Value, from: &str, to: &str) -> Option<Value> {
        let boxed = |primitive: &str| {
            descriptor::BOXES.iter().find(|entry| entry.0 == primitive).map(|entry| entry.1.to_owned())
        };
        let method = |class: String, name: String, descriptor: String| Member {
            class: class.into(),
            name: name.into(),
            descriptor: descriptor.into(),
        };
        match (boxed(from), boxed(to)) {
            _ if to == "V" => None,
            (Some(class), None) => {
                let descriptor = format!("({from})L{class};");
                self.add(
                    Operation::Invoke(Invocation::Static, method(class, "valueOf".to_owned(), descriptor)),
                    &[value],
                    to,
                )
            }
            // A `Character` is no `Number`, and is unboxed before it is widened.
            (None, Some(_)) if from == "Ljava/lang/Character;" && to != "C" => self.convert(value, from, "C"),
            (None, Some(class)) => {
                let mut name = String::new();
                descriptor::push_type(to, &mut name);
                let class = if matches!(to, "Z" | "C") { class } else { "java/lang/Number".to_owned() };
                self.add(
                    Operation::Invoke(Invocation::Virtual, method(class, name + "Value", format!("(){to}"))),
                    &[value],
                    to,
                )
            }
            (None, None) if from != to && descriptor::class_name(to) != OBJECT => {
                self.add(Operation::Cast(descriptor::class_name(to).to_owned().into()), &[value], to)
            }
            _ => Some(value),
        }
    }
}

/// What a call site tells the metafactory.
struct Lambda<'a> {
    class: String,
    captured: Vec<&'a str>,
    interfaces: Vec<&'a str>,
    /// The descriptors of the methods to implement.
    descriptors: Vec<&'a str>,
    /// The descriptor that these have at this site, with type arguments filled in.
    instantiated: &'a str,
    kind: u8,
    target: &'a Member<'a>,
}

impl<'a> Lambda<'a> {
    fn read(class: String, site: &'a Dynamic<'_>, arguments: &'a [Constant<'a>]) -> Option<Self> {
        let [
            Constant::MethodType(erased),
            Constant::MethodHandle(kind @ 5..=9, target),
            Constant::MethodType(instantiated),
            rest @ ..,
        ] = arguments
        else {
            return None;
        };
        let (captured, interface) = descriptor::method(&site.descriptor).ok()?;
        let (mut interfaces, mut descriptors) = (vec![descriptor::class_name(interface)], vec![&**erased]);
        if let [Constant::Integer(flags), rest @ ..] = rest {
            interfaces.extend((flags & SERIALIZABLE != 0).then_some("java/io/Serializable"));
            let mut rest = rest.iter();
            for (flag, list) in [(MARKERS, &mut interfaces), (BRIDGES, &mut descriptors)] {
                if flags & flag != 0 {
                    let &Constant::Integer(count) = rest.next()? else { return None };
                    for constant in rest.by_ref().take(count as usize) {
                        let (Constant::Class(text) | Constant::MethodType(text)) = constant else { return None };
                        list.push(text);
                    }
                }
            }
        }
        Some(Self { class, captured: captured.to_vec(), interfaces, descriptors, instantiated, kind: *kind, target })
    }

    fn field(&self, position: usize) -> Member<'a> {
        Member {
            class: self.class.clone().into(),
            name: format!("captured{position}").into(),
            descriptor: self.captured[position].into(),
        }
    }

    fn forwarder(&self, erased: &str, line: u32) -> Option<Body<'a>> {
        let mut builder = Builder { line, ..Builder::default() };
        let ((declared, result), (precise, _)) =
            (descriptor::method(erased).ok()?, descriptor::method(self.instantiated).ok()?);
        let owner = if self.target.class.starts_with('[') {
            self.target.class.to_string()
        } else {
            format!("L{};", self.target.class)
        };
        let (mut wanted, mut returned) = descriptor::method(&self.target.descriptor).ok()?;
        let parameters = builder.parameters(true, &declared);

        let mut given: Vec<(Value, &str)> = Vec::new();
        for (position, &ty) in self.captured.iter().enumerate() {
            given.push((builder.add(Operation::Load(self.field(position)), &parameters[..1], ty)?, ty));
        }
        for ((&value, from), to) in parameters[1..].iter().zip(declared).zip(precise) {
            given.push((builder.convert(value, from, to)?, to));
        }
        let mut operands = Vec::new();
        match self.kind {
            NEW_INVOKE_SPECIAL => operands.extend(builder.add(Operation::New(self.target.class.clone()), &[], &owner)),
            INVOKE_STATIC => {}
            _ => wanted.insert(0, &owner),
        }
        (given.len() == wanted.len()).then_some(())?;
        for ((value, from), to) in given.into_iter().zip(wanted) {
            let are_references = descriptor::is_reference(from) && descriptor::is_reference(to);
            operands.push(if are_references { value } else { builder.convert(value, from, to)? });
        }
        let invocation = match self.kind {
            INVOKE_STATIC => Invocation::Static,
            INVOKE_SPECIAL | NEW_INVOKE_SPECIAL => Invocation::Special,
            _ => Invocation::Virtual,
        };
        let mut value = builder.add(Operation::Invoke(invocation, self.target.clone()), &operands, returned);
        if self.kind == NEW_INVOKE_SPECIAL {
            (value, returned) = (operands.first().copied(), &owner);
        }
        let value = value.and_then(|value| builder.convert(value, returned, result));
        builder.add(Operation::Return, value.as_slice(), "V");
        Some(builder.finish())
    }
}

impl Writer<'_> {
    pub(super) fn lambda(
        &mut self,
        site: &Dynamic<'_>,
        arguments: &[Constant<'_>],
        statement: &Statement<'_>,
        result: Cell,
    ) -> Result<(), Malformed> {
        let Origin { path, class, index, .. } = self.origin;
        let malformed = || format!("at offset {}: the arguments of this lambda do not fit together", statement.offset);
        let lambda = Lambda::read(format!("{}{INFIX}{index}_{}", class.name, statement.offset), site, arguments)
            .ok_or_else(malformed)?;

        let (object, this) = (self.site(&lambda.class, statement), self.facts.type_name(&lambda.class));
        self.facts.add(Relation::Alloc, [self.method, result, object]);
        self.facts.add(Relation::HeapType, [object, this]);
        for (position, &value) in statement.operands.iter().enumerate() {
            if let Some(captured) = self.operand(value) {
                let field = lambda.field(position);
                let field = self.facts.symbol(&descriptor::signature(&field.class, &field.name, &field.descriptor));
                self.facts.add(Relation::Store, [result, field, captured]);
            }
        }
        self.facts.add(Relation::LambdaClass, [this]);
        self.facts.add(Relation::Supertype, [this, this]);
        for name in &lambda.interfaces {
            types::supertypes(this, &path.supertypes(name), self.facts);
            let all = path.get(name).into_iter().chain(path.superinterfaces(name));
            all.filter(|it| types::has_instance_code(it)).for_each(|interface| self.initializes(&interface.name));
        }

        let mut selectors = Vec::new();
        for erased in &lambda.descriptors {
            let signature = descriptor::signature(&lambda.class, &site.name, erased);
            let selector = selectors.push_mut(String::new());
            descriptor::push_member(&site.name, erased, selector);
            types::dispatch(this, [(selector.as_str(), signature.as_str())].into_iter(), self.facts);
            let body = lambda.forwarder(erased, statement.line).ok_or_else(malformed)?;
            let forwarder =
                Writer::new(Origin { signature: &signature, is_forwarder: true, ..self.origin }, &body, self.facts);
            forwarder.facts.add(Relation::Forwarder, [forwarder.method]);
            super::signatures::extract(forwarder.method, &class.name, &site.name, erased, forwarder.facts);
            forwarder.statements()?;
        }
        let mut inherited = path.dispatch_table(OBJECT, &lambda.interfaces);
        inherited.retain(|(selector, _)| selectors.iter().all(|own| own != selector));
        types::dispatch(this, inherited.iter().map(|(selector, target)| (*selector, target.signature())), self.facts);
        if let Some(library) = self.origin.library {
            let ancestors =
                lambda.interfaces.iter().flat_map(|it| path.get(it).into_iter().chain(path.superinterfaces(it)));
            summary::overrides::extract(
                library,
                this,
                ancestors,
                &inherited.into_iter().collect(),
                &selectors,
                self.facts,
            );
            let supertypes = Vec::from_iter(lambda.interfaces.iter().flat_map(|name| path.supertypes(name)));
            summary::types::ancestry(this, &supertypes, self.facts);
        }
        Ok(())
    }
}
