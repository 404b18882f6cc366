//! Where the tuples of a relation come from, and how to start reading them.

use std::sync::Arc;

use pyo3::prelude::*;
use self_cell::self_cell;
use whither::Value;
use whither::java::{Ranks, Table};

use crate::job::{Job, Settings};

#[derive(Clone)]
pub enum Source {
    /// A relation of a Datalog program.
    Computed { results: Arc<whither::Results>, name: String },
    /// A stored relation of an analysis.
    Stored(Table),
}

/// One pass over the tuples.
pub enum Cursor {
    Values(Tuples),
    /// Each value is given as its index among the distinct values of its column.
    Ranks {
        ranks: Ranks,
        distinct: Vec<Vec<Value>>,
    },
}

type Borrowed<'a> = Box<dyn Iterator<Item = Vec<Value>> + Send + Sync + 'a>;

self_cell!(
    /// The tuples of a computed relation, which keep their results alive.
    pub struct Tuples {
        owner: Arc<whither::Results>,
        #[covariant]
        dependent: Borrowed,
    }
);

impl Iterator for Tuples {
    type Item = Vec<Value>;

    fn next(&mut self) -> Option<Vec<Value>> {
        self.with_dependent_mut(|_, tuples| tuples.next())
    }
}

impl Source {
    pub fn cursor(&self, settings: Settings<'_>) -> PyResult<Cursor> {
        let job = Job::new(settings);
        match self.clone() {
            Self::Computed { results, name } => {
                let sort = move || Tuples::try_new(results, |results| Ok(Box::new(results.tuples(&name)?)));
                job.run(move |_| sort().map(Cursor::Values))
            }
            Self::Stored(table) => job.run(move |_| {
                let distinct = (0..table.columns().len()).map(|column| table.distinct(column).collect()).collect();
                Ok(Cursor::Ranks { ranks: table.ranks(), distinct })
            }),
        }
    }
}
