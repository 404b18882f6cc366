//! Access paths such as `a.next.next`, and the objects that the may-analysis allows for them.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use whither_datalog::message::indented;
use whither_store::results::Texts;

use super::Focus;
use crate::Store;
use crate::names::signature::{Signature, ends_with_parts};
use crate::relations::stored::{
    Application, FieldPointsTo, HeapType, InstanceField, SharpInexact, SharpMade, StandIn, StaticPointsTo, StaticRead,
    StaticWrite, Supertype,
};

pub(super) enum Root {
    Null,
    Local(String),
    /// The first step is a static field.
    Statics,
}

pub(super) struct Step {
    /// As it was written.
    pub(super) name: String,
    /// The fields that it can mean. No object has two of them.
    pub(super) fields: BTreeSet<u32>,
    /// It may be a field of the JDK, and the JDK's stores to it are not analysed.
    pub(super) is_summarised: bool,
}

pub(super) struct Path {
    pub(super) root: Root,
    pub(super) steps: Vec<Step>,
    /// What the root may hold, and then the path up to each step.
    pub(super) objects: Vec<BTreeSet<u32>>,
}

/// Whether `<a.B: T name>` is the field that `name` or `B#name` means.
fn is_called(signature: &str, asked: &str) -> bool {
    let (class, name) = asked.rsplit_once('#').unwrap_or(("", asked));
    let is_meant =
        |owner: &str| class.is_empty() || ends_with_parts(&owner.replace('$', "."), &class.replace('$', "."));
    Signature::parse(signature).is_some_and(|it| it.name == name && it.parameters.is_empty() && is_meant(it.class))
}

impl Store {
    pub(super) fn path(&self, method: &Focus, text: &str) -> Result<Path> {
        let names: Vec<&str> = text.split('.').map(str::trim).collect();
        if names.iter().any(|name| name.is_empty() || name.contains(['[', '(', ' '])) {
            bail!("`{text}` is not an access path such as a.next.next; it cannot have array elements or calls");
        }
        let start = |root, objects| Path { root, steps: Vec::new(), objects: vec![objects] };
        let (mut path, rest) = match (&names[..], self.held_by(method, names[0])) {
            (["null"], _) => return Ok(start(Root::Null, BTreeSet::new())),
            (_, Ok(objects)) => (start(Root::Local(names[0].to_owned()), objects), &names[1..]),
            (_, Err(no_variable)) => {
                let (step, length) = self.static_field(&names)?.ok_or(no_variable)?;
                let objects = vec![BTreeSet::new(), self.held(None, &step)?];
                (Path { root: Root::Statics, steps: vec![step], objects }, &names[length..])
            }
        };
        for name in rest.iter().filter(|_| method.is_reachable) {
            let base = &path.objects[path.steps.len()];
            let step = self.instance_field(base, name, text)?;
            path.objects.push(self.held(Some(base), &step)?);
            path.steps.push(step);
        }
        Ok(path)
    }

