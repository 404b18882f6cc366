//! Where a dependency does more than its signatures allow.
//!
//! The JDK gives as a `T` only what it took as a `T`. Other libraries make such objects by reflection, and keep them in maps
//! of their own:
//!
//! ```text
//! <T> T readValue(String json, Class<T> type)      gives an unknown object, which a cast turns into one of its class
//! <E> List<E> selectList(String query)             the same, since only a name can say what E is
//! <T> void put(String key, T value)                keeps the value, as if it were an Object
//! ```

use super::library::DEPENDENCY;
use super::template::{Place, Word};
use super::walk::{Port, Walk};
use crate::classfile::generics::Type;
use crate::classfile::{Class, Flags, OBJECT};
use crate::facts::Relation;
use crate::facts::objects::STRING;

impl Walk<'_> {
    pub(super) fn is_of_dependency(&self) -> bool {
        self.maker == DEPENDENCY
    }

    /// Is called once all operands are known. `own` are the variables of the method, and not of its `class`.
    pub(super) fn look_past_variables(&mut self, class: &Class, own: &[String], parameters: &[Type]) {
        let takes_name = parameters.contains(&Type::class(STRING));
        let is_supplied = |name: &String| self.supplied_places(name).next().is_some();
        let mut made = self.tokens.clone();
        if !self.is_callback {
            made.extend(own.iter().filter(|it| takes_name && !is_supplied(it)).cloned());
        } else if !self.is_brief && !class.is_interface() {
            // A framework finds out what `T` is in `class Handler extends Base<Order>`, and passes such objects.
            made.extend(self.variables.iter().map(|it| it.name.clone()));
        }

        let is_dropped = |name: &&String| self.tokens.contains(name) || self.given_places(name).next().is_none();
        let kept = Vec::from_iter(own.iter().filter(is_dropped).flat_map(|it| self.supplied_places(it)).cloned());
        kept.iter().for_each(|place| self.take_anything(place));

        for name in made {
            let places = Vec::from_iter(self.given_places(&name).cloned());
            places.iter().for_each(|to| self.give_unknown(to));
            // The unknown object stands for all, so what the family keeps need not show before a cast.
            if self.erasure(&Type::Variable(name.clone())) == OBJECT {
                self.named.retain(|it| *it != name);
            }
        }
    }

    /// A collection that is older than generics has its contents where the methods of `Collection` and `Map` look for them.
    pub(super) fn raw_contents(&self) -> Vec<Place> {
        let library = self.library;
        let Some((this, class)) = self.receiver.as_ref().filter(|_| self.is_of_dependency()) else { return Vec::new() };
        let is_raw = |it: &Class| library.maker(&it.name) != DEPENDENCY || it.generic_signature(None).is_none();
        if !library.is_collection(class) || !library.lineage(class).all(is_raw) {
            return Vec::new();
        }
        let is_map = library.lineage(class).any(|it| &*it.name == "java/util/Map");
        let slots = library.slots(if is_map { "java/util/Map" } else { "java/lang/Iterable" });
        slots.iter().flatten().map(|slot| this.then(slot)).collect()
    }

    /// What is known only as a `Converter<?, ?>` is still called with objects of its types.
    pub(super) fn take_wildcard(&mut self, added: &Port, class: &str) {
        let library = self.library;
        let is_callback = library.class(class).is_some_and(|it| it.flags.has(Flags::ABSTRACT));
        if self.is_of_dependency() && library.maker(class) == DEPENDENCY && is_callback && !library.is_container(class)
        {
            added.places.iter().for_each(|to| self.give_unknown(to));
        }
    }

    /// A dependency that is given a class of the application may make an object of it, and call that.
    pub(super) fn take_class(&mut self, place: &Place) {
        if self.is_of_dependency() && !self.is_brief {
            let variable = self.template.read(place);
            self.template.add(Relation::SummaryHands, [variable, Word::Text("makes".to_owned())]);
        }
    }
}
