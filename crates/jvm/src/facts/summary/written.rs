//! From written models to statements.

use super::template::{Place, Word};
use super::walk::Walk;
use crate::classfile::generics::Type;
use crate::classfile::{OBJECT, descriptor};
use crate::facts::Relation;
use crate::models::{self, Effect};

/// What the names of a model mean for one member.
pub(super) struct Operands {
    this: Place,
    /// Those that are references.
    pub(super) arguments: Vec<(Place, Type)>,
    pub(super) result: Option<Type>,
}

impl Operands {
    pub(super) fn new(this: Place) -> Self {
        Self { this, arguments: Vec::new(), result: None }
    }

    /// The variables that a name stands for, each with its type if that is known. There are none if the member lacks
    /// such an operand, so one entry can be about several overloads.
    fn roots(&self, walk: &Walk<'_>, place: &models::Place) -> Vec<(Place, Option<&Type>)> {
        let arguments = self.arguments.iter().map(|(place, ty)| (place.clone(), Some(ty)));
        let is_value = |ty: Option<&Type>| matches!(ty, Some(Type::Class(class, _)) if walk.library.is_value(class));
        match place.root.as_str() {
            "this" => vec![(self.this.clone(), None)],
            "args" => arguments.filter(|it| !is_value(it.1)).collect(),
            "objects" => arguments.filter(|it| it.1 == Some(&Type::class(OBJECT))).collect(),
            "last" => self.arguments.last().map(|(place, ty)| (place.clone(), Some(ty))).into_iter().collect(),
            "result" if matches!(self.result, Some(Type::Primitive(_))) => Vec::new(),
            // The result may hold what the application's own methods return at the same call.
            "result" => match walk.made.as_ref().filter(|_| !place.slots.is_empty()) {
                Some(made) => vec![(made.clone(), None)],
                None => vec![(Place::local("result"), self.result.as_ref())],
            },
            name if models::argument_position(name).is_some() => arguments.filter(|it| it.0.root == name).collect(),
            name => vec![(Place::local(name), None)],
        }
    }

    fn sources(&self, walk: &Walk<'_>, place: &models::Place) -> Vec<Place> {
        let follow = |root: Place| place.slots.iter().fold(root, |base, slot| base.then(&walk.library.slot(slot)));
        self.roots(walk, place).into_iter().map(|it| follow(it.0)).collect()
    }

    /// What is put in a slot is added to it, unless the object is the result.
    fn sinks(&self, walk: &Walk<'_>, place: &models::Place) -> Vec<Place> {
        let mut sinks = self.sources(walk, place);
        let Some((last, rest)) = place.slots.split_last() else { return sinks };
        let last = walk.library.slot(last);
        if last.parameter.is_some() && (place.root != "result" || walk.is_callback) {
            let bases = self.sources(walk, &models::Place { root: place.root.clone(), slots: rest.to_vec() });
            sinks.extend(bases.iter().map(|base| base.then(&last.added())));
        }
        sinks
    }

    /// An operand gets only the objects of its type.
    fn send(&self, walk: &mut Walk<'_>, from: &Place, to: &models::Place) {
        if !to.slots.is_empty() {
            return self.sinks(walk, to).iter().for_each(|to| walk.template.flow(from, to));
        }
        for (to, ty) in self.roots(walk, to) {
            match ty.map(|ty| walk.erasure(ty)).filter(|class| class != OBJECT) {
                Some(class) => walk.template.filter(from, &to, &class),
                None => walk.template.flow(from, &to),
            }
        }
    }
}

pub(super) fn apply(walk: &mut Walk<'_>, operands: &Operands, effect: &Effect) {
    match effect {
        Effect::Ignore(_) | Effect::Reads(_) | Effect::Brief | Effect::Keeps => {}
        Effect::Async => walk.template.add(Relation::SummaryAsync, []),
        Effect::Flow(from, to) => operands.sources(walk, from).iter().for_each(|from| operands.send(walk, from, to)),
        Effect::Hand(place) => operands.sources(walk, place).iter().for_each(|it| walk.hand(it, !walk.is_brief)),
        Effect::Share(place) => operands.sources(walk, place).iter().for_each(|it| walk.share(it)),
        Effect::Throw(place) => {
            for place in operands.sources(walk, place) {
                let thrown = walk.template.read(&place);
                walk.template.add(Relation::SummaryThrows, [thrown]);
            }
        }
        Effect::Make(class, to) => {
            let class = descriptor::from_java(class);
            if class.starts_with('[') || walk.library.class(&class).is_some() {
                let object = walk.make(&class);
                operands.send(walk, &object, to);
            }
        }
        Effect::Renew(from, to) => {
            for from in operands.sources(walk, from) {
                let renewed = Place::local(&format!("new {}", from.name()));
                let words = [walk.template.read(&renewed), walk.template.read(&from)];
                walk.template.add(Relation::SummaryRenews, words);
                operands.send(walk, &renewed, to);
            }
        }
        Effect::Find(class, to) => {
            let result = operands.result.as_ref().map(|ty| walk.erasure(ty)).unwrap_or_default();
            let class = descriptor::from_java(class).replace('%', &result);
            let found = Place::local(&format!("found {}", descriptor::java_name(&class)));
            let words = [walk.template.read(&found), Word::Type(class)];
            walk.template.add(Relation::SummaryFinds, words);
            match to {
                Some(to) => operands.send(walk, &found, to),
                None => {
                    walk.hand(&found, true);
                    walk.share(&found);
                }
            }
        }
        Effect::Call { method: (class, name), operands: places, result } => {
            let answer = Place::local(&format!("answer of {name}"));
            let places = Vec::from_iter(places.iter().map(|place| operands.sources(walk, place)));
            let choices = places.iter().map(Vec::len).max().filter(|_| places.iter().all(|it| !it.is_empty()));
            // A selector is called once at a call, so all receivers meet all arguments.
            for choice in 0..choices.unwrap_or(0) {
                let chosen = Vec::from_iter(places.iter().map(|it| &it[choice % it.len()]));
                walk.call(&descriptor::from_java(class), name, &chosen, result.as_ref().map(|_| &answer));
            }
            result.iter().for_each(|result| operands.send(walk, &answer, result));
        }
    }
}
