//! From a signature to statements.
//!
//! Each type in a signature is one that the JDK *takes*, as that of an argument, or *gives*, as that of a result. Inside
//! `? super` the two change places. Whatever it takes as a type variable may be what it gives as the same variable:
//!
//! ```text
//! <R> Stream<R> map(Function<? super T, ? extends R> arg0)     arg0.input = this.elements
//!                                                              made.elements = arg0.output
//! ```
//!
//! A view such as `subList` passes writes back to its list. So a slot has a second field for what was *added* to the object
//! itself, and only that is passed back. Otherwise two lists would mix as soon as one call took a view of both.

use std::borrow::Cow;

use super::library::{Library, Slot};
use super::template::{Place, Template, Word};
use crate::classfile::generics::{Argument, Type, Variable};
use crate::classfile::{Class, OBJECT, descriptor};
use crate::facts::Relation;
use crate::models::ClassTrait;

const COMPARABLE: &str = "java/lang/Comparable";
/// How deeply the objects that a class holds from the start are followed.
const MAX_INHERITED: usize = 2;

/// A place that has the type of a variable.
struct Occurrence {
    variable: String,
    /// What is taken is in the first. What is given goes to each.
    places: Vec<Place>,
    /// The object and the type parameter, if it is a slot. Nothing goes from a slot to itself.
    slot: Option<(String, usize)>,
}

/// Where a value is taken from or given to.
#[derive(Clone)]
struct Port {
    places: Vec<Place>,
    slot: Option<(String, usize)>,
}

impl Port {
    fn at(place: &Place) -> Self {
        Self { places: vec![place.clone()], slot: None }
    }

    /// All that can be seen in a slot.
    fn seen(object: &Place, slot: &Slot) -> Self {
        Self { places: vec![object.then(slot)], slot: slot.parameter.map(|it| (object.name(), it)) }
    }

    /// What is added to it, and so can be seen too.
    fn added(object: &Place, slot: &Slot) -> Self {
        Self { places: vec![object.then(&slot.added()), object.then(slot)], ..Self::seen(object, slot) }
    }
}

