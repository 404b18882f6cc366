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
use super::template::{Place, Template};
use crate::classfile::generics::{Type, Variable};
use crate::classfile::{OBJECT, descriptor};

/// A place that has the type of a variable.
pub(super) struct Occurrence {
    variable: String,
    /// What is taken is in the first. What is given goes to each.
    places: Vec<Place>,
    /// The object and the type parameter, if it is a slot. Nothing goes from a slot to itself.
    slot: Option<(String, usize)>,
}

impl Occurrence {
    pub(super) fn new(variable: &str, Port { places, slot }: Port) -> Self {
        Self { variable: variable.to_owned(), places, slot }
    }
}

/// Where a value is taken from or given to.
#[derive(Clone)]
pub(super) struct Port {
    pub(super) places: Vec<Place>,
    slot: Option<(String, usize)>,
}

impl Port {
    pub(super) fn at(place: &Place) -> Self {
        Self { places: vec![place.clone()], slot: None }
    }

    /// All that can be seen in a slot.
    pub(super) fn seen(object: &Place, slot: &Slot) -> Self {
        Self { places: vec![object.then(slot)], slot: slot.parameter.map(|it| (object.name(), it)) }
    }

    /// What is added to it, and so can be seen too.
    pub(super) fn added(object: &Place, slot: &Slot) -> Self {
        Self { places: vec![object.then(&slot.added()), object.then(slot)], ..Self::seen(object, slot) }
    }
}

/// A template, as it is being derived. `operands`, `take` and `give` have the steps.
pub(super) struct Walk<'a> {
    pub(super) library: Library<'a>,
    pub(super) template: Template,
    pub(super) variables: Vec<Variable>,
    /// That of the member's class.
    pub(super) family: String,
    /// Whose that class is.
    pub(super) maker: &'static str,
    pub(super) is_callback: bool,
    pub(super) is_brief: bool,
    pub(super) reads_arguments: bool,
    /// Where objects are said to come from, unless each call has its own.
    pub(super) origin: Option<Cow<'static, str>>,
    /// The object that stands for the result.
    pub(super) made: Option<Place>,
    /// The receiver and its class, unless the signature is not followed for it.
    pub(super) receiver: Option<(Place, String)>,
    /// The receiver, if it can keep what it is given.
    pub(super) keeper: Option<Place>,
    /// The operands that have no type arguments, with their classes.
    pub(super) plain: Vec<(Place, String)>,
    pub(super) taken: Vec<Occurrence>,
    pub(super) given: Vec<Occurrence>,
    /// The variables whose objects the library makes, unless it is given some.
    pub(super) named: Vec<String>,
    /// Those of them that a token names, as `T` in `Class<T>`.
    pub(super) tokens: Vec<String>,
    /// The variables whose bounds are being followed.
    pub(super) expanding: Vec<String>,
    pub(super) inherited_depth: usize,
    pub(super) objects: Vec<String>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(library: Library<'a>, class: &str, is_callback: bool) -> Self {
        Self {
            library,
            template: Template::default(),
            variables: Vec::new(),
            family: library.family(class),
            maker: library.maker(class),
            is_callback,
            is_brief: false,
            reads_arguments: false,
            origin: None,
            made: None,
            receiver: None,
            keeper: None,
            plain: Vec::new(),
            taken: Vec::new(),
            given: Vec::new(),
            named: Vec::new(),
            tokens: Vec::new(),
            expanding: Vec::new(),
            inherited_depth: 0,
            objects: Vec::new(),
        }
    }

    /// Sends what is taken as each variable to where it is given. If a token is all that is known of a variable, as in
    /// `<T> T unwrap(Class<T>)`, the JDK makes its objects.
    pub(super) fn connect(&mut self) {
        let is_supplied = |name: &String| self.supplied_places(name).next().is_some();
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

    /// Where the caller's objects of a variable are taken from.
    pub(super) fn supplied_places(&self, name: &str) -> impl Iterator<Item = &Place> {
        let is_made = |place: &Place| self.objects.iter().any(|it| place.root.starts_with(it));
        self.taken.iter().filter(move |it| it.variable == name).map(|it| &it.places[0]).filter(move |it| !is_made(it))
    }

    /// Where objects of a variable are given to.
    pub(super) fn given_places(&self, name: &str) -> impl Iterator<Item = &Place> {
        self.given.iter().filter(move |it| it.variable == name).flat_map(|it| &it.places)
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

    /// The store of all that this family of the JDK has been given as an `Object`.
    pub(super) fn anything(&self) -> Place {
        Place::local(&format!("@objects of {}", self.family))
    }

    pub(super) fn bounds(&self, name: &str) -> Vec<Type> {
        self.variables.iter().find(|it| it.name == name).map(|it| it.bounds.clone()).unwrap_or_default()
    }
}
