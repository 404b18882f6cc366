//! Makes the objects of `whither._answers` from the answers of the Rust API.
//!
//! Fields are passed in the order in which the dataclasses declare them. An object also gets the text that Rust prints
//! for it, so that the command and both libraries word an answer alike.

use std::collections::HashMap;
use std::fmt::Display;

use pyo3::IntoPyObjectExt;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyTuple};
use whither::java::{
    Advisory, Alias, Chain, ChainStep, Changes, Checked, Confidence, Coordinates, Dependency, Difference, Edge,
    Finding, FlowStep, Gap, Method, Object, ObjectInContext, Place, Reached, Summary, VariableChange,
};
use whither::{Answer, Column, ColumnKind, Progress, Proof, ProofStep, Warning, WarningKind};

pub type Converted<'py> = PyResult<Bound<'py, PyAny>>;

/// Something that has a form in Python.
pub trait Convert {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py>;
}

/// Converts one answer, whose parts share what they can.
pub struct Converter<'py> {
    py: Python<'py>,
    classes: Bound<'py, PyModule>,
    methods: HashMap<Method, Bound<'py, PyAny>>,
    /// The details of the last finding, which the next may have too, and which may be thousands.
    details: Option<(Vec<String>, Bound<'py, PyTuple>)>,
    /// The objects of a difference and their lists, by where they are in the answer. Most variables share theirs.
    objects: HashMap<*const Object, Bound<'py, PyAny>>,
    selections: HashMap<Vec<*const Object>, Bound<'py, PyTuple>>,
}

impl<'py> Converter<'py> {
    pub fn new(py: Python<'py>) -> PyResult<Self> {
        Ok(Self {
            py,
            classes: py.import("whither._answers")?,
            methods: HashMap::new(),
            details: None,
            objects: HashMap::new(),
            selections: HashMap::new(),
        })
    }

    pub fn convert(&mut self, value: &(impl Convert + ?Sized)) -> Converted<'py> {
        value.convert(self)
    }

    fn make(&self, class: &str, fields: impl PyCallArgs<'py>) -> Converted<'py> {
        self.classes.getattr(class)?.call1(fields)
    }

    /// Makes an object of a subclass of `Worded`, which prints as `original` does.
    fn worded(&self, class: &str, original: &impl Display, fields: impl PyCallArgs<'py>) -> Converted<'py> {
        let object = self.make(class, fields)?;
        object.getattr("__dict__")?.set_item("_text", original.to_string())?;
        Ok(object)
    }

    fn details(&mut self, finding: &Finding) -> PyResult<Bound<'py, PyTuple>> {
        if let Some((texts, tuple)) = &self.details
            && finding.details().eq(texts)
        {
            return Ok(tuple.clone());
        }
        let tuple = PyTuple::new(self.py, finding.details())?;
        self.details = Some((finding.details().map(str::to_owned).collect(), tuple.clone()));
        Ok(tuple)
    }

    fn selection<'a>(&mut self, objects: impl Iterator<Item = &'a Object>) -> PyResult<Bound<'py, PyTuple>> {
        let objects = Vec::from_iter(objects);
        let addresses = Vec::from_iter(objects.iter().copied().map(std::ptr::from_ref));
        if let Some(tuple) = self.selections.get(&addresses) {
            return Ok(tuple.clone());
        }
        for (object, &address) in objects.into_iter().zip(&addresses) {
            if !self.objects.contains_key(&address) {
                let converted = self.convert(object)?;
                self.objects.insert(address, converted);
            }
        }
        let tuple = PyTuple::new(self.py, addresses.iter().map(|address| &self.objects[address]))?;
        self.selections.insert(addresses, tuple.clone());
        Ok(tuple)
    }
}

impl<T: Convert> Convert for [T] {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let items = self.iter().map(|item| to.convert(item)).collect::<PyResult<Vec<_>>>()?;
        Ok(PyTuple::new(to.py, items)?.into_any())
    }
}

impl<T: Convert> Convert for Vec<T> {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        to.convert(self.as_slice())
    }
}

impl<T: Convert> Convert for Option<T> {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        match self {
            Some(value) => to.convert(value),
            None => Ok(to.py.None().into_bound(to.py)),
        }
    }
}

impl<A: Convert, B: Convert> Convert for (A, B) {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        (to.convert(&self.0)?, to.convert(&self.1)?).into_bound_py_any(to.py)
    }
}

/// The pair of the value and the warnings.
impl<T: Convert> Convert for Answer<T> {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        (to.convert(&self.value)?, to.convert(&self.warnings)?).into_bound_py_any(to.py)
    }
}

impl Convert for Warning {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let kind = match self.kind {
            WarningKind::Inputs => "inputs",
            WarningKind::Rules => "rules",
            WarningKind::Stale => "stale",
            WarningKind::NotFollowed => "not-followed",
            WarningKind::NotAnalysed => "not-analysed",
            WarningKind::NotReachable => "not-reachable",
            WarningKind::Approximate => "approximate",
            WarningKind::Caveat => "caveat",
            WarningKind::Output => "output",
            WarningKind::Engine => "engine",
            _ => "other",
        };
        to.worded("Notice", self, (kind, &self.message, self.is_note))
    }
}

impl Convert for Progress {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        to.worded("Progress", self, (self.counts.as_slice().into_py_dict(to.py)?,))
    }
}

