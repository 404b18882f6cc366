//! Evaluates core rules on differential dataflow, so that a change of the inputs costs what it changes, and relations
//! can be spread over processes. It knows no relation by name.
//!
//! A [`Database`](whither_runtime::Database) holds the symbols and terms, and is
//! how inputs come in and outputs go out.
//!
//! | step | module |
//! |---|---|
//! | refuse what cannot run | `refusals` |
//! | give values, and sets of them, ids that all processes agree on | `ids`, `bundles` |
//! | build the dataflow of the strata, and of each rule | `graph`, `cycles`, `order`, `joins`, `steps` |
//! | keep each tuple once | `distinct`, `ledger`, `counts` |
//! | meet the other processes, and send them rows | `cluster`, `exchange` |
//! | apply changes, and collect the results | `session`, `ends` |
//! | run a database once, with facts on demand | `evaluator` |

mod bundles;
mod cluster;
mod counts;
mod cycles;
mod distinct;
mod ends;
mod evaluator;
mod exchange;
mod graph;
mod ids;
mod joins;
mod ledger;
mod order;
mod refusals;
mod session;
mod steps;

use differential_dataflow::VecCollection;
use smallvec::SmallVec;
use timely::order::Product;

pub use self::cluster::Cluster;
pub use self::evaluator::Dataflow;
pub use self::refusals::refusals;
pub use self::session::{Options, Session};

/// A tuple, or the values of some variables.
type Row = SmallVec<[u64; 2]>;
/// The number of a change of the inputs, and a round of evaluation.
type Time = Product<u32, u32>;
type Rows<'scope> = VecCollection<'scope, Time, Row, isize>;
