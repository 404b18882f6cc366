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

use super::chain::{Link, Pin};
use super::flow;
use super::places::{OUTSIDE, Place, is_forwarder_of_callbacks, short, simple};
use super::rerun::{Rerun, Step};
use crate::relations::any;
use crate::relations::stored::{
    Accepts, Alloc, Dispatches, FieldRead, FieldWrite, HeapSite, Invocation, NamedCall, ReadsField, SharpHidden,
    SharpMade, SharpMethod, SharpMove, SharpStore, SharpVar, StaticLoad, StaticRead, StaticWrite, Supertype, Throws,
    VarPointsTo, WritesField, WritesStatic,
};
use crate::relations::why::{Enters, InField, Moves};

/// How the name of a slot starts.
const SLOT: &str = "<the JDK: java.lang.Object ";
/// How the name of the hidden call ends through which `runtime/unseen.dl` runs callbacks.
const UNSEEN_CALLBACKS: &str = "/unseen callbacks";
/// Who takes a step that belongs to no call of the source. It may be the JDK, a dependency or a container.
const NO_CALL: &str = "a library";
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
        if self.holds(SharpVar { var: Some(variable) }) { Some(super::places::call_of(variable)) } else { None }
    }

    /// The call of the JDK that has this variable as its result.
    fn producer(&mut self, variable: &str) -> Option<String> {
        let calls = self.select(Accepts { var: Some(variable), call: None });
        calls.into_iter().map(|it| it.call).find(|call| {
            let invocations = self.select(Invocation { call: Some(&**call), ..any() });
            self.is_field_access(call)
                || invocations.iter().any(|it| self.holds(SharpMethod { method: Some(&*it.target) }))
        })
    }

    /// Whether a call stands for the access of a field of the JDK.
    fn is_field_access(&mut self, call: &str) -> bool {
        self.holds(SharpHidden { hidden: Some(call), call: Some(call) })
    }

    /// The call of the source whose summary makes this one, or that hands callbacks to a missing class.
    pub(super) fn origin_of(&mut self, hidden: &str) -> Option<String> {
        if let Some(call) = hidden.strip_suffix(UNSEEN_CALLBACKS) {
            return Some(call.to_owned());
        }
        self.select(SharpHidden { hidden: Some(hidden), call: None }).pop().map(|it| it.call)
    }

    /// The place of a call of the JDK, or of an access of its field, and what it names.
    pub(super) fn jdk_call(&mut self, call: &str) -> (Place, String) {
        let place = self.place(call);
        if let Some(NamedCall { class, name, .. }) = self.first(NamedCall { call: Some(call), ..any() }) {
            let class = simple(&class);
            return (place, if name == "<init>" { format!("new {class}") } else { format!("{class}.{name}") });
        }
        if !self.is_field_access(call) {
            return (place, NO_CALL.to_owned());
        }
        let target = self.first(Invocation { call: Some(call), ..any() }).map(|it| it.target).unwrap_or_default();
        let name = target.trim_end_matches("/write");
        let (method, field) = (Some(&*place.method), Some(name));
        let lines = [
            self.lines(StaticRead { method, field, ..any() }, |it| it.line),
            self.lines(StaticWrite { method, field, ..any() }, |it| it.line),
            self.lines(FieldRead { method, field, ..any() }, |it| it.line),
            self.lines(FieldWrite { method, field, ..any() }, |it| it.line),
        ];
        (place.or(lines.concat()), format!("the field {}", short(name)))
    }

    /// An object that holds others, as "the list made at App.java:7".
    fn holder(&mut self, object: &str) -> String {
        let class = self.type_of(object);
        let noun = NOUNS
            .into_iter()
            .find(|&(supertype, _)| self.holds(Supertype { r#type: Some(&*class), supertype: Some(supertype) }));
        let noun = match noun {
            Some((_, noun)) => noun,
            None if class.ends_with("[]") => "array",
            None if class.contains("$$Lambda$") => "lambda",
            None => simple(&class),
        };
        match self.first(HeapSite { object: Some(object), ..any() }) {
            Some(HeapSite { file, line, .. }) if line != "0" => format!("the {noun} made at {file}:{line}"),
            Some(HeapSite { file, .. }) => format!("the {noun} made in {file}"),
            _ => format!("the {}", self.describe(object)),
        }
    }
}

/// The start of a way, if a summary makes the object.
pub(super) fn origin(run: &mut Rerun<'_>, step: &Step<'_>) -> Option<Event> {
    let Alloc { method, to: variable, object } = step.find::<Alloc>()?;
    if is_forwarder_of_callbacks(method) {
        let text = format!("{}, made for a method that is", run.describe(object));
        return Some(Event::Callback { call: variable.to_owned(), kind: "allocation", text });
    }
    let call = match run.owner(variable) {
        Some(call) => call,
        None if run.holds(SharpMade { object: Some(object) }) => run.producer(variable)?,
        None => return None,
    };
    Some(Event::At { call, act: Act::Makes(object.to_owned()) })
}

/// What a step is, if it belongs to a summary.
pub(super) fn event(run: &mut Rerun<'_>, step: &Step<'_>) -> Option<Event> {
    if let Some(Invocation { caller, call, target }) = step.find::<Invocation>() {
        let origin = run.origin_of(call);
        if is_forwarder_of_callbacks(target) {
            return Some(Event::At { call: origin.unwrap_or_else(|| call.to_owned()), act: Act::Passes });
        }
        if origin.is_none() && !is_forwarder_of_callbacks(caller) {
            return None;
        }
        let (kind, text) = flow::crossing(run, step, target);
        return Some(Event::Callback {
            call: origin.unwrap_or_else(|| call.to_owned()),
            kind,
            text: format!("{text},"),
        });
    }
    if let Some(link) = kept_by_rules(run, step) {
        return Some(Event::Plain(link));
    }
    let (call, act) = act(run, step)?;
    Some(match act {
        Act::Takes(Some(holder)) | Act::Puts(Some(holder), _) if is_forwarder_of_callbacks(&call) => {
            Event::Carried { holder }
        }
        _ if is_forwarder_of_callbacks(&call) || call.starts_with(OUTSIDE) => Event::At { call, act: Act::Passes },
        _ => Event::At { call, act },
    })
}

/// The call whose summary has a step that is no call, and what it does there.
fn act(run: &mut Rerun<'_>, step: &Step<'_>) -> Option<(String, Act)> {
    let holder = step.find::<InField>().map(|it| it.base.to_owned());
    if let Some(WritesField { base, field, from }) = step.find::<WritesField>() {
        let field = if field == "[]?" { "[]" } else { field };
        let call = match run.owner(base).or_else(|| run.owner(from)).or_else(|| storing(run, base, field, from)) {
            Some(call) => call,
            None if field.starts_with(SLOT) => base.to_owned(),
            None => return None,
        };
        Some((call, Act::Puts(holder, field.to_owned())))
    } else if let Some(WritesStatic { field, from }) = step.find::<WritesStatic>()
        && field.starts_with(SLOT)
    {
        let call = run.owner(from).or_else(|| storing(run, "", field, from));
        Some((call.unwrap_or_else(|| from.to_owned()), Act::Puts(None, field.to_owned())))
    } else if let Some(ReadsField { to, base, field }) = step.find::<ReadsField>() {
        let call = match run.owner(base).or_else(|| run.owner(to)) {
            Some(call) => call,
            None if field.starts_with(SLOT) => run.producer(to).unwrap_or_else(|| to.to_owned()),
            None => return None,
        };
        Some((call, Act::Takes(holder)))
    } else if let Some(StaticLoad { to, field, .. }) = step.find::<StaticLoad>()
        && field.starts_with(SLOT)
    {
        Some((run.owner(to).or_else(|| run.producer(to)).unwrap_or_else(|| to.to_owned()), Act::Takes(None)))
    } else if let Some(Throws { var, .. }) = step.find::<Throws>() {
        Some((run.owner(var)?, Act::Throws))
    } else if let Some(variable) = flow::caught(step) {
        match run.owner(variable) {
            Some(call) => Some((call, Act::Passes)),
            None if variable.ends_with(">/uncaught") => Some((variable.to_owned(), Act::Passes)),
            None => None,
        }
    } else if let Some(Moves { from, to, .. }) = step.conclusion::<Moves>()
        && !step.has::<Enters>()
    {
        let leaves = run.owner(from).is_some() && run.owner(to).is_none();
        if !leaves && !run.holds(SharpMove { to: Some(to), from: Some(from) }) {
            return None;
        }
        Some((run.producer(to)?, Act::Returns))
    } else {
        None
    }
}

/// A step through a static field that rules have made up, as they do for the objects that are serialised.
fn kept_by_rules(run: &mut Rerun<'_>, step: &Step<'_>) -> Option<Link> {
    let (field, variable, kind, text) = match (step.find::<WritesStatic>(), step.find::<StaticLoad>()) {
        (Some(WritesStatic { field, from }), _) => (field, from, "store", "kept by a library"),
        (_, Some(StaticLoad { to, field, .. })) => (field, to, "load", "handed back by a library"),
        _ => return None,
    };
    if !field.contains(">/") || !run.holds(SharpMethod { method: None }) {
        return None;
    }
    Some(Link::new(kind, run.place(variable), text.to_owned()))
}

/// The call whose summary stores one of its arguments to another, or to the JDK itself.
fn storing(run: &mut Rerun<'_>, base: &str, field: &str, from: &str) -> Option<String> {
    run.first(SharpStore { base: Some(base), field: Some(field), from: Some(from), call: None }).map(|it| it.call)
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
    for invocation in run.select(Invocation { target: Some(forwarder), ..any() }) {
        let Some(call) = run.origin_of(&invocation.call).filter(|it| !is_forwarder_of_callbacks(it)) else { continue };
        let receivers = run.select(Dispatches { call: Some(&*invocation.call), ..any() });
        let has_holder = receivers.iter().any(|it| run.holds(VarPointsTo { var: Some(&*it.base), object: holder }));
        candidates.push((nearest != Some(&call), !has_holder, call));
    }
    candidates.into_iter().min().map_or_else(|| OUTSIDE.to_owned(), |(.., call)| call)
}

/// `onward` is the holder in which the same call puts what it takes.
fn link(run: &mut Rerun<'_>, call: &str, act: &Act, onward: Option<&str>) -> Link {
    let (place, name) = run.jdk_call(call);
    let (kind, text) = match (act, onward) {
        (Act::Makes(object), _) if run.holds(HeapSite { object: Some(&**object), ..any() }) => {
            ("allocation", format!("{} made by {name}", run.type_of(object)))
        }
        (Act::Makes(object), _) => ("allocation", format!("{}, given by {name}", run.describe(object))),
        (Act::Takes(Some(from)), Some(to)) => {
            ("store", format!("passed from {} to {} by {name}", run.holder(from), run.holder(to)))
        }
        (Act::Takes(Some(holder)), None) => ("load", format!("taken from {} by {name}", run.holder(holder))),
        (Act::Takes(None), _) => ("load", format!("handed back by {name}")),
        (Act::Puts(Some(holder), field), _) => ("store", format!("{} {} by {name}", verb(field), run.holder(holder))),
        (Act::Puts(None, _), _) => ("store", format!("kept by {name}")),
        (Act::Throws, _) => ("throw", format!("thrown by {name}")),
        (Act::Returns | Act::Passes, _) => ("return", format!("returned by {name}")),
    };
    // A method may read a field on several lines.
    let pin = run.select(Accepts { call: Some(call), var: None }).pop().map(|it| Pin::Defines(it.var));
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
