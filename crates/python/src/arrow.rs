//! A relation as a stream of Arrow's record batches, in the capsules of Arrow's PyCapsule interface.
//!
//! A batch is made when its reader asks for it. The texts of a stored relation repeat a great deal, so those columns
//! are dictionary-encoded, and all batches share the dictionary.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::ThreadId;

use arrow_array::builder::{ArrayBuilder, Float32Builder, Int32Builder, LargeStringBuilder, UInt32Builder};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{ArrayRef, DictionaryArray, RecordBatch, RecordBatchOptions, RecordBatchReader};
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use whither::java::Ranks;
use whither::{Column, ColumnKind, Value};

use crate::errors::{Error, describe_panic};
use crate::source::{Cursor, Source, Tuples};

/// The rows of a batch. A reader may go through the dictionaries again for each, so they are large.
const BATCH: usize = 1 << 18;

pub fn schema(columns: &[Column], source: &Source) -> Schema {
    let field = |column: &Column| {
        let data_type = match (column.kind, source) {
            (ColumnKind::Number, _) => DataType::Int32,
            (ColumnKind::Unsigned, _) => DataType::UInt32,
            (ColumnKind::Float, _) => DataType::Float32,
            (_, Source::Computed { .. }) => DataType::LargeUtf8,
            (_, Source::Stored(_)) => DataType::Dictionary(DataType::Int32.into(), DataType::LargeUtf8.into()),
        };
        Field::new(&column.name, data_type, false)
    };
    Schema::new(Vec::from_iter(columns.iter().map(field)))
}

// A capsule points to its value, and drops it in the end. That releases the value unless a reader has moved it out,
// which is what the interface asks for.

pub fn export_schema<'py>(py: Python<'py>, schema: &Schema) -> PyResult<Bound<'py, PyCapsule>> {
    let schema = FFI_ArrowSchema::try_from(schema).map_err(|error| Error::new_err(error.to_string()))?;
    PyCapsule::new_with_value(py, schema, c"arrow_schema")
}

pub fn export_stream(py: Python<'_>, schema: Schema, cursor: Cursor) -> PyResult<Bound<'_, PyCapsule>> {
    let reader = match cursor {
        Cursor::Values(tuples) => Reader::Values(tuples),
        Cursor::Ranks { ranks, distinct } => {
            Reader::Ranks { ranks, columns: py.detach(|| distinct.into_iter().map(Encoded::new).collect()) }
        }
    };
    let batches = Batches { schema: Arc::new(schema), reader, python_thread: std::thread::current().id() };
    PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(batches)), c"arrow_array_stream")
}

/// A column of a batch that is being made.
enum Builder {
    Number(Int32Builder),
    Unsigned(UInt32Builder),
    Float(Float32Builder),
    Text(LargeStringBuilder),
}

impl Builder {
    /// For a dictionary it takes the keys, as numbers.
    fn new(field: &Field) -> Self {
        match field.data_type() {
            DataType::UInt32 => Self::Unsigned(UInt32Builder::new()),
            DataType::Float32 => Self::Float(Float32Builder::new()),
            DataType::LargeUtf8 => Self::Text(LargeStringBuilder::new()),
            _ => Self::Number(Int32Builder::new()),
        }
    }

    fn push(&mut self, value: &Value) {
        match (self, value) {
            (Self::Number(column), Value::Number(number)) => column.append_value(*number),
            (Self::Unsigned(column), Value::Unsigned(number)) => column.append_value(*number),
            (Self::Float(column), Value::Float(number)) => column.append_value(*number),
            (Self::Text(column), Value::Symbol(text) | Value::Term(text)) => column.append_value(text),
            _ => unreachable!("a value has the type of its column"),
        }
    }

    fn finish(self, dictionary: Option<&ArrayRef>) -> Result<ArrayRef, ArrowError> {
        Ok(match (self, dictionary) {
            (Self::Number(mut keys), Some(texts)) => Arc::new(DictionaryArray::try_new(keys.finish(), texts.clone())?),
            (Self::Number(mut column), None) => Arc::new(column.finish()),
            (Self::Unsigned(mut column), _) => Arc::new(column.finish()),
            (Self::Float(mut column), _) => Arc::new(column.finish()),
            (Self::Text(mut column), _) => Arc::new(column.finish()),
        })
    }
}

