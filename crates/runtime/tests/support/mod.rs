//! The three engines behind one interface.

use whither_bdd::{Evaluation, Refusal};
use whither_dataflow::Dataflow;
use whither_engine::Native;
use whither_runtime::{Database, Error, Evaluator, Host};

#[derive(Clone, Debug)]
pub enum Engine {
    Native(whither_engine::Options),
    /// With the native engine for the strata that it leaves.
    Bdd,
    Dataflow,
}

impl Engine {
    /// One of each, with its usual options.
    pub fn all() -> [Self; 3] {
        [Self::Native(Default::default()), Self::Bdd, Self::Dataflow]
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Native(_) => "native",
            Self::Bdd => "bdd",
            Self::Dataflow => "dataflow",
        }
    }

    pub fn run(&self, database: &mut Database, host: &mut dyn Host) -> Result<(), Error> {
        match self {
            Self::Native(options) => Native::new(options.clone()).run(database, host),
            Self::Dataflow => Dataflow.run(database, host),
            Self::Bdd => {
                let options = whither_bdd::Options { nodes: 1 << 22, cache: 1 << 12, ..Default::default() };
                match Evaluation::new(database, options) {
                    Ok(mut bdd) => whither_runtime::run(database, &mut [&mut bdd, &mut Native::default()], host),
                    Err(Refusal::Program(faults)) => Err(Error::Refused(faults)),
                    Err(Refusal::Order(cause)) => panic!("{cause}"),
                }
            }
        }
    }
}
