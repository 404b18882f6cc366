//! The steps of an object's way through the summaries of `sharp`, told as what the calls of the JDK do.
//!
//! A summary is statements on variables of its own, and keeps what an object holds in fields that are called slots:
//!
//! ```text
//! list.add(x)       7/this.elements = x                added to the list made at App.java:6 by List.add
//! list.forEach(f)   8/all = 8/this.elements            taken from the list made at App.java:6 by Iterable.forEach
//!                   f.input = 8/all
//!                   f.$callbacks(): accept(this.input) passed to App$1.accept, called back by Iterable.forEach
//! ```
//!
//! So each step first becomes an [`Event`], and neighbouring events are then told together.

use super::chain::Link;
use super::places::{OUTSIDE, Place, is_forwarder_of_callbacks, short, simple};
use super::rerun::{Rerun, Statement, find};

/// How the name of a slot starts.
const SLOT: &str = "<the JDK: java.lang.Object ";
/// What an object with one of these supertypes is called.
const NOUNS: [(&str, &str); 8] = [
    ("java.util.Map", "map"),
    ("java.util.List", "list"),
    ("java.util.Set", "set"),
    ("java.util.Queue", "queue"),
    ("java.util.Collection", "collection"),
    ("java.util.stream.BaseStream", "stream"),
    ("java.util.Iterator", "iterator"),
    ("java.util.Map$Entry", "entry"),
];

pub(super) enum Event {
    /// A step of the application's own code.
    Plain(Link),
    /// The summary of a call of the source does something with the object.
    At { call: String, act: Act },
    /// The forwarder of a class's callbacks reads or writes a slot of this object.
    Carried { holder: String },
    /// The JDK passes the object to a method of the application, or gets it from there. The `call` may be the forwarder's.
    Callback { call: String, kind: &'static str, text: String },
}

pub(super) enum Act {
    Makes(String),
    /// There is no holder if the JDK keeps the object for itself.
    Takes(Option<String>),
    Puts(Option<String>, String),
    Returns,
    Throws,
    /// Nothing that a reader need be told.
    Passes,
}

impl Event {
    fn call(&self) -> Option<&str> {
        if let Self::At { call, .. } = self { Some(call) } else { None }
    }

    fn holder(&self) -> Option<&str> {
        match self {
            Self::At { act: Act::Takes(holder) | Act::Puts(holder, _), .. } => holder.as_deref(),
            Self::Carried { holder } => Some(holder),
            _ => None,
        }
    }
}

impl Rerun<'_> {
    /// The call of the source whose summary has this variable.
    fn owner(&mut self, variable: &str) -> Option<String> {
        self.holds("SharpVar", &[Some(variable)]).then(|| super::places::call_of(variable))
    }

    /// The call of the JDK that has this variable as its result.
    fn producer(&mut self, variable: &str) -> Option<String> {
        let calls = self.select("Accepts", &[None, Some(variable)]).into_iter().map(|mut it| it.swap_remove(0));
        Vec::from_iter(calls).into_iter().find(|call| {
            let targets = self.select("Invocation", &[None, Some(call), None]);
            self.holds("SharpHidden", &[Some(call), Some(call)])
                || targets.iter().any(|it| self.holds("SharpMethod", &[Some(&it[2])]))
        })
    }

    /// The call of the source whose summary makes this one.
    pub(super) fn origin_of(&mut self, hidden: &str) -> Option<String> {
        self.select("SharpHidden", &[Some(hidden), None]).pop()?.pop()
    }

