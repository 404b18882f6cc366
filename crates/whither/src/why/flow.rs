//! The steps of an object's way, as places in the source. Copies within a method are left out.

use anyhow::Result;

use super::chain::Link;
use super::places::{Place, is_captured, short};
use super::rerun::{Rerun, Statement, find, rerun};
use super::summaries::{self, Event};
use crate::query::Store;

/// The links of the `steps` of a proof by `why/objects.dl`, and then `last`.
pub(super) fn links(run: &mut Rerun<'_>, steps: &[Vec<Statement<'_>>], last: Link) -> Vec<Link> {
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
pub(super) fn settle_lines<'a>(store: &Store<'_>, links: impl Iterator<Item = &'a mut Link>) -> Result<()> {
    let links =
        Vec::from_iter(links.filter(|it| it.pin.is_some() && it.place.file.is_some() && it.place.lines.len() != 1));
    if links.is_empty() {
        return Ok(());
    }
    let asked = Vec::from_iter(links.iter().map(|link| ("AskedMethod", vec![link.place.method.clone()])));
    rerun(store, "lines", &asked, |run| {
        for Link { place, pin, .. } in links {
            let lines = pin.as_ref().map(|(relation, variable)| run.lines(relation, &[Some(variable), None], 1));
            lines.filter(|it| !it.is_empty()).into_iter().for_each(|lines| place.lines = lines);
        }
        Ok(())
    })
}

/// A link at the statement that gives a variable its value.
pub(super) fn definition(kind: &'static str, place: Place, text: String, variable: &str) -> Link {
    Link { pin: Some(("DefinedAt", variable.to_owned())), ..Link::new(kind, place, text) }
}

/// " as `x`", if the variable has a name.
fn alias(run: &mut Rerun<'_>, variable: &str) -> String {
    run.select("VariableName", &[None, None, Some(variable)])
        .pop()
        .map(|it| format!(" as `{}`", it[1]))
        .unwrap_or_default()
}

fn origin(run: &mut Rerun<'_>, step: &[Statement<'_>]) -> Vec<Link> {
    let (statement, tuple) =
        step.iter().find(|it| ["Alloc", "Granted", "HeapElement"].contains(&it.0)).expect("a way has an origin");
    let (object, mut links) = (&tuple[tuple.len() - 1], Vec::new());
    if !run.select("HeapSite", &[Some(object), None, None]).is_empty() {
        let place = Place { lines: run.site(object), ..run.place(object) };
        links.push(Link::new("allocation", place, format!("new {}", run.type_of(object))));
    }
    match (*statement, &tuple[..]) {
        ("Alloc", [_, variable, _]) if links.is_empty() => {
            links.push(definition("allocation", run.place(variable), object.clone(), variable));
        }
        ("Granted", [method, variable, _]) => {
            links.push(if run.select("Catch", &[Some(method), None, None, Some(variable), None]).is_empty() {
                Link::new("jvm", run.start(method), format!("supplied by the JVM{}", alias(run, variable)))
            } else {
                handler(run, variable)
            });
        }
        ("HeapElement", [array, _]) => {
            let place = links
                .last()
                .map_or_else(|| run.place(array.rsplit(" from ").next().unwrap_or(array)), |it| it.place.clone());
            let place = if place.file.is_some() { place } else { Place { method: "<JVM>".to_owned(), ..place } };
            links.push(Link::new("store", place, format!("in {} from the start", run.describe(array))));
        }
        _ => {}
    }
    links
}

fn handler(run: &mut Rerun<'_>, variable: &str) -> Link {
    definition("catch", run.place(variable), format!("caught{}", alias(run, variable)), variable)
}

/// The kind and the text of a step into the `target` of a call, or out of it.
pub(super) fn crossing(run: &mut Rerun<'_>, step: &[Statement<'_>], target: &str) -> (&'static str, String) {
    let target = short(target);
    match (find(step, "Formal").or(find(step, "This")), find(step, "Returns")) {
        (Some([.., inside]), _) => ("argument", format!("passed to {target}{}", alias(run, inside))),
        (_, Some(_)) => ("return", format!("returned by {target}")),
        _ => ("unwind", format!("thrown out of {target}")),
    }
}

fn link(run: &mut Rerun<'_>, step: &[Statement<'_>]) -> Option<Link> {
    let has = |name| find(step, name);
    let (kind, place, text) = if let Some([_, call, target]) = has("Invocation") {
        let (kind, text) = crossing(run, step, target);
        (kind, run.place(call), text)
    } else if let Some([base, field, from]) = has("WritesField") {
        let (field, owner) = (if field == "[]?" { "[]" } else { field }, has("InField").map(|it| &it[2]));
        let mut place = store(run, field, from);
        let writes = run.lines("FieldWrite", &[Some(&place.method), None, Some(field), Some(base)], 1);
        if writes.iter().any(|line| place.lines.contains(line)) {
            place.lines.retain(|line| writes.contains(line));
        }
        // A lambda or a proxy gets its fields where it is made.
        let is_made_here = |it: &&String| !run.select("Alloc", &[None, Some(base), Some(it)]).is_empty();
        let place = place.or(owner.filter(is_made_here).map(|it| run.site(it)).unwrap_or_default());
        let owner = owner.map(|it| format!(" of {}", run.describe(it))).unwrap_or_default();
        let text = if is_captured(field) {
            "captured by a lambda".to_owned()
        } else {
            format!("stored in {}{owner}", noun(field))
        };
        ("store", place.or(run.place(base).lines), text)
    } else if let Some([field, from]) = has("WritesStatic") {
        ("store", store(run, field, from), format!("stored in static {}", noun(field)))
    } else if let Some([to, base, field]) = has("ReadsField") {
        let place = run.place(to);
        let lines = run.lines("FieldRead", &[Some(&place.method), None, Some(field), Some(base)], 1);
        // `Unsafe` reads in a call.
        let call = run.select("Accepts", &[None, Some(to)]).pop().map(|it| run.place(&it[0]).lines);
        let text =
            if is_captured(field) { "used by the lambda".to_owned() } else { format!("read from {}", noun(field)) };
        return Some(definition("load", place.or(call.unwrap_or(lines)), text, to));
    } else if let Some([method, to, field]) = has("StaticLoad") {
        let lines = run.lines("StaticRead", &[Some(method), None, Some(field)], 1);
        return Some(definition("load", run.place(to).or(lines), format!("read from static {}", noun(field)), to));
    } else if let Some([variable, _]) = has("Throws") {
        let link = Link::new("throw", run.place(variable), "thrown".to_owned());
        return Some(Link { pin: Some(("ThrownAt", untested(run, variable))), ..link });
    } else if let (Some([_, _, _, variable, _]), "Holds") = (has("Catch"), step[0].0) {
        return Some(handler(run, variable));
    } else {
        return None;
    };
    Some(Link::new(kind, place, text))
}

/// The variable of the class file, where `sharp` has given it another name behind a test.
fn untested(run: &mut Rerun<'_>, variable: &str) -> String {
    match run.select("SharpTested", &[Some(variable), None]).first() {
        Some(tested) => untested(run, &tested[1]),
        None => variable.to_owned(),
    }
}

fn store(run: &mut Rerun<'_>, field: &str, from: &str) -> Place {
    let place = run.place(from);
    let lines = run.lines("StoredValue", &[Some(&place.method), None, Some(field), Some(from)], 1);
    place.or(lines)
}

fn noun(field: &str) -> String {
    if field == "[]" { "an element".to_owned() } else { format!("field {}", short(field)) }
}
