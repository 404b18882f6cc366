//! How the objects of the JDK and of libraries are made that a container gives to the user's code.

use super::containers::Marker;
use super::program::{is_concrete, names_method};
use crate::classfile::descriptor::{from_java, java_name};
use crate::classfile::{Class, Declaration, Flags};
use crate::facts::Relation;
use crate::facts::members::accessors::plainest_constructor;
use crate::models::Pattern;

/// How many of the implementations in the jars are made for an injected type that no model names. More would reach more
/// of a library that the program does not use. It was not measured.
const MAX_GUESSED: usize = 3;

impl<'a> Marker<'a> {
    pub(super) fn libraries(&mut self) {
        let (path, models) = (self.program.path, self.program.models);
        for (ty, pattern) in &models.holders {
            if let Some((class, method)) = self.method(pattern) {
                self.add(Relation::Holder, [ty, &pattern.class, class.signature(method)]);
            }
        }
        for pattern in &models.contents {
            self.add(Relation::GivesContents, [&pattern.class, &pattern.name]);
        }
        for (ty, subtype) in &models.subtypes {
            self.add(Relation::OutsideSubtype, [ty, subtype]);
        }
        let defaults = Vec::from_iter(models.defaults.iter().filter(|it| path.is_application(&from_java(&it.1.class))));
        for (ty, pattern) in &defaults {
            // Of several that are there, only one is used.
            let kind = if defaults.iter().filter(|it| it.0 == *ty).count() > 1 { "guessed" } else { "named" };
            if let Some((class, method)) = self.method(pattern) {
                self.add(Relation::DefaultBean, [ty, &pattern.class, class.signature(method), kind]);
                self.injected.remove(&from_java(ty));
            }
        }
        self.guesses();
    }

    fn method(&self, pattern: &Pattern) -> Option<(&'a Class, &'a Declaration)> {
        let class = self.program.path.peek(&from_java(&pattern.class))?;
        let method = if pattern.name.is_empty() {
            plainest_constructor(class)
        } else {
            class.methods.iter().find(|it| !it.is_bridge() && names_method(pattern, &it.name, &it.descriptor))
        };
        Some((class, method?))
    }

    /// The public implementations of an injected interface. Those nearest to it, and plainest to make, come first.
    fn guesses(&mut self) {
        let (program, path) = (self.program, self.program.path);
        let is_library = |name: &str| path.is_application(name) && !program.own.contains_key(name);
        let mut types = std::mem::take(&mut self.injected);
        // The implementations of a standard belong to a server, and no constructor makes one that works.
        types.retain(|it| !it.starts_with("javax/") && !it.starts_with("jakarta/"));
        types.retain(|it| is_library(it) && path.peek(it).is_some_and(|class| !is_concrete(class)));
        if types.is_empty() {
            return;
        }
        let is_candidate = |it: &&Class| is_concrete(it) && it.flags.has(Flags::PUBLIC) && is_library(&it.name);
        let mut found = Vec::new();
        for class in path.application().filter(is_candidate) {
            let Some(constructor) = plainest_constructor(class).filter(|it| it.flags.has(Flags::PUBLIC)) else {
                continue;
            };
            for ty in program.ancestry(&class.name).iter().filter_map(|it| types.get(it)) {
                let shared = ty.split('/').zip(class.name.split('/')).take_while(|(a, b)| a == b).count();
                let rank = (std::cmp::Reverse(shared), class.name.contains('$'), constructor.descriptor.len());
                found.push((ty, rank, java_name(&class.name), class.signature(constructor)));
            }
        }
        found.sort();
        for of_one_type in found.chunk_by(|a, b| a.0 == b.0) {
            for (ty, _, class, constructor) in of_one_type.iter().take(MAX_GUESSED) {
                self.add(Relation::DefaultBean, [&java_name(ty), class, constructor, "guessed"]);
            }
        }
    }
}
