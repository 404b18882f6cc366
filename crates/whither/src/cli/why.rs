//! `whither why`

use std::path::PathBuf;

use anyhow::Result;
use serde_json::Value;

use super::Resources;
use super::query::Format;
use crate::query::Store;
use crate::why::{self, Chain, Selection};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  whither why out points-to Shapes.main winner
  whither why out points-to Cache.get value --object Loader.java:57
  whither why out reachable java.lang.Runtime.exit
  whither why out calls Shapes.larger Circle.area --format json")]
pub(super) struct Arguments {
    /// The directory that `whither analyze` wrote
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    #[command(subcommand)]
    question: Question,
    /// How to print the answer
    #[arg(long, global = true, value_enum, default_value = "text")]
    format: Format,
    /// Also print the proof behind each chain, rule by rule
    #[arg(long, global = true)]
    proof: bool,
    #[command(flatten)]
    pub(super) resources: Resources,
}

#[derive(clap::Subcommand)]
enum Question {
    /// How objects get from their allocations to a variable
    PointsTo {
        /// A signature, or Class.method
        method: String,
        /// The variable's name in the source
        var: String,
        #[command(flatten)]
        selection: Selection,
    },
    /// How a method is reached from an entry point
    Reachable {
        /// A signature, or Class.method
        method: String,
    },
    /// How a call is reached, and which receiver makes it run its target
    Calls {
        /// The method that has the call
        caller: String,
        /// Its target
        callee: String,
    },
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let reader = crate::java::results::open(&arguments.directory)?;
    let store = &Store(&reader, &arguments.directory);
    let chains: Vec<Chain> = match &arguments.question {
        Question::PointsTo { method, var, selection } => why::points_to(store, method, var, selection)?,
        Question::Reachable { method } => why::reachable(store, method)?,
        Question::Calls { caller, callee } => why::calls(store, caller, callee)?,
    };
    super::print(&match arguments.format {
        Format::Text => chains.iter().map(|chain| chain.text(arguments.proof)).collect::<Vec<_>>().join("\n"),
        Format::Json => format!("{:#}\n", chains.iter().map(|chain| chain.json(arguments.proof)).collect::<Value>()),
    })
}