    /// The place of a call of the JDK, or of an access of its field, and what it names.
    pub(super) fn jdk_call(&mut self, call: &str) -> (Place, String) {
        let place = self.place(call);
        if let Some([_, class, name]) = self.select("NamedCall", &[Some(call), None, None]).first().map(Vec::as_slice) {
            let name =
                if name == "<init>" { format!("new {}", simple(class)) } else { format!("{}.{name}", simple(class)) };
            return (place, name);
        }
        if !self.holds("SharpHidden", &[Some(call), Some(call)]) {
            return (place, "the JDK".to_owned());
        }
        let targets = self.select("Invocation", &[None, Some(call), None]);
        let field = targets.first().map_or("", |it| it[2].trim_end_matches("/write"));
        let (method, mut lines) = (Some(&*place.method), Vec::new());
        for relation in ["StaticRead", "StaticWrite"] {
            lines.extend(self.lines(relation, &[method, None, Some(field)], 1));
        }
        for relation in ["FieldRead", "FieldWrite"] {
            lines.extend(self.lines(relation, &[method, None, Some(field), None], 1));
        }
        (place.or(lines), format!("the field {}", short(field)))
    }

    /// An object that holds others, as "the list made at App.java:7".
    fn holder(&mut self, object: &str) -> String {
        let class = self.type_of(object);
        let noun = NOUNS.iter().find(|it| self.holds("Supertype", &[Some(&class), Some(it.0)]));
        let noun = match noun {
            Some(noun) => noun.1,
            None if class.ends_with("[]") => "array",
            None if class.contains("$$Lambda$") => "lambda",
            None => simple(&class),
        };
        match self.select("HeapSite", &[Some(object), None, None]).first().map(Vec::as_slice) {
            Some([_, file, line]) if line != "0" => format!("the {noun} made at {file}:{line}"),
            Some([_, file, _]) => format!("the {noun} made in {file}"),
            _ => format!("the {}", self.describe(object)),
        }
    }
}

/// The start of a way, if a summary makes the object.
pub(super) fn origin(run: &mut Rerun<'_>, step: &[Statement<'_>]) -> Option<Event> {
    let [method, variable, object] = find(step, "Alloc")? else { return None };
    if is_forwarder_of_callbacks(method) {
        let text = format!("{}, made for a method that is", run.describe(object));
        return Some(Event::Callback { call: variable.clone(), kind: "allocation", text });
    }
    let call = match run.owner(variable) {
        Some(call) => call,
        None if run.holds("SharpMade", &[Some(object)]) => run.producer(variable)?,
        None => return None,
    };
    Some(Event::At { call, act: Act::Makes(object.clone()) })
}

/// What a step is, if it belongs to a summary.
pub(super) fn event(run: &mut Rerun<'_>, step: &[Statement<'_>]) -> Option<Event> {
    let has = |name| find(step, name);
    if let Some([caller, call, target]) = has("Invocation") {
        let origin = run.origin_of(call);
        if is_forwarder_of_callbacks(target) {
            return Some(Event::At { call: origin.unwrap_or_else(|| call.clone()), act: Act::Passes });
        }
        if origin.is_none() && !is_forwarder_of_callbacks(caller) {
            return None;
        }
        let (kind, text) = super::flow::crossing(run, step, target);
        return Some(Event::Callback { call: origin.unwrap_or_else(|| call.clone()), kind, text: format!("{text},") });
    }
    if let Some(link) = kept_by_rules(run, step) {
        return Some(Event::Plain(link));
    }
    let holder = has("InField").map(|it| it[2].clone());
    let (call, act) = if let Some([base, field, from]) = has("WritesField") {
        let field = if field == "[]?" { "[]" } else { field };
        let call = run.owner(base).or_else(|| run.owner(from)).or_else(|| storing(run, base, field, from));
        (call.or_else(|| field.starts_with(SLOT).then(|| base.clone()))?, Act::Puts(holder, field.to_owned()))
    } else if let Some([field, from]) = has("WritesStatic").filter(|it| it[0].starts_with(SLOT)) {
        let call = run.owner(from).or_else(|| storing(run, "", field, from));
        (call.unwrap_or_else(|| from.clone()), Act::Puts(None, field.clone()))
    } else if let Some([to, base, field]) = has("ReadsField") {
        let call = run.owner(base).or_else(|| run.owner(to));
        let is_slot = field.starts_with(SLOT);
        (call.or_else(|| is_slot.then(|| run.producer(to).unwrap_or_else(|| to.clone())))?, Act::Takes(holder))
    } else if let Some([_, to, _]) = has("StaticLoad").filter(|it| it[2].starts_with(SLOT)) {
        (run.owner(to).or_else(|| run.producer(to)).unwrap_or_else(|| to.clone()), Act::Takes(None))
    } else if let Some([variable, _]) = has("Throws") {
        (run.owner(variable)?, Act::Throws)
    } else if let (Some([_, _, _, variable, _]), "Holds") = (has("Catch"), step[0].0) {
        (run.owner(variable).or_else(|| variable.ends_with(">/uncaught").then(|| variable.clone()))?, Act::Passes)
    } else if let (("Moves", moved), None) = (&step[0], has("Enters")) {
        let (from, to) = (&moved[1], &moved[2]);
        let leaves = run.owner(from).is_some() && run.owner(to).is_none();
        if !leaves && !run.holds("SharpMove", &[Some(to), Some(from)]) {
            return None;
        }
        (run.producer(to)?, Act::Returns)
    } else {
        return None;
    };
    Some(match act {
        Act::Takes(Some(holder)) | Act::Puts(Some(holder), _) if is_forwarder_of_callbacks(&call) => {
            Event::Carried { holder }
        }
        _ if is_forwarder_of_callbacks(&call) || call.starts_with(OUTSIDE) => Event::At { call, act: Act::Passes },
        _ => Event::At { call, act },
    })
}

