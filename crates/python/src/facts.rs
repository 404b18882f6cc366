//! Gives a program the rows of a Python iterable, and checks each value against its column.

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyDict, PyFloat, PyFrozenSet, PyList, PySet, PyString, PyTuple};
use whither::{Column, ColumnKind, Database, Value};

use crate::answers::kind_name;
use crate::errors::exception;
use crate::job::Job;

/// How many rows are read with the GIL, and then inserted without it. Reading them takes about as long as Python lets
/// one thread keep the GIL.
const BATCH: usize = 1 << 14;
/// How much of a wrong value a message quotes.
const QUOTED_CHARACTERS: usize = 60;

/// Why a Python object is not a row or a value.
enum Fault {
    Type(String),
    Value(String),
    /// Its own code raised this.
    Raised(PyErr),
}

impl From<PyErr> for Fault {
    fn from(error: PyErr) -> Self {
        Self::Raised(error)
    }
}

impl Fault {
    fn at(self, place: String) -> PyErr {
        match self {
            Self::Type(message) => PyTypeError::new_err(format!("{place} {message}")),
            Self::Value(message) => PyValueError::new_err(format!("{place} {message}")),
            Self::Raised(error) => error,
        }
    }
}

pub fn insert(job: &Job<'_>, database: &mut Database, relation: &str, rows: &Bound<'_, PyAny>) -> PyResult<()> {
    let columns = database.columns(relation).map_err(exception)?;
    let mut rows = rows.try_iter()?.enumerate();
    loop {
        let mut batch = Vec::new();
        for (index, row) in rows.by_ref().take(BATCH) {
            batch.push(tuple(&row?, &columns, || format!("row {index} of `{relation}`"))?);
            job.check()?;
        }
        let is_last = batch.len() < BATCH;
        let inserted = job.py().detach(|| batch.into_iter().try_for_each(|tuple| database.insert(relation, &tuple)));
        inserted.map_err(exception)?;
        if is_last {
            return Ok(());
        }
    }
}

fn tuple(row: &Bound<'_, PyAny>, columns: &[Column], place: impl Fn() -> String) -> PyResult<Vec<Value>> {
    let items = items(row, columns.len()).map_err(|fault| fault.at(place()))?;
    let convert = |(item, column): (Bound<'_, PyAny>, &Column)| {
        let place = || format!("{}: the {} column `{}`", place(), kind_name(column.kind), column.name);
        value(&item, column.kind).map_err(|fault| fault.at(place()))
    };
    items.iter().zip(columns).map(convert).collect()
}

fn items<'py>(row: &Bound<'py, PyAny>, arity: usize) -> Result<Bound<'py, PyTuple>, Fault> {
    let items = if let Ok(tuple) = row.cast::<PyTuple>() {
        tuple.clone()
    } else if is_row(row)? {
        PyTuple::new(row.py(), row.try_iter()?.collect::<PyResult<Vec<_>>>()?)?
    } else {
        return Err(Fault::Type(format!("must be a tuple, not {}", described(row))));
    };
    if items.len() != arity {
        return Err(Fault::Value(format!("must have length {arity}, not {}: {}", items.len(), quoted(row))));
    }
    Ok(items)
}

/// Whether it is a sequence of values, as the row of a NumPy array is. A text would fall apart into its characters, a
/// dictionary would give its keys, and a set has no order.
fn is_row(row: &Bound<'_, PyAny>) -> PyResult<bool> {
    if row.is_instance_of::<PyList>() {
        return Ok(true);
    }
    let is_text =
        row.is_instance_of::<PyString>() || row.is_instance_of::<PyBytes>() || row.is_instance_of::<PyByteArray>();
    let is_set = row.is_instance_of::<PySet>() || row.is_instance_of::<PyFrozenSet>();
    let is_mapping = row.is_instance_of::<PyDict>() || row.hasattr("keys")?;
    Ok(!is_text && !is_set && !is_mapping && row.hasattr("__len__")?)
}

fn value(item: &Bound<'_, PyAny>, kind: ColumnKind) -> Result<Value, Fault> {
    match kind {
        ColumnKind::Number => integer(item, i32::MIN, i32::MAX).map(Value::Number),
        ColumnKind::Unsigned => integer(item, u32::MIN, u32::MAX).map(Value::Unsigned),
        ColumnKind::Float => float(item).map(Value::Float),
        ColumnKind::Symbol => text(item).map(Value::Symbol),
        _ => text(item).map(Value::Term),
    }
}

fn integer<T: TryFrom<i64> + std::fmt::Display>(item: &Bound<'_, PyAny>, least: T, most: T) -> Result<T, Fault> {
    let wrong_type = || Fault::Type(format!("takes an int, not {}", described(item)));
    let out_of_range = || Fault::Value(format!("takes an int from {least} to {most}, not {}", quoted(item)));
    if item.is_instance_of::<PyBool>() {
        return Err(wrong_type());
    }
    match item.extract::<i64>() {
        Ok(number) => T::try_from(number).map_err(|_| out_of_range()),
        Err(error) if error.is_instance_of::<PyOverflowError>(item.py()) => Err(out_of_range()),
        Err(error) if error.is_instance_of::<PyTypeError>(item.py()) => Err(wrong_type()),
        Err(error) => Err(error.into()),
    }
}

fn float(item: &Bound<'_, PyAny>) -> Result<f32, Fault> {
    let wrong_type = || Fault::Type(format!("takes a float, not {}", described(item)));
    let out_of_range = || Fault::Value(format!("takes a float of 32 bits, and {} is too large", quoted(item)));
    // PyO3 knows NumPy's bool too, which would convert to a float.
    if !item.is_instance_of::<PyFloat>() && item.extract::<bool>().is_ok() {
        return Err(wrong_type());
    }
    match item.extract::<f64>() {
        Ok(number) if number.is_finite() && (number as f32).is_infinite() => Err(out_of_range()),
        Ok(number) => Ok(number as f32),
        Err(error) if error.is_instance_of::<PyOverflowError>(item.py()) => Err(out_of_range()),
        Err(error) if error.is_instance_of::<PyTypeError>(item.py()) => Err(wrong_type()),
        Err(error) => Err(error.into()),
    }
}

fn text(item: &Bound<'_, PyAny>) -> Result<String, Fault> {
    let Ok(text) = item.cast::<PyString>() else {
        return Err(Fault::Type(format!("takes a str, not {}", described(item))));
    };
    match text.to_str() {
        Ok(text) => Ok(text.to_owned()),
        Err(_) => Err(Fault::Value(format!("takes Unicode text, and {} has a lone surrogate", quoted(item)))),
    }
}

/// As in `the str 'a'`.
fn described(object: &Bound<'_, PyAny>) -> String {
    match object.get_type().name() {
        Ok(name) if !object.is_none() => format!("the {name} {}", quoted(object)),
        _ => quoted(object),
    }
}

fn quoted(object: &Bound<'_, PyAny>) -> String {
    // Python refuses to print an int of thousands of digits.
    let text = object.repr().map_or_else(|_| "this value".to_owned(), |text| text.to_string());
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
