//! The steps of an object's way, as places in the source. Copies within a method are left out.

use anyhow::Result;

use super::chain::{Link, Pin};
use super::places::{OUTSIDE, Place, is_captured, short};
use super::rerun::{Rerun, Step, rerun};
use super::summaries::{self, Event};
use crate::Store;
use crate::relations::any;
use crate::relations::stored::{
    Accepts, Alloc, Catch, FieldRead, FieldWrite, Formal, Granted, HeapElement, HeapSite, Invocation, ReadsField,
    Returns, SharpTested, StaticLoad, StaticRead, StoredValue, This, Throws, VariableName, WritesField, WritesStatic,
};
use crate::relations::why::{AskedMethod, DefinedAt, Holds, InField, ThrownAt};

/// The links of the `steps` of a proof by `why/objects.dl`, and then `last`.
pub(super) fn links(run: &mut Rerun<'_>, steps: &[Step<'_>], last: Link) -> Vec<Link> {
    let mut events = match summaries::origin(run, &steps[0]) {
        Some(event) => vec![event],
        None => origin(run, &steps[0]).into_iter().map(Event::Plain).collect(),
    };
    for step in &steps[1..] {
        events.extend(summaries::event(run, step).or_else(|| link(run, step).map(Event::Plain)));
    }
    events.push(Event::Plain(last));
    summaries::links(run, events)
}

/// Gives their exact lines to the links for which the stored results have none, or several.
pub(super) fn settle_lines<'a>(store: &Store, links: impl Iterator<Item = &'a mut Link>) -> Result<()> {
    let links =
        Vec::from_iter(links.filter(|it| it.pin.is_some() && it.place.file.is_some() && it.place.lines.len() != 1));
    if links.is_empty() {
        return Ok(());
    }
    let asked = Vec::from_iter(links.iter().map(|link| AskedMethod { method: &link.place.method }.into()));
    rerun(store, "lines", &asked, |run| {
        for Link { place, pin, .. } in links {
            let lines = match pin {
                Some(Pin::Defines(var)) => run.lines(DefinedAt { var: Some(&**var), line: None }, |it| it.line),
                Some(Pin::Throws(var)) => run.lines(ThrownAt { var: Some(&**var), line: None }, |it| it.line),
                None => Vec::new(),
            };
            if !lines.is_empty() {
                place.lines = lines;
            }
        }
        Ok(())
    })
}

/// A link at the statement that gives a variable its value.
pub(super) fn definition(kind: &'static str, place: Place, text: String, variable: &str) -> Link {
    Link { pin: Some(Pin::Defines(variable.to_owned())), ..Link::new(kind, place, text) }
}

/// " as `x`", if the variable has a name.
fn alias(run: &mut Rerun<'_>, variable: &str) -> String {
    let named = run.select(VariableName { var: Some(variable), ..any() }).pop();
    named.map(|it| format!(" as `{}`", it.name)).unwrap_or_default()
}

fn origin(run: &mut Rerun<'_>, step: &Step<'_>) -> Vec<Link> {
    if let Some(Alloc { to, object, .. }) = step.find::<Alloc>() {
        let made = allocation(run, object);
        return vec![made.unwrap_or_else(|| definition("allocation", run.place(to), object.to_owned(), to))];
    }
    if let Some(Granted { method, var, object }) = step.find::<Granted>() {
        let made = allocation(run, object);
        let granted = if run.holds(Catch { method: Some(method), var: Some(var), ..any() }) {
            handler(run, var)
        } else {
            let is_from_outside = [" from outside", " from the container"].iter().any(|it| object.ends_with(it));
            let giver = if method == OUTSIDE || is_from_outside { "from outside" } else { "by the JVM" };
            Link::new("jvm", run.start(method), format!("supplied {giver}{}", alias(run, var)))
        };
        return made.into_iter().chain([granted]).collect();
    }
    // Only changed rules have other origins.
    let Some(HeapElement { array, element }) = step.find::<HeapElement>() else { return Vec::new() };
    let made = allocation(run, element);
    let mut place = match &made {
        Some(made) => made.place.clone(),
        None => run.place(array.rsplit(" from ").next().unwrap_or(array)),
    };
    if place.file.is_none() {
        place.method = "<JVM>".to_owned();
    }
    let stored = Link::new("store", place, format!("in {} from the start", run.describe(array)));
    made.into_iter().chain([stored]).collect()
}

/// The link at an object's site, if it has one.
fn allocation(run: &mut Rerun<'_>, object: &str) -> Option<Link> {
    if !run.holds(HeapSite { object: Some(object), ..any() }) {
        return None;
    }
    let place = Place { lines: run.site(object), ..run.place(object) };
    Some(Link::new("allocation", place, format!("new {}", run.type_of(object))))
}