/// A step through a static field that rules have made up, as they do for the objects that are serialised.
fn kept_by_rules(run: &mut Rerun<'_>, step: &[Statement<'_>]) -> Option<Link> {
    let (field, variable, kind, text) = match (find(step, "WritesStatic"), find(step, "StaticLoad")) {
        (Some([field, from]), _) => (field, from, "store", "kept by the JDK"),
        (_, Some([_, to, field])) => (field, to, "load", "handed back by the JDK"),
        _ => return None,
    };
    (field.contains(">/") && run.holds("SharpMethod", &[None]))
        .then(|| Link::new(kind, run.place(variable), text.to_owned()))
}

/// The call whose summary stores one of its arguments to another, or to the JDK itself.
fn storing(run: &mut Rerun<'_>, base: &str, field: &str, from: &str) -> Option<String> {
    let stores = run.select("SharpStore", &[None, Some(base), Some(field), Some(from)]);
    stores.into_iter().next().map(|mut it| it.swap_remove(0))
}

pub(super) fn links(run: &mut Rerun<'_>, mut events: Vec<Event>) -> Vec<Link> {
    // A forwarder serves all objects of its class, so the call that it acts for is found from the events around it.
    for at in 0..events.len() {
        if let Event::Callback { call, kind, .. } = &events[at]
            && is_forwarder_of_callbacks(call)
        {
            let around = if *kind == "argument" {
                Vec::from_iter(events[..at].iter().rev())
            } else {
                Vec::from_iter(&events[at..])
            };
            let found = caller_of_forwarder(run, call, &around);
            if let Event::Callback { call, .. } = &mut events[at] {
                *call = found;
            }
        }
    }
    // The slots of a callback only stand for its parameters and its result.
    let is_carried = |at: usize, other: Option<usize>| match other.and_then(|it| events.get(it)) {
        Some(Event::Carried { holder }) => events[at].holder() == Some(holder),
        _ => false,
    };
    let is_told = Vec::from_iter((0..events.len()).map(|at| match &events[at] {
        Event::At { act: Act::Puts(..), .. } => !is_carried(at, Some(at + 1)),
        Event::At { act: Act::Takes(_), .. } => !is_carried(at, at.checked_sub(1)),
        Event::At { act: Act::Passes, .. } | Event::Carried { .. } => false,
        _ => true,
    }));
    let mut events = events.into_iter().zip(is_told).filter(|it| it.1).map(|it| it.0).peekable();
    let (mut links, mut last_call) = (Vec::new(), None);
    while let Some(event) = events.next() {
        let previous_call = std::mem::replace(&mut last_call, event.call().map(str::to_owned));
        match event {
            Event::Plain(link) => links.push(link),
            Event::Callback { call, kind, text } => {
                let (place, name) = run.jdk_call(&call);
                links.push(Link::new(kind, place, format!("{text} called back by {name}")));
            }
            Event::At { call, act: Act::Returns } if previous_call.as_ref() == Some(&call) => {}
            Event::At { call, act } => {
                let is_onward = |next: &Event| {
                    matches!((&act, next), (Act::Takes(Some(_)), Event::At { act: Act::Puts(Some(_), _), .. }))
                        && next.call() == Some(&call)
                };
                let onward = events.next_if(is_onward);
                links.push(link(run, &call, &act, onward.as_ref().and_then(Event::holder)));
            }
            Event::Carried { .. } => {}
        }
    }
    links
}

