//! The classes of the JDK and of summarised dependencies, as their signatures and the models describe them.

use crate::ClassPath;
use crate::classfile::generics::{Argument, ClassSignature, MethodSignature, Type};
use crate::classfile::{Class, Declaration, Flags, descriptor};
use crate::models::{ClassTrait, Effect, Models, Subject};
use crate::resolve::Found;

/// The class of the fields that stand for slots and stores. No class can have this name.
const OWNER: &str = "the JDK";

/// Who makes the objects that summaries give. Their names say so.
pub(super) const JDK: &str = "the JDK";
pub(super) const DEPENDENCY: &str = "a dependency";

#[derive(Clone, Copy)]
pub(crate) struct Library<'a> {
    pub(crate) path: &'a ClassPath,
    pub(crate) models: &'a Models,
}

/// Where an object keeps the values of a type parameter, or what a model says that it keeps.
#[derive(Clone, PartialEq)]
pub(super) struct Slot {
    pub(super) name: String,
    pub(super) field: String,
    /// The position of the type parameter in the class that first declares it.
    pub(super) parameter: Option<usize>,
}

impl Slot {
    pub(super) fn plain(name: &str) -> Self {
        let field = if name == "[]" { name.to_owned() } else { format!("<{OWNER}: java.lang.Object {name}>") };
        Self { name: name.to_owned(), field, parameter: None }
    }

    fn of_parameter(name: &str, position: usize) -> Self {
        Self { parameter: Some(position), ..Self::plain(name) }
    }

    /// The part that was put in this object itself, and is not only seen through it.
    pub(super) fn added(&self) -> Self {
        Self::plain(&format!("{}-added", self.name))
    }
}