/// A column of a stored relation.
struct Encoded {
    /// What a batch holds for each rank: the number itself, or the key of the text.
    by_rank: Vec<Value>,
    /// The texts. A column of numbers has none.
    dictionary: ArrayRef,
}

impl Encoded {
    fn new(distinct: Vec<Value>) -> Self {
        let (mut dictionary, mut by_rank) = (LargeStringBuilder::new(), Vec::new());
        let mut previous = None;
        for value in distinct {
            let Value::Symbol(text) = value else {
                by_rank.push(value);
                continue;
            };
            // Two terms can print alike, and pandas refuses a text that is there twice. The texts come in order.
            if previous.as_ref() != Some(&text) {
                dictionary.append_value(&text);
            }
            by_rank.push(Value::Number((dictionary.len() - 1) as i32));
            previous = Some(text);
        }
        Self { by_rank, dictionary: Arc::new(dictionary.finish()) }
    }
}

enum Reader {
    Values(Tuples),
    Ranks { ranks: Ranks, columns: Vec<Encoded> },
}

struct Batches {
    schema: SchemaRef,
    reader: Reader,
    /// The thread that asked for the stream. Any other may be one that the holder of the GIL is waiting for.
    python_thread: ThreadId,
}

impl Batches {
    fn make(&mut self) -> Result<Option<RecordBatch>, ArrowError> {
        let fields = self.schema.fields();
        let mut builders = Vec::from_iter(fields.iter().map(|field| Builder::new(field)));
        let (mut rows, mut dictionaries) = (0, vec![None; fields.len()]);
        match &mut self.reader {
            Reader::Values(tuples) => {
                for tuple in tuples.take(BATCH) {
                    builders.iter_mut().zip(&tuple).for_each(|(builder, value)| builder.push(value));
                    rows += 1;
                }
            }
            Reader::Ranks { ranks, columns } => {
                for tuple in ranks.take(BATCH) {
                    for ((builder, column), rank) in builders.iter_mut().zip(&*columns).zip(tuple) {
                        builder.push(&column.by_rank[rank as usize]);
                    }
                    rows += 1;
                }
                for (index, field) in fields.iter().enumerate() {
                    if matches!(field.data_type(), DataType::Dictionary(..)) {
                        dictionaries[index] = Some(&columns[index].dictionary);
                    }
                }
            }
        }
        if rows == 0 {
            return Ok(None);
        }
        let arrays = builders.into_iter().zip(dictionaries).map(|(builder, dictionary)| builder.finish(dictionary));
        // A relation without columns has a row if it holds.
        let options = RecordBatchOptions::new().with_row_count(Some(rows));
        RecordBatch::try_new_with_options(self.schema.clone(), arrays.collect::<Result<_, _>>()?, &options).map(Some)
    }

    /// C calls this, where a panic would abort the process.
    fn make_or_fail(&mut self) -> Result<Option<RecordBatch>, ArrowError> {
        catch_unwind(AssertUnwindSafe(|| self.make())).unwrap_or_else(|panic| Err(failure(&describe_panic(&*panic))))
    }

    /// The reader may or may not hold the GIL, and does not return to Python between batches.
    fn make_for_python(&mut self, py: Python<'_>) -> Result<Option<RecordBatch>, ArrowError> {
        if let Err(error) = py.check_signals() {
            // The interface passes on only a message. So Python is made to see the Ctrl-C again.
            if error.is_instance_of::<PyKeyboardInterrupt>(py) {
                let _ = py.import("_thread").and_then(|module| module.call_method0("interrupt_main"));
            }
            return Err(failure("interrupted by a signal"));
        }
        py.detach(|| self.make_or_fail())
    }
}

fn failure(message: &str) -> ArrowError {
    // It becomes a C string.
    ArrowError::ExternalError(message.replace('\0', "").into())
}

impl Iterator for Batches {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        if std::thread::current().id() == self.python_thread
            && let Some(batch) = Python::try_attach(|py| self.make_for_python(py))
        {
            return batch.transpose();
        }
        self.make_or_fail().transpose()
    }
}

impl RecordBatchReader for Batches {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }
}