pub(super) struct Walk<'a> {
    pub(super) library: Library<'a>,
    pub(super) template: Template,
    pub(super) variables: Vec<Variable>,
    pub(super) is_callback: bool,
    pub(super) is_brief: bool,
    pub(super) reads_arguments: bool,
    /// Where objects are said to come from, unless each call has its own.
    pub(super) origin: Option<Cow<'static, str>>,
    /// The object that stands for the result.
    pub(super) made: Option<Place>,
    /// The receiver, if it can keep what it is given.
    keeper: Option<Place>,
    /// The operands that have no type arguments, with their classes.
    plain: Vec<(Place, String)>,
    taken: Vec<Occurrence>,
    given: Vec<Occurrence>,
    /// The variables that a token names, as `T` in `Class<T>`.
    named: Vec<String>,
    /// The variables whose bounds are being followed.
    expanding: Vec<String>,
    inherited_depth: usize,
    objects: Vec<String>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(library: Library<'a>, is_callback: bool) -> Self {
        Self {
            library,
            template: Template::default(),
            variables: Vec::new(),
            is_callback,
            is_brief: false,
            reads_arguments: false,
            origin: None,
            made: None,
            keeper: None,
            plain: Vec::new(),
            taken: Vec::new(),
            given: Vec::new(),
            named: Vec::new(),
            expanding: Vec::new(),
            inherited_depth: 0,
            objects: Vec::new(),
        }
    }

    pub(super) fn receiver(&mut self, this: &Place, class: &Class, only_reads: bool) {
        let library = self.library;
        let (variables, slots) = (library.generics(class).variables, library.slots(&class.name));
        if slots.is_empty() {
            self.named.extend(variables.iter().map(|it| it.name.clone()));
            self.plain.push((this.clone(), class.name.to_string()));
        }
        let only_reads = only_reads || library.is(ClassTrait::ReadOnly, &class.name);
        for (Variable { name, .. }, slots) in variables.iter().zip(&slots) {
            for slot in slots {
                let (seen, added) = (Port::seen(this, slot), Port::added(this, slot));
                let (taken, given) = if self.is_callback { (added, seen) } else { (seen, added) };
                self.taken.push(Occurrence::new(name, taken));
                if self.is_callback || !only_reads {
                    self.given.push(Occurrence::new(name, given));
                }
            }
        }
        let is_value = library.is_value(&class.name);
        if !self.is_callback && !(is_value && library.is_final(&class.name)) {
            self.hand(this, true);
        }
        if !self.is_brief && !is_value {
            self.keeper = Some(this.clone());
            let this = self.template.read(this);
            self.template.add(Relation::SummaryKeeps, [this]);
        }
    }

    pub(super) fn argument(&mut self, place: &Place, ty: &Type) {
        if self.is_callback {
            return self.give(&Port::at(place), ty);
        }
        self.take(&Port::at(place), ty);
        if let Type::Class(class, _) = ty {
            self.plain.push((place.clone(), class.clone()));
        }
    }

    pub(super) fn result(&mut self, ty: &Type) {
        let result = Place::local("result");
        match ty {
            _ if self.is_callback => return self.take(&Port::at(&result), ty),
            Type::Class(class, arguments) if class != OBJECT && !self.library.is_value(class) => {
                let made = self.give_object(&Port::at(&result), class, arguments);
                let variable = self.template.read(&made);
                self.template.add(Relation::SummaryKeeps, [variable]);
                self.made = Some(made);
                // A builder returns itself, and a formatter the buffer that it is given.
                let is_generic = !self.library.slots(class).is_empty();
                for (operand, _) in self.plain.iter().filter(|it| it.1 == *class && !is_generic) {
                    self.template.flow(operand, &result);
                }
            }
            Type::Array(element) => self.made = Some(self.give_array(&Port::at(&result), ty, element)),
            Type::Variable(name) => {
                self.named.push(name.clone());
                self.give(&Port::at(&result), ty);
            }
            _ => self.give(&Port::at(&result), ty),
        }
    }

    pub(super) fn throws(&mut self, ty: &Type) {
        let thrown = Place::local("thrown");
        if let Type::Class(class, _) = ty {
            let exception = self.shared(class, "the JDK".into());
            let cause = exception.then(&self.library.slot("cause"));
            for from in [Place::local("raised"), self.shared("java/lang/Throwable", "the JDK".into())] {
                self.template.flow(&from, &cause);
            }
            let exception = self.template.read(&exception);
            return self.template.add(Relation::SummaryThrows, [exception]);
        }
        self.give(&Port::at(&thrown), ty);
        self.template.add(Relation::SummaryThrows, [Word::Variable(thrown.root)]);
    }

    /// Sends what is taken as each variable to where it is given. If a token is all that is known of a variable, as in
    /// `<T> T unwrap(Class<T>)`, the JDK makes its objects.
    pub(super) fn connect(&mut self) {
        let is_supplied = |name: &String| {
            self.taken.iter().any(|it| it.variable == *name && !self.objects.contains(&it.places[0].root))
        };
        let unsupplied = self.given.iter().filter(|it| self.named.contains(&it.variable) && !is_supplied(&it.variable));
        for (name, places) in Vec::from_iter(unsupplied.map(|it| (it.variable.clone(), it.places.clone()))) {
            let bound = Type::class(&self.erasure(&Type::Variable(name)));
            self.give(&Port { places, slot: None }, &bound);
        }
        for from in &self.taken {
            let fits = |to: &&Occurrence| to.variable == from.variable && (to.slot.is_none() || to.slot != from.slot);
            for to in self.given.iter().filter(fits).flat_map(|to| &to.places) {
                self.template.flow(&from.places[0], to);
            }
        }
    }

    /// The name, with slashes, of the class or array that the JVM sees.
    pub(super) fn erasure(&self, ty: &Type) -> String {
        match ty {
            Type::Primitive(letter) => letter.to_string(),
            Type::Class(name, _) => name.clone(),
            Type::Array(element) if matches!(**element, Type::Primitive(_)) => format!("[{}", self.erasure(element)),
            Type::Array(element) => descriptor::array_of(&self.erasure(element)),
            Type::Variable(name) => match self.bounds(name).first() {
                Some(Type::Class(name, _)) => name.clone(),
                _ => OBJECT.to_owned(),
            },
        }
    }

    fn bounds(&self, name: &str) -> Vec<Type> {
        self.variables.iter().find(|it| it.name == name).map(|it| it.bounds.clone()).unwrap_or_default()
    }

    fn take(&mut self, port: &Port, ty: &Type) {
        let place = &port.places[0];
        match ty {
            Type::Primitive(_) => {}
            Type::Variable(name) => {
                self.taken.push(Occurrence::new(name, port.clone()));
                if !self.expanding.contains(name) {
                    self.expanding.push(name.clone());
                    for bound in self.bounds(name).iter().filter(|it| **it != Type::class(OBJECT)) {
                        self.take(port, bound);
                    }
                    self.expanding.pop();
                }
            }
            Type::Array(element) => self.take(&Port::at(&place.then(&Slot::plain("[]"))), element),
            Type::Class(class, _) if class == OBJECT => self.take_anything(place),
            Type::Class(class, _) if class == COMPARABLE => self.call(COMPARABLE, "compareTo", &[place, place], None),
            Type::Class(class, arguments) => self.take_object(place, class, arguments),
        }
    }

    /// All that can be done with an `Object` is to keep it, to call its methods, or to find out that it is more.
    fn take_anything(&mut self, place: &Place) {
        if !self.is_callback {
            self.call(OBJECT, "toString", &[place], None);
            self.call(OBJECT, "hashCode", &[place], None);
            self.call(OBJECT, "equals", &[place, place], None);
        }
        if !self.is_brief {
            self.hand(place, true);
            self.template.flow(place, &Place::local("@objects"));
            self.keep(place);
        }
    }

    fn take_object(&mut self, place: &Place, class: &str, arguments: &[Argument]) {
        let (library, slots) = (self.library, self.library.slots(class));
        if library.is(ClassTrait::Token, class) {
            let named = arguments.iter().filter_map(Argument::ty);
            return self
                .named
                .extend(named.filter_map(|it| if let Type::Variable(name) = it { Some(name.clone()) } else { None }));
        }
        if library.is_value(class) && library.is_final(class) {
            return;
        }
        self.hand(place, !self.is_brief);
        if slots.is_empty() && !self.is_brief {
            self.keep(place);
        }
        let is_collection = library.is_collection(class);
        let is_read_only = library.is(ClassTrait::ReadOnly, class) || is_collection && self.reads_arguments;
        for (position, slot) in slots.iter().enumerate().flat_map(|(n, slots)| slots.iter().map(move |it| (n, it))) {
            let (seen, added) = (Port::seen(place, slot), Port::added(place, slot));
            match arguments.get(position).unwrap_or(&Argument::Any) {
                Argument::Exact(ty) => {
                    self.take(&seen, ty);
                    // A method that takes a `List<String>` does not add to it, but one that takes a `Consumer<String>` does.
                    if !is_read_only && (ty.has_variables() || !is_collection) {
                        self.give(&added, ty);
                    }
                }
                Argument::Extends(ty) => self.take(&seen, ty),
                Argument::Super(ty) => self.give(&added, ty),
                Argument::Any if self.is_brief => {}
                Argument::Any => self.take_anything(&seen.places[0]),
            }
        }
    }

    fn keep(&mut self, place: &Place) {
        if let Some(keeper) = &self.keeper {
            self.template.flow(place, &keeper.then(&Slot::plain("kept")));
        }
        self.share(place);
    }

    pub(super) fn share(&mut self, place: &Place) {
        let variable = self.template.read(place);
        self.template.add(Relation::SummaryShares, [variable]);
    }

    /// The JDK may call what these objects override: now, and later too if it `keeps` them.
    pub(super) fn hand(&mut self, place: &Place, keeps: bool) {
        let words = [self.template.read(place), Word::Text(if keeps { "keeps" } else { "borrows" }.to_owned())];
        self.template.add(Relation::SummaryHands, words);
    }

    /// Calls the method of a class that has this name, and a parameter that is a reference for each operand but the first.
    pub(super) fn call(&mut self, class: &str, name: &str, operands: &[&Place], result: Option<&Place>) {
        let Some(class) = self.library.class(class) else { return };
        let positions = |descriptor: &str| {
            let parameters = descriptor::method(descriptor).unwrap_or_default().0;
            Vec::from_iter((0..).zip(parameters).filter(|it| descriptor::is_reference(it.1)).map(|it| it.0))
        };
        let fits = |descriptor: &str| positions(descriptor).len() + 1 == operands.len();
        let Some(member) = class.methods.iter().find(|it| *it.name == *name && fits(&it.descriptor)) else { return };
        let selector = Word::Text(crate::resolve::Found { class, member }.selector().to_owned());
        let receiver = self.template.read(operands[0]);
        self.template.add(Relation::SummaryCall, [receiver, selector.clone()]);
        for (position, operand) in positions(&member.descriptor).into_iter().zip(&operands[1..]) {
            let argument = self.template.read(operand);
            self.template.add(Relation::SummaryArgument, [selector.clone(), Word::Number(position), argument]);
        }
        if let Some(result) = result {
            let result = self.template.leading_to(result, &format!("result of {name}"));
            self.template.add(Relation::SummaryResult, [selector, result]);
        }
    }

    fn give(&mut self, port: &Port, ty: &Type) {
        match ty {
            Type::Primitive(_) => {}
            Type::Class(class, _) if class == "java/lang/Void" => {}
            Type::Variable(name) => self.given.push(Occurrence::new(name, port.clone())),
            Type::Array(element) => _ = self.give_array(port, ty, element),
            Type::Class(class, _) if class == OBJECT => self.give_anything(port),
            Type::Class(class, arguments) => _ = self.give_object(port, class, arguments),
        }
    }

    fn give_anything(&mut self, port: &Port) {
        for to in &port.places {
            let to_variable = self.template.leading_to(to, "anything");
            self.template
                .add(Relation::SummaryObject, [to_variable, Word::Shared(OBJECT.to_owned(), "the JDK".into())]);
            if !self.is_brief {
                self.template.flow(&Place::local("@objects"), to);
            }
            if let Some(keeper) = &self.keeper {
                self.template.flow(&keeper.then(&Slot::plain("kept")), to);
            }
        }
    }

    fn give_array(&mut self, port: &Port, ty: &Type, element: &Type) -> Place {
        let array = self.make(&self.erasure(ty));
        port.places.iter().for_each(|to| self.template.flow(&array, to));
        self.give(&Port::at(&array.then(&Slot::plain("[]"))), element);
        array
    }

    fn give_object(&mut self, port: &Port, class: &str, arguments: &[Argument]) -> Place {
        let (library, slots) = (self.library, self.library.slots(class));
        let object = self.make(class);
        for to in &port.places {
            self.template.flow(&object, to);
            if slots.is_empty() && !library.is_final(class) && !self.is_brief {
                let words =
                    [self.template.leading_to(to, &format!("any {}", object.root)), Word::Type(class.to_owned())];
                self.template.add(Relation::SummaryRecalls, words);
            }
            if let Some(keeper) = self.keeper.as_ref().filter(|_| slots.is_empty() && !library.is_value(class)) {
                self.template.filter(&keeper.then(&Slot::plain("kept")), to, class);
            }
        }
        let is_read_only = library.is(ClassTrait::ReadOnly, class);
        for (position, slot) in slots.iter().enumerate().flat_map(|(n, slots)| slots.iter().map(move |it| (n, it))) {
            let (seen, added) = (Port::seen(&object, slot), Port::added(&object, slot));
            match arguments.get(position).unwrap_or(&Argument::Any) {
                Argument::Exact(ty) => {
                    self.give(&seen, ty);
                    if !is_read_only && (ty.has_variables() || !library.is_collection(class)) {
                        self.take(&added, ty);
                    }
                }
                Argument::Extends(ty) => self.give(&seen, ty),
                Argument::Super(ty) => self.take(&added, ty),
                Argument::Any => {
                    let words = [
                        self.template.leading_to(&seen.places[0], "unknown"),
                        Word::Shared(OBJECT.to_owned(), "the JDK".into()),
                    ];
                    self.template.add(Relation::SummaryObject, words);
                }
            }
        }
        if let Some(class) = library.class(class) {
            self.inherit(&object, class, true);
        }
        object
    }

    /// Fills the slots whose types the class has fixed: a `Path` is an `Iterable<Path>`. A new `Properties` is empty, so
    /// slots of the type Object are filled only if the JDK has made the object.
    pub(super) fn inherit(&mut self, object: &Place, class: &Class, is_from_jdk: bool) {
        if self.inherited_depth == MAX_INHERITED {
            return;
        }
        self.inherited_depth += 1;
        let library = self.library;
        for parent in library.lineage(&class.name).flat_map(|it| library.generics(it).parents) {
            let Type::Class(parent, arguments) = &parent else { continue };
            for (argument, slots) in arguments.iter().zip(library.slots(parent)) {
                let Argument::Exact(ty @ Type::Class(fixed, _)) = argument else { continue };
                for slot in &slots {
                    match fixed.as_str() {
                        OBJECT if !is_from_jdk => {}
                        OBJECT => self.give(&Port::seen(object, slot), ty),
                        _ if library.lineage(&class.name).any(|it| *it.name == *fixed) => {
                            self.template.flow(object, &object.then(slot));
                        }
                        _ if !ty.has_variables() => self.give(&Port::seen(object, slot), ty),
                        _ => {}
                    }
                }
            }
        }
        self.inherited_depth -= 1;
    }

    /// A variable with an object that the JDK makes.
    pub(super) fn make(&mut self, class: &str) -> Place {
        let is_generic = class.starts_with('[') || !self.library.slots(class).is_empty();
        match &self.origin {
            _ if class == OBJECT || self.library.is_value(class) => return self.shared(class, "the JDK".into()),
            Some(origin) if !is_generic || origin != "the JDK" => return self.shared(class, origin.clone()),
            _ => {}
        }
        let name = format!("new {}", descriptor::java_name(class));
        let earlier = self.objects.iter().filter(|it| it.split(" #").next() == Some(&name)).count();
        let name = if earlier == 0 { name } else { format!("{name} #{}", earlier + 1) };
        let words = [Word::Variable(name.clone()), Word::Type(class.to_owned()), Word::Text(name.clone())];
        self.template.add(Relation::SummaryNew, words);
        Place::local(self.objects.push_mut(name))
    }

    fn shared(&mut self, class: &str, origin: Cow<'static, str>) -> Place {
        let name = descriptor::java_name(class);
        self.template
            .add(Relation::SummaryObject, [Word::Variable(name.clone()), Word::Shared(class.to_owned(), origin)]);
        Place::local(&name)
    }
}

impl Occurrence {
    fn new(variable: &str, Port { places, slot }: Port) -> Self {
        Self { variable: variable.to_owned(), places, slot }
    }
}
