//! `whither why`

use std::path::PathBuf;

use anyhow::Result;
use serde_json::Value;
use whither_analysis::{Chain, Finding, Store};

use super::options::{Resources, RulesFrom};
use super::print::{self, Format};
use crate::export::Json;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  whither why out points-to Shapes.main winner
  whither why out points-to Cache.get value --object Loader.java:57
  whither why out reachable java.lang.Runtime.exit
  whither why out calls Shapes.larger Circle.area --format json
  whither why out not-reachable Plugin.start
  whither why out empty App.main config")]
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
    rules: RulesFrom,
    #[command(flatten)]
    resources: Resources,
}

#[derive(clap::Subcommand)]
enum Question {
    /// How objects get from their allocations to a variable
    PointsTo {
        /// A signature, or Class.method
        method: String,
        /// The variable's name in the source
        var: String,
        /// Only this object: a line of `query points-to`, or its place (Cache.java:57) or type
        #[arg(long)]
        object: Option<String>,
        /// The most objects to explain; the application's come first
        #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
        limit: u32,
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
    /// Where the trails end that could lead to a method of the application that is not reachable
    NotReachable {
        /// A signature, or Class.method
        method: String,
        #[command(flatten)]
        ends: Ends,
    },
    /// Where the trails end that could bring an object to a variable that holds none
    Empty {
        /// A signature, or Class.method
        method: String,
        /// The variable's name in the source
        var: String,
        #[command(flatten)]
        ends: Ends,
    },
}

#[derive(clap::Args)]
struct Ends {
    /// The most ends to show; the nearest come first
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
}

impl Ends {
    fn print(&self, ends: Vec<Finding>, arguments: &Arguments) -> Result<()> {
        let limit = self.limit as usize;
        if arguments.proof {
            tell!("note: a trail has no proof");
        }
        if ends.len() > limit {
            tell!("note: these are the nearest {limit} of {} ends; raise --limit for more", ends.len());
        }
        Ok(print::all(ends.into_iter().take(limit), arguments.format)?)
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    arguments.resources.run(|monitor| answer(arguments, &arguments.rules.open(&arguments.directory, monitor)?))
}

fn answer(arguments: &Arguments, store: &Store) -> Result<()> {
    let chains = match &arguments.question {
        Question::PointsTo { method, var, object, limit } => {
            store.why_points_to(method, var, object.as_deref(), *limit as usize)?
        }
        Question::Reachable { method } => vec![store.why_reachable(method)?],
        Question::Calls { caller, callee } => store.why_calls(caller, callee)?,
        Question::NotReachable { method, ends } => return ends.print(store.why_not_reachable(method)?, arguments),
        Question::Empty { method, var, ends } => return ends.print(store.why_empty(method, var)?, arguments),
    };
    let text =
        |chain: &Chain| if arguments.proof { format!("{chain}\n\n{}\n", chain.proof) } else { format!("{chain}\n") };
    let json = |chain: &Chain| {
        let mut json = chain.json();
        if arguments.proof {
            json["proof"] = chain.proof.json();
        }
        json
    };
    print::text(&match arguments.format {
        Format::Text => Vec::from_iter(chains.iter().map(text)).join("\n"),
        Format::Json => format!("{:#}\n", Value::from_iter(chains.iter().map(json))),
    })
}