impl Convert for Column {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        to.make("Column", (&self.name, kind_name(self.kind)))
    }
}

pub fn kind_name(kind: ColumnKind) -> &'static str {
    match kind {
        ColumnKind::Number => "number",
        ColumnKind::Unsigned => "unsigned",
        ColumnKind::Float => "float",
        ColumnKind::Symbol => "symbol",
        _ => "term",
    }
}

impl Convert for Method {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        if let Some(method) = to.methods.get(self) {
            return Ok(method.clone());
        }
        let method = to.make("Method", (self.signature(), self.class(), self.name()))?;
        to.methods.insert(self.clone(), method.clone());
        Ok(method)
    }
}

impl Convert for Summary {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (
            &self.analysis,
            to.convert(&self.main)?,
            self.reachable_methods,
            self.reachable_application_methods,
            self.call_edges,
            self.var_points_to,
            self.poly_calls,
            self.may_fail_casts,
            self.unresolved_reflective_calls,
            self.unmodelled_natives,
            self.missing_classes,
        );
        to.make("Summary", fields)
    }
}

impl Convert for Edge {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (to.convert(&self.caller)?, to.convert(&self.callee)?, &self.file, self.line);
        to.make("Edge", fields)
    }
}

impl Convert for Object {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        to.worded("Object", self, (&self.name, &self.class, &self.file, self.line))
    }
}

impl Convert for ObjectInContext {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (to.convert(&self.object)?, &self.made_in, &self.held_in, self.same_below);
        to.worded("ObjectInContext", self, fields)
    }
}

/// The verdict alone.
impl Convert for Alias {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        self.to_string().into_bound_py_any(to.py)
    }
}

impl Convert for Gap {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (&self.kind, &self.what, self.is_application, to.convert(&self.method)?, &self.file, self.line);
        to.worded("Gap", self, fields)
    }
}

/// The pair of the findings and the tallies.
impl Convert for Checked {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        (to.convert(&self.findings)?, self.tallies.as_slice().into_py_dict(to.py)?).into_bound_py_any(to.py)
    }
}

impl Convert for Finding {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let confidence = self.confidence().map(Confidence::word);
        let (place, flow) = (to.convert(&self.place)?, to.convert(&self.flow)?);
        let fields = (&self.kind, place, &self.message, to.details(self)?, flow, confidence, self.target());
        to.worded("Finding", self, fields)
    }
}

impl Convert for Dependency {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let reached = match self.reached {
            Reached::High => "high",
            Reached::Low => "low",
            Reached::Unknown => "unknown",
            Reached::No => "no",
        };
        let fields = (
            self.kind(),
            self.is_finding(),
            &self.jar,
            to.convert(&self.coordinates)?,
            to.convert(&self.advisory)?,
            reached,
            to.convert(&self.calls)?,
            to.convert(&self.cuts)?,
            PyTuple::new(to.py, &self.notes)?,
        );
        to.worded("Dependency", self, fields)
    }
}

impl Convert for Coordinates {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let (aliases, bundled) = (to.convert(&self.aliases)?, to.convert(&self.bundled)?);
        to.worded("Coordinates", self, (&self.group, &self.artifact, &self.version, self.evidence, aliases, bundled))
    }
}

impl Convert for Advisory {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let (aliases, methods) = (PyTuple::new(to.py, &self.aliases)?, PyTuple::new(to.py, &self.methods)?);
        to.make("Advisory", (&self.id, aliases, &self.summary, &self.severity, &self.fixed, methods, self.is_certain))
    }
}

impl Convert for Place {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (&self.file, self.line, to.convert(&self.method)?);
        to.worded("Place", self, fields)
    }
}

impl Convert for FlowStep {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (to.convert(&self.place)?, &self.text);
        to.make("FlowStep", fields)
    }
}

impl Convert for Chain {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (&self.claim, to.convert(&self.steps)?, self.note, to.convert(&self.proof)?);
        to.worded("Chain", self, fields)
    }
}

impl Convert for ChainStep {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (self.kind, &self.text, to.convert(&self.method)?, &self.file, PyTuple::new(to.py, &self.lines)?);
        to.make("ChainStep", fields)
    }
}

impl Convert for Proof {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (to.convert(&self.steps)?,);
        to.worded("Proof", self, fields)
    }
}

impl Convert for ProofStep {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (
            &self.fact,
            &self.relation,
            PyTuple::new(to.py, &self.tuple)?,
            self.reason.to_string(),
            &self.rule,
            &self.place,
            PyTuple::new(to.py, &self.premises)?,
            PyTuple::new(to.py, &self.conditions)?,
            self.is_subsumed,
        );
        to.make("ProofStep", fields)
    }
}

impl<T: Convert> Convert for Changes<T> {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (to.convert(&self.removed)?, to.convert(&self.added)?);
        to.make("Changes", fields)
    }
}

impl Convert for VariableChange {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields =
            (to.convert(&self.method)?, &self.name, to.selection(self.removed())?, to.selection(self.added())?);
        to.make("VariableChange", fields)
    }
}

impl Convert for Difference {
    fn convert<'py>(&self, to: &mut Converter<'py>) -> Converted<'py> {
        let fields = (
            to.convert(&self.methods)?,
            to.convert(&self.calls)?,
            to.convert(&self.variables)?,
            to.convert(&self.findings)?,
            PyTuple::new(to.py, &self.checks)?,
        );
        to.make("Difference", fields)
    }
}