    /// The static field that the first names mean, and how many they are.
    fn static_field(&self, names: &[&str]) -> Result<Option<(Step, usize)>> {
        let (reads, writes) = (self.relation::<StaticRead>()?, self.relation::<StaticWrite>()?);
        let ids: BTreeSet<u32> = reads.lasts(&[]).chain(writes.lasts(&[])).collect();
        let texts = reads.texts(|it| it.field)?;
        let known: Vec<(u32, String)> = ids.into_iter().map(|id| (id, texts.get(id))).collect();
        for length in 2..=names.len() {
            let name = format!("{}#{}", names[..length - 1].join("."), names[length - 1]);
            match &known.iter().filter(|it| is_called(&it.1, &name)).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(Some((self.step_to(&only.1, [only.0].into(), &texts)?, length))),
                several => {
                    bail!(
                        "`{}` could be any of:{}",
                        names[..length].join("."),
                        indented(several.iter().map(|it| &*it.1))
                    )
                }
            }
        }
        Ok(None)
    }

    /// Where no object that is known has such a field, it is that of any class.
    fn instance_field(&self, objects: &BTreeSet<u32>, name: &str, path: &str) -> Result<Step> {
        let (all, types) = (self.relation::<InstanceField>()?, self.relation::<HeapType>()?);
        let (texts, mut named) = (all.texts(|it| it.field)?, BTreeSet::new());
        texts.for_each(|id, text| {
            if is_called(text, name) {
                named.insert(id);
            }
        });
        let of_row = |row: usize| all.last(row).into_iter().filter(|it| named.contains(it)).collect::<Vec<_>>();
        let classes: BTreeSet<u32> = objects.iter().flat_map(|&it| types.lasts(&[it])).collect();
        let mut found: Vec<Vec<u32>> = classes.iter().flat_map(|&it| all.rows(&[it])).map(of_row).collect();
        if found.iter().all(Vec::is_empty) {
            found = all.rows(&[]).map(of_row).collect();
        }
        if let Some(both) = found.iter().find(|it| it.len() > 1) {
            let both: Vec<String> = both.iter().map(|&it| texts.get(it)).collect();
            bail!(
                "in `{path}`, write `{name}` as CLASS#{name}, since one field hides another:{}",
                indented(both.iter().map(|it| &**it))
            );
        }
        let fields: BTreeSet<u32> = found.into_iter().flatten().collect();
        if fields.is_empty() && self.is_summarised() {
            let otherwise = self.not_analysed("what it holds");
            bail!(
                "in `{path}`: no object is known to have a field `{name}` that holds references\nif it is {}, this is {otherwise}",
                self.summarised_owner()
            );
        }
        if fields.is_empty() {
            bail!("in `{path}`: no object has a field `{name}` that holds references");
        }
        self.step_to(name, fields, &texts)
    }

    /// What the field may hold in these objects, or if there are none as a static field.
    pub(super) fn held(&self, objects: Option<&BTreeSet<u32>>, step: &Step) -> Result<BTreeSet<u32>> {
        let (fields, statics) = (self.relation::<FieldPointsTo>()?, self.relation::<StaticPointsTo>()?);
        let relation = if objects.is_some() { &*fields } else { &*statics };
        let rows = step.fields.iter().flat_map(|&field| match objects {
            Some(objects) => objects.iter().flat_map(|&object| relation.rows(&[object, field])).collect::<Vec<_>>(),
            None => relation.rows(&[field]).collect(),
        });
        let mut seen = BTreeSet::new();
        Ok(rows.filter(|&row| seen.insert(relation.reference(row))).flat_map(|row| relation.last(row)).collect())
    }

    /// Whether two sets may have an object in common. A stand-in may be any object of its type, as what `intern`
    /// returns may be its receiver. One `Class` may have several abstract objects.
    pub(super) fn overlap(&self, left: &BTreeSet<u32>, right: &BTreeSet<u32>) -> Result<bool> {
        let (types, stand_ins) = (self.relation::<HeapType>()?, self.relation::<StandIn>()?);
        let stand_ins: BTreeSet<u32> = stand_ins.lasts(&[]).collect();
        let types_of =
            |objects: &BTreeSet<u32>| objects.iter().flat_map(|&it| types.lasts(&[it])).collect::<BTreeSet<_>>();
        let (names, vague) = (types.texts(|it| it.r#type)?, types_of(&(&(left | right) & &stand_ins)));
        let is_vague = |ty: &u32| vague.contains(ty) || names.get(*ty) == "java.lang.Class";
        if !left.is_disjoint(right) || types_of(left).intersection(&types_of(right)).any(is_vague) {
            return Ok(true);
        }
        Ok(self.is_summarised() && (self.may_stand_for(left, right)? || self.may_stand_for(right, left)?))
    }

    /// Whether a summary makes one of `ours` that may really be one of the `others`. The JDK may return the same object
    /// twice, as `keySet` does, or one that it was given, and only the declared type is known of it.
    fn may_stand_for(&self, ours: &BTreeSet<u32>, others: &BTreeSet<u32>) -> Result<bool> {
        let (types, supertypes) = (self.relation::<HeapType>()?, self.relation::<Supertype>()?);
        let (made, inexact) = (self.members::<SharpMade>()?, self.members::<SharpInexact>()?);
        let declared: BTreeSet<u32> =
            ours.iter().filter(|it| made.contains(it)).flat_map(|&it| types.lasts(&[it])).collect();
        let is_open = declared.iter().any(|it| inexact.contains(it));
        let fits = |&other: &u32| {
            // Two types that both have subtypes may have one in common.
            let is_open_too = |ty: u32| made.contains(&other) && inexact.contains(&ty);
            let is_below = |ty: u32| supertypes.lasts(&[ty]).any(|it| declared.contains(&it));
            types.lasts(&[other]).any(|ty| is_below(ty) || is_open && is_open_too(ty))
        };
        Ok(others.iter().any(fits))
    }

    fn step_to(&self, name: &str, fields: BTreeSet<u32>, texts: &Texts<'_>) -> Result<Step> {
        let mut is_summarised = false;
        if self.is_summarised() {
            let methods = self.member_texts::<Application>()?;
            let is_own = |field: Signature<'_>| {
                let start = format!("<{}: ", field.class);
                methods.iter().any(|method| method.starts_with(&start))
            };
            is_summarised = !fields.iter().all(|&field| Signature::parse(&texts.get(field)).is_some_and(is_own));
        }
        Ok(Step { name: name.to_owned(), fields, is_summarised })
    }
}
