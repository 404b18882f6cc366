//! Where statements, variables and objects are in the source, and what to call them.
//!
//! The name of a statement or variable starts with its method's, and the name of anything that rules
//! generate for a call starts with the call's: `<a.B: void m()>/7/result`.

use super::rerun::Rerun;
use crate::java::signature::{CALLBACKS, PROXY, Signature, unplaced};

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
    /// The lines in one column of the tuples that have the `known` values.
    pub(super) fn lines(&mut self, name: &str, known: &[Option<&str>], column: usize) -> Vec<u32> {
        let mut lines: Vec<u32> = self.select(name, known).iter().filter_map(|it| it[column].parse().ok()).collect();
        lines.retain(|&line| line != 0);
        lines.sort_unstable();
        lines.dedup();
        lines
    }

    pub(super) fn within(&mut self, method: &str) -> Place {
        let file = self.select("SourceFile", &[Some(method), None]).pop().and_then(|mut it| it.pop());
        Place { method: method.to_owned(), file, lines: Vec::new() }
    }

    pub(super) fn start(&mut self, method: &str) -> Place {
        self.within(method).or(self.lines("FirstLine", &[Some(method), None], 1))
    }

    /// The place of a statement or variable, with a line if it belongs to a call. A proxy's are where it is made.
    pub(super) fn place(&mut self, name: &str) -> Place {
        let name = name.strip_prefix('<').and_then(|it| it.strip_prefix(PROXY)).unwrap_or(name);
        let Some((method, _)) = name.split_once('/') else { return self.within(name) };
        let call = call_of(name);
        self.within(method).or(self.lines("CallSite", &[Some(method), Some(&call), None], 2))
    }

    /// The lines that declare variables of the source with a name.
    pub(super) fn declared(&mut self, method: &str, name: &str) -> Vec<u32> {
        match name {
            "this" => self.start(method).lines,
            _ => self.lines("Declared", &[Some(method), None, Some(name), None], 1),
        }
    }

    pub(super) fn site(&mut self, object: &str) -> Vec<u32> {
        self.lines("HeapSite", &[Some(object), None, None], 2)
    }

    pub(super) fn type_of(&mut self, object: &str) -> String {
        self.select("HeapType", &[Some(object), None]).pop().and_then(|mut it| it.pop()).unwrap_or_default()
    }

    /// An object as `query points-to` shows it.
    pub(super) fn describe(&mut self, object: &str) -> String {
        match self.select("HeapSite", &[Some(object), None, None]).first().map(Vec::as_slice) {
            Some([_, file, line]) if line != "0" => format!("{} at {file}:{line}", self.type_of(object)),
            Some([_, file, _]) => format!("{} at {file}", self.type_of(object)),
            _ => unplaced(object, &self.type_of(object)),
        }
    }
}
