//! A relation, and its tuples as Python's.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyTuple};
use whither::java::Ranks;
use whither::{Column, Value};

use crate::answers::{Converted, Converter};
use crate::arrow;
use crate::errors::Error;
use crate::job::Settings;
use crate::source::{Cursor, Source, Tuples};

/// How many tuples are made at a time. That takes a few milliseconds, after which Python gets to run signal handlers.
const BATCH: usize = 1 << 12;

#[pyclass(frozen, module = "whither._native")]
pub struct Relation {
    columns: Vec<Column>,
    size: u64,
    source: Source,
}

impl Relation {
    pub fn new(columns: Vec<Column>, size: u64, source: Source) -> Self {
        Self { columns, size, source }
    }
}

#[pymethods]
impl Relation {
    fn columns<'py>(&self, py: Python<'py>) -> Converted<'py> {
        Converter::new(py)?.convert(&self.columns)
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn rows(&self, settings: Settings<'_>) -> PyResult<Rows> {
        let py = settings.py();
        let reader = match self.source.cursor(settings)? {
            Cursor::Values(tuples) => Reader::Values(tuples),
            Cursor::Ranks { ranks, distinct } => {
                let column = |values: &Vec<Value>| values.iter().map(|value| Ok(object(py, value)?.unbind())).collect();
                Reader::Ranks { ranks, distinct: distinct.iter().map(column).collect::<PyResult<_>>()? }
            }
        };
        Ok(Rows(reader))
    }

    fn arrow_schema<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        arrow::export_schema(py, &arrow::schema(&self.columns, &self.source))
    }

    fn arrow_stream<'py>(&self, settings: Settings<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        arrow::export_stream(settings.py(), arrow::schema(&self.columns, &self.source), self.source.cursor(settings)?)
    }
}

/// One pass over a relation.
#[pyclass(module = "whither._native")]
pub struct Rows(Reader);

enum Reader {
    Values(Tuples),
    /// The tuples share one Python object for each distinct value of a column.
    Ranks {
        ranks: Ranks,
        distinct: Vec<Vec<Py<PyAny>>>,
    },
}

#[pymethods]
impl Rows {
    /// The next tuples. There are none at the end.
    fn batch<'py>(&mut self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        match &mut self.0 {
            Reader::Values(tuples) => {
                let convert = |tuple: Vec<Value>| {
                    PyTuple::new(py, tuple.iter().map(|value| object(py, value)).collect::<PyResult<Vec<_>>>()?)
                };
                tuples.take(BATCH).map(convert).collect()
            }
            Reader::Ranks { ranks, distinct } => {
                let convert = |tuple: Vec<u32>| {
                    PyTuple::new(py, tuple.into_iter().zip(&*distinct).map(|(rank, values)| &values[rank as usize]))
                };
                ranks.take(BATCH).map(convert).collect()
            }
        }
    }
}

fn object<'py>(py: Python<'py>, value: &Value) -> Converted<'py> {
    match value {
        Value::Number(number) => number.into_bound_py_any(py),
        Value::Unsigned(number) => number.into_bound_py_any(py),
        Value::Float(number) => number.into_bound_py_any(py),
        Value::Symbol(text) | Value::Term(text) => text.into_bound_py_any(py),
        _ => Err(Error::new_err(format!("internal error: {value:?} has no form in Python"))),
    }
}