impl<'a> Library<'a> {
    pub(super) fn class(self, name: &str) -> Option<&'a Class> {
        self.path.find(name).filter(|_| !self.path.is_application(name))
    }

    /// The method or field with this signature.
    pub(super) fn member(self, signature: &str) -> Option<Found<'a>> {
        let class = self.class(&descriptor::from_java(signature.strip_prefix('<')?.split_once(": ")?.0))?;
        let mut candidates = class.methods.iter().chain(&class.fields).filter(|it| signature.contains(&*it.name));
        Some(Found { class, member: candidates.find(|member| class.signature(member) == signature)? })
    }

    /// The class, its superclasses in order, and its interfaces.
    pub(super) fn lineage(self, name: &str) -> impl Iterator<Item = &'a Class> + use<'a> {
        self.path.superclasses(name).chain(self.path.superinterfaces(name))
    }

    pub(super) fn is(self, wanted: ClassTrait, name: &str) -> bool {
        self.models.is(wanted, &descriptor::java_name(name))
    }

    pub(super) fn family(self, name: &str) -> String {
        self.models.family(&descriptor::java_name(name))
    }

    /// Whose class it is. An array goes by its elements.
    pub(super) fn maker(self, name: &str) -> &'static str {
        let element = name.trim_start_matches('[');
        let class = if element == name { name } else { descriptor::class_name(element) };
        if self.path.is_dependency(class) && !self.path.is_application(class) { DEPENDENCY } else { JDK }
    }

    pub(super) fn is_value(self, name: &str) -> bool {
        self.is(ClassTrait::Value, name) || self.path.is_subclass(name, "java/lang/Enum")
    }

    pub(super) fn is_collection(self, name: &str) -> bool {
        self.lineage(name).any(|it| matches!(&*it.name, "java/lang/Iterable" | "java/util/Map"))
    }

    /// Whether it is a collection, or shows the contents of one as an iterator does.
    pub(super) fn is_container(self, name: &str) -> bool {
        self.is_collection(name) || self.lineage(name).any(|it| self.is(ClassTrait::ReadOnly, &it.name))
    }

    pub(super) fn is_final(self, name: &str) -> bool {
        self.class(name).is_none_or(|class| class.flags.has(Flags::FINAL))
    }

    pub(super) fn generics(self, class: &Class) -> ClassSignature {
        class.generic_signature(None).and_then(|text| ClassSignature::parse(&text)).unwrap_or_default()
    }

    /// The slots of each type parameter. A parameter that is passed to a parent has the parent's slots, so that
    /// `ArrayList<E>` and `Iterable<T>` agree. That of `UnaryOperator<T>` has both of `Function<T, T>`.
    pub(super) fn slots(self, name: &str) -> Vec<Vec<Slot>> {
        let Some(class) = self.class(name).filter(|_| !self.is(ClassTrait::Token, name)) else { return Vec::new() };
        let ClassSignature { variables, parents } = self.generics(class);
        let mut slots = vec![Vec::new(); variables.len()];
        for parent in parents.iter().filter(|_| !variables.is_empty()) {
            let Type::Class(parent, arguments) = parent else { continue };
            // No JVM checks a signature, so it may name any class as a parent.
            if !class.parents().any(|it| it == parent) || self.lineage(parent).any(|it| *it.name == *name) {
                continue;
            }
            for (argument, inherited) in arguments.iter().zip(self.slots(parent)) {
                let Argument::Exact(Type::Variable(passed)) = argument else { continue };
                let Some(position) = variables.iter().position(|it| it.name == *passed) else { continue };
                let own: &mut Vec<Slot> = &mut slots[position];
                own.extend(Vec::from_iter(inherited.into_iter().filter(|it| !own.contains(it))));
            }
        }
        let class = descriptor::java_name(name);
        for (position, (variable, own)) in variables.iter().zip(&mut slots).enumerate().filter(|it| it.1.1.is_empty()) {
            let named = self.models.slots.iter().find(|it| it.class == class && it.member == variable.name);
            let name =
                named.map_or_else(|| format!("{class}.{}", variable.name).replace('.', "-"), |it| it.name.clone());
            own.push(Slot::of_parameter(&name, position));
        }
        slots
    }

    /// The slot that a model calls `name`.
    pub(super) fn slot(self, name: &str) -> Slot {
        let declared = self.models.slots.iter().filter(|it| it.name == name).find_map(|it| {
            let class = self.class(&descriptor::from_java(&it.class))?;
            if let Some(field) = class.fields.iter().find(|field| *field.name == it.member) {
                return Some(Slot { field: class.signature(field).to_owned(), ..Slot::plain(name) });
            }
            let position = self.generics(class).variables.iter().position(|variable| variable.name == it.member)?;
            Some(Slot::of_parameter(name, position))
        });
        declared.unwrap_or_else(|| Slot::plain(name))
    }

    /// The signature of a member, and the class whose type variables it uses. A method that has only a descriptor takes
    /// the signature of one that it overrides, as `Properties.get` does. A field is a getter, or a setter if `is_written`.
    pub(super) fn signature(self, found: Found<'a>, is_written: bool) -> Option<(&'a Class, MethodSignature)> {
        let Found { class, member } = found;
        if !member.descriptor.starts_with('(') {
            let ty = class.generic_signature(Some(member)).unwrap_or((&*member.descriptor).into());
            let text = if is_written { format!("({ty})V") } else { format!("(){ty}") };
            return Some((class, MethodSignature::parse(&text)?));
        }
        let plain = MethodSignature::parse(&member.descriptor)?;
        let count = plain.parameters.len();
        let overrides = !member.flags.has(Flags::STATIC | Flags::PRIVATE) && &*member.name != "<init>";
        // That of an inner class's constructor leaves parameters out.
        let generic = |class: &'a Class, method: &Declaration| {
            let signature = MethodSignature::parse(&class.generic_signature(Some(method))?)?;
            (signature.parameters.len() == count).then_some((class, signature))
        };
        let lineage = || self.lineage(&class.name).take(if overrides { usize::MAX } else { 1 });
        // A map such as `Properties` repeats the methods of `Map`, with classes in the place of their variables.
        let is_fixed_map = lineage().any(|it| &*it.name == "java/util/Map") && self.slots(&class.name).is_empty();
        let parents = lineage().filter(|it| is_fixed_map && !self.slots(&it.name).is_empty());
        let namesakes = parents.flat_map(|it| it.methods.iter().map(move |method| (it, method)));
        let mut namesakes = namesakes.filter(|it| it.1.name == member.name && !it.1.flags.has(Flags::STATIC));
        let (declaring, mut signature) = namesakes
            .find_map(|(class, method)| generic(class, method))
            .or_else(|| lineage().find_map(|it| generic(it, it.method(&member.name, &member.descriptor)?)))
            .unwrap_or((class, plain));
        if signature.throws.is_empty() {
            signature.throws = class.exceptions(member).unwrap_or_default().iter().map(|it| Type::class(it)).collect();
        }
        Some((declaring, signature))
    }

    pub(super) fn effects(self, Found { class, member }: Found<'a>, is_callback: bool) -> Vec<&'a Effect> {
        self.as_subject(class, member, |subject| self.models.effects(subject, is_callback))
    }

    /// The method of a class that has this name, and so many parameters that are references.
    pub(super) fn callee(self, class: &str, name: &str, references: usize) -> Option<Found<'a>> {
        let class = self.class(class)?;
        let fits = |it: &&Declaration| *it.name == *name && reference_positions(it).len() == references;
        Some(Found { class, member: class.methods.iter().find(fits)? })
    }

    pub(super) fn as_subject<T>(self, class: &Class, member: &Declaration, then: impl FnOnce(&Subject<'_>) -> T) -> T {
        // A model is compared with classes that the program never needs, so their ancestors must not count as missing.
        let (mut lineage, mut next) = (vec![class], 0);
        while let Some(&child) = lineage.get(next) {
            for parent in child.parents().filter_map(|name| self.path.peek(name)) {
                if !lineage.iter().any(|it| it.name == parent.name) {
                    lineage.push(parent);
                }
            }
            next += 1;
        }
        let classes = Vec::from_iter(lineage.iter().map(|it| descriptor::java_name(&it.name)));
        let mut parameters = String::new();
        descriptor::push_parameters(&descriptor::method(&member.descriptor).unwrap_or_default().0, &mut parameters);
        then(&Subject { classes: &classes, name: &member.name, parameters: parameters.trim_matches(['(', ')']) })
    }
}

/// The positions of a method's parameters that are references.
pub(super) fn reference_positions(method: &Declaration) -> Vec<u32> {
    let parameters = descriptor::method(&method.descriptor).unwrap_or_default().0;
    (0..).zip(parameters).filter(|it| descriptor::is_reference(it.1)).map(|it| it.0).collect()
}
