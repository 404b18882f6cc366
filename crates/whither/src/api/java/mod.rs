//! Analyses Java programs, and answers questions about them.
//!
//! An [`Analysis`] stores its [`Results`] in a directory, as `whither analyze` does, so the command and the library can
//! each open what the other wrote.
//!
//! ```no_run
//! use whither::java::{Check, Results};
//!
//! let results = Results::open("out")?;
//! for object in results.points_to("Shapes.main", "winner")? {
//!     println!("{} from line {:?}", object.class, object.line);
//! }
//! let reaches = results.check(Check::new("reaches").method("java.lang.Runtime.exec"))?;
//! for warning in &reaches.warnings {
//!     eprintln!("{warning}");
//! }
//! println!("{} findings", reaches.findings.len());
//! # Ok::<(), whither::Error>(())
//! ```
//!
//! A question names a method by its signature, such as `<antlr.Tool: void main(java.lang.String[])>`, or as
//! `antlr.Tool.main`, in which the package may be left out. A name that fits several methods is an error that lists them.

mod analysis;
mod check;
mod results;
mod table;

pub use whither_analysis::graph::Edge;
pub use whither_analysis::{
    Advisory, Alias, Chain, ChainStep, Changes, Cloned, Comparison, Confidence, Contexts, Coordinates, Dependency,
    Difference, Finding, FlowStep, Gap, Method, Must, Object, ObjectInContext, Place, Reached, Summary, VariableChange,
};
pub use whither_datalog::Engine;

pub use self::analysis::Analysis;
pub use self::check::{Check, Checked};
pub use self::results::Results;
pub use self::table::{Ranks, Table};
