//! Runs any Datalog program.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;

use crate::answers::Converter;
use crate::errors::exception;
use crate::facts;
use crate::job::{Job, Settings};
use crate::relation::Relation;
use crate::source::Source;

/// The relations that a program computed.
#[pyclass(frozen, module = "whither._native")]
pub struct Database(Arc<whither::Results>);

/// Runs `program`, which is a text or else names a file. Returns its relations, and the warnings.
#[pyfunction]
pub fn run<'py>(
    settings: Settings<'py>,
    program: Bound<'py, PyAny>,
    is_file: bool,
    facts: Vec<(String, Bound<'py, PyAny>)>,
) -> PyResult<(Database, Bound<'py, PyAny>)> {
    let py = settings.py();
    let job = Job::new(settings);
    let mut database = if is_file {
        let file: PathBuf = program.extract()?;
        job.run(|_| whither::Database::from_file(file))?
    } else {
        let text: String = program.extract()?;
        job.run(move |_| whither::Database::from_text(&text))?
    };
    for (relation, rows) in &facts {
        facts::insert(&job, &mut database, relation, rows)?;
    }
    let mut warnings = database.warnings().to_vec();
    let results = job.run(move |control| {
        database.set_control(control);
        database.run()
    })?;
    warnings.extend_from_slice(results.warnings());
    Ok((Database(Arc::new(results)), Converter::new(py)?.convert(&warnings)?))
}

#[pymethods]
impl Database {
    fn relation(&self, name: String) -> PyResult<Relation> {
        let columns = self.0.columns(&name).map_err(exception)?;
        let size = self.0.size(&name).map_err(exception)?;
        Ok(Relation::new(columns, size, Source::Computed { results: self.0.clone(), name }))
    }
}
