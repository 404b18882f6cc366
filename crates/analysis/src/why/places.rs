//! Where statements, variables and objects are in the source, and what to call them.
//!
//! The name of a statement or variable starts with its method's, and the name of anything that rules
//! generate for a call starts with the call's: `<a.B: void m()>/7/result`.

use super::rerun::Rerun;
use crate::Object;
use crate::names::signature::{CALLBACKS, PROXY, Signature};
use crate::relations::any;
use crate::relations::stored::{CallSite, Declared, FirstLine, HeapSite, HeapType, SourceFile};
use crate::store::known_line;

/// The method that stands for whatever calls the program.
pub(super) const OUTSIDE: &str = "<outside>";
const LAMBDA: &str = "$$Lambda$";

#[derive(Clone)]
pub(super) struct Place {
    pub(super) method: String,
    pub(super) file: Option<String>,
    /// None if the line is not known, and several if the statement is on one of them.
    pub(super) lines: Vec<u32>,
}

impl Place {
    /// This place on `lines`, unless it has its own.
    pub(super) fn or(self, lines: Vec<u32>) -> Self {
        if self.lines.is_empty() { Self { lines, ..self } } else { self }
    }
}

/// `<a.B: void m(int)>` as `B.m`, and `<a.B: int f>` as `B.f`.
pub(super) fn short(signature: &str) -> String {
    let Some(Signature { class, name, .. }) = Signature::parse(signature) else { return signature.to_owned() };
    match class.split_once(LAMBDA) {
        _ if class.starts_with(PROXY) => format!("$Proxy.{name}"),
        Some((host, _)) => format!("{}$$Lambda.{name}", simple(host)),
        None => format!("{}.{name}", simple(class)),
    }
}

pub(super) fn simple(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or(class)
}

/// Whether a field holds what a lambda has captured.
pub(super) fn is_captured(field: &str) -> bool {
    Signature::parse(field).is_some_and(|it| it.class.contains(LAMBDA))
}

/// Whether this is the forwarder of a class's callbacks, or one of its statements or variables.
pub(super) fn is_forwarder_of_callbacks(name: &str) -> bool {
    name.contains(CALLBACKS)
}

/// That forwarder, from the name of one of its parts.
pub(super) fn forwarder_of(name: &str) -> &str {
    let end = name.find(CALLBACKS).and_then(|at| Some(at + name[at..].find(")>")? + ")>".len()));
    &name[..end.unwrap_or(name.len())]
}

/// The call of the source that a generated name starts with.
pub(super) fn call_of(name: &str) -> String {
    match name.split_once('/').filter(|_| !is_forwarder_of_callbacks(name)) {
        Some((method, rest)) => format!("{method}/{}", rest.split(['/', ':']).next().unwrap_or(rest)),
        None => name.to_owned(),
    }
}

impl Rerun<'_> {
    pub(super) fn within(&mut self, method: &str) -> Place {
        let file = self.select(SourceFile { method: Some(method), file: None }).pop().map(|it| it.file);
        Place { method: method.to_owned(), file, lines: Vec::new() }
    }

    pub(super) fn start(&mut self, method: &str) -> Place {
        self.within(method).or(self.lines(FirstLine { method: Some(method), line: None }, |it| it.line))
    }

    /// The place of a statement or variable, with a line if it belongs to a call. A proxy's are where it is made.
    pub(super) fn place(&mut self, name: &str) -> Place {
        let name = name.strip_prefix('<').and_then(|it| it.strip_prefix(PROXY)).unwrap_or(name);
        let Some((method, _)) = name.split_once('/') else { return self.within(name) };
        let call = call_of(name);
        self.within(method)
            .or(self.lines(CallSite { method: Some(method), call: Some(&call), line: None }, |it| it.line))
    }

    /// The lines that declare variables of the source with a name.
    pub(super) fn declared(&mut self, method: &str, name: &str) -> Vec<u32> {
        match name {
            "this" => self.start(method).lines,
            _ => self.lines(Declared { method: Some(method), name: Some(name), ..any() }, |it| it.line),
        }
    }

    pub(super) fn site(&mut self, object: &str) -> Vec<u32> {
        self.lines(HeapSite { object: Some(object), ..any() }, |it| it.line)
    }

    pub(super) fn type_of(&mut self, object: &str) -> String {
        self.select(HeapType { object: Some(object), ..any() }).pop().map(|it| it.r#type).unwrap_or_default()
    }

    /// An object as `query points-to` shows it.
    pub(super) fn describe(&mut self, object: &str) -> String {
        let site = self.first(HeapSite { object: Some(object), ..any() });
        let line = site.as_ref().and_then(|site| known_line(site.line.parse().ok()?));
        Object { name: object.to_owned(), class: self.type_of(object), file: site.map(|site| site.file), line }
            .to_string()
    }
}