/// A call that runs the forwarder of `inner`. Best is the nearest one in `around`, and next one that is handed the holder.
fn caller_of_forwarder(run: &mut Rerun<'_>, inner: &str, around: &[&Event]) -> String {
    let forwarder = super::places::forwarder_of(inner);
    let (nearest, holder) = (around.iter().find_map(|it| it.call()), around.iter().find_map(|it| it.holder()));
    let mut candidates = Vec::new();
    for invocation in run.select("Invocation", &[None, None, Some(forwarder)]) {
        let Some(call) = run.origin_of(&invocation[1]).filter(|it| !is_forwarder_of_callbacks(it)) else { continue };
        let receivers = run.select("Dispatches", &[Some(&invocation[1]), None, None]);
        let has_holder = receivers.iter().any(|it| run.holds("VarPointsTo", &[Some(&it[1]), holder]));
        candidates.push((nearest != Some(&call), !has_holder, call));
    }
    candidates.into_iter().min().map_or_else(|| OUTSIDE.to_owned(), |it| it.2)
}

/// `onward` is the holder in which the same call puts what it takes.
fn link(run: &mut Rerun<'_>, call: &str, act: &Act, onward: Option<&str>) -> Link {
    let (place, name) = run.jdk_call(call);
    let (kind, text) = match (act, onward) {
        (Act::Makes(object), _) if run.holds("HeapSite", &[Some(object), None, None]) => {
            ("allocation", format!("{} made by {name}", run.type_of(object)))
        }
        (Act::Makes(object), _) => ("allocation", format!("{}, given by {name}", run.describe(object))),
        (Act::Takes(Some(from)), Some(to)) => {
            ("store", format!("passed from {} to {} by {name}", run.holder(from), run.holder(to)))
        }
        (Act::Takes(Some(holder)), None) => ("load", format!("taken from {} by {name}", run.holder(holder))),
        (Act::Takes(None), _) => ("load", format!("handed back by {name}")),
        (Act::Puts(Some(holder), field), _) => ("store", format!("{} {} by {name}", verb(field), run.holder(holder))),
        (Act::Puts(None, _), _) if name == "the JDK" => ("store", "kept by the JDK".to_owned()),
        (Act::Puts(None, _), _) => ("store", format!("kept by the JDK after {name}")),
        (Act::Throws, _) => ("throw", format!("thrown by {name}")),
        (Act::Returns | Act::Passes, _) => ("return", format!("returned by {name}")),
    };
    // A method may read a field on several lines.
    let pin = run.select("Accepts", &[Some(call), None]).pop().map(|mut it| ("DefinedAt", it.swap_remove(1)));
    Link { pin, ..Link::new(kind, place, text) }
}

fn verb(field: &str) -> &'static str {
    match field.strip_prefix(SLOT).map(|it| it.trim_end_matches('>').trim_end_matches("-added")) {
        Some("elements") => "added to",
        Some("keys") => "put as a key in",
        Some("values") => "put as a value in",
        Some("input" | "second" | "compared" | "sought") => "handed to",
        _ => "put in",
    }
}