fn handler(run: &mut Rerun<'_>, variable: &str) -> Link {
    definition("catch", run.place(variable), format!("caught{}", alias(run, variable)), variable)
}

/// The kind and the text of a step into the `target` of a call, or out of it.
pub(super) fn crossing(run: &mut Rerun<'_>, step: &Step<'_>, target: &str) -> (&'static str, String) {
    let target = short(target);
    let parameter = step.find::<Formal>().map(|it| it.var).or(step.find::<This>().map(|it| it.var));
    if let Some(parameter) = parameter {
        ("argument", format!("passed to {target}{}", alias(run, parameter)))
    } else if step.has::<Returns>() {
        ("return", format!("returned by {target}"))
    } else {
        ("unwind", format!("thrown out of {target}"))
    }
}

/// The variable that a step gives a caught object to.
pub(super) fn caught<'a>(step: &'a Step<'_>) -> Option<&'a str> {
    step.conclusion::<Holds>().and(step.find::<Catch>()).map(|it| it.var)
}

fn link(run: &mut Rerun<'_>, step: &Step<'_>) -> Option<Link> {
    if let Some(Invocation { call, target, .. }) = step.find::<Invocation>() {
        let (kind, text) = crossing(run, step, target);
        Some(Link::new(kind, run.place(call), text))
    } else if let Some(write) = step.find::<WritesField>() {
        Some(field_store(run, write, step.find::<InField>().map(|it| it.base)))
    } else if let Some(WritesStatic { field, from }) = step.find::<WritesStatic>() {
        Some(Link::new("store", store(run, field, from), format!("stored in static {}", noun(field))))
    } else if let Some(read) = step.find::<ReadsField>() {
        Some(field_load(run, read))
    } else if let Some(StaticLoad { method, to, field }) = step.find::<StaticLoad>() {
        let lines = run.lines(StaticRead { method: Some(method), field: Some(field), line: None }, |it| it.line);
        Some(definition("load", run.place(to).or(lines), format!("read from static {}", noun(field)), to))
    } else if let Some(Throws { var, .. }) = step.find::<Throws>() {
        let link = Link::new("throw", run.place(var), "thrown".to_owned());
        Some(Link { pin: Some(Pin::Throws(untested(run, var))), ..link })
    } else {
        caught(step).map(|variable| handler(run, variable))
    }
}

/// `owner` is the object whose field is written.
fn field_store(run: &mut Rerun<'_>, write: WritesField<&str>, owner: Option<&str>) -> Link {
    let WritesField { base, field, from } = write;
    let field = if field == "[]?" { "[]" } else { field };
    let mut place = store(run, field, from);
    let pattern = FieldWrite { method: Some(&*place.method), field: Some(field), base: Some(base), line: None };
    let writes = run.lines(pattern, |it| it.line);
    if writes.iter().any(|line| place.lines.contains(line)) {
        place.lines.retain(|line| writes.contains(line));
    }
    // A lambda or a proxy gets its fields where it is made.
    if let Some(owner) = owner
        && run.holds(Alloc { to: Some(base), object: Some(owner), method: None })
    {
        place = place.or(run.site(owner));
    }
    let text = match owner {
        _ if is_captured(field) => "captured by a lambda".to_owned(),
        Some(owner) => format!("stored in {} of {}", noun(field), run.describe(owner)),
        None => format!("stored in {}", noun(field)),
    };
    Link::new("store", place.or(run.place(base).lines), text)
}

fn field_load(run: &mut Rerun<'_>, ReadsField { to, base, field }: ReadsField<&str>) -> Link {
    let place = run.place(to);
    // `Unsafe` reads in a call.
    let lines = match run.select(Accepts { var: Some(to), call: None }).pop() {
        Some(accepts) => run.place(&accepts.call).lines,
        None => {
            let pattern = FieldRead { method: Some(&*place.method), field: Some(field), base: Some(base), line: None };
            run.lines(pattern, |it| it.line)
        }
    };
    let text = if is_captured(field) { "used by the lambda".to_owned() } else { format!("read from {}", noun(field)) };
    definition("load", place.or(lines), text, to)
}

/// The variable of the class file, where `sharp` has given it another name behind a test.
fn untested(run: &mut Rerun<'_>, variable: &str) -> String {
    match run.first(SharpTested { to: Some(variable), from: None }) {
        Some(tested) => untested(run, &tested.from),
        None => variable.to_owned(),
    }
}

fn store(run: &mut Rerun<'_>, field: &str, from: &str) -> Place {
    let place = run.place(from);
    let pattern = StoredValue { method: Some(&*place.method), field: Some(field), from: Some(from), line: None };
    let lines = run.lines(pattern, |it| it.line);
    place.or(lines)
}

fn noun(field: &str) -> String {
    if field == "[]" { "an element".to_owned() } else { format!("field {}", short(field)) }
}
