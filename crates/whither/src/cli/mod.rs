//! The command line.

mod analyze;
mod blame;
mod check;
mod cost;
mod dataflow;
mod engines;
mod export;
mod facts;
mod help;
mod limits;
mod positions;
mod profile;
mod progress;
mod query;
mod report;
mod run;
mod why;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::load::Rejected;
use crate::message::shell_word;
use crate::rules::{SHARP, Variant};

/// Pointer analysis for Java, written as Datalog.
#[derive(Parser)]
#[command(name = "whither", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "Examples:
  whither analyze app.jar -a sharp --main com.example.App -o out
  whither query out callees com.example.App.main
  whither check out escape
  whither report out --sources src/main/java
  whither run paths.dl -F facts -D results";

#[derive(Subcommand)]
enum Command {
    /// Compute what a Java program's variables point to, and its call graph
    Analyze(Box<analyze::Arguments>),
    /// Ask about the results of an analysis
    Query(query::Arguments),
    /// Explain a result of an analysis, as a chain of places in the source
    Why(why::Arguments),
    /// Look for something in the results of an analysis
    Check(check::Arguments),
    /// Write a page in which to browse the results of an analysis
    Report(report::Arguments),
    /// Write the call graph as DOT, CSV or JSON, or the stored relations as SQLite
    Export(export::Arguments),
    /// Write a Java program as .facts files for any Datalog engine
    Facts(facts::Arguments),
    /// Print an analysis as one Soufflé program
    Rules {
        /// The analysis
        analysis: String,
        #[command(flatten)]
        variant: Variant,
    },
    /// Run a Datalog program
    Run(Box<run::Arguments>),
    /// Print what each rule of a Datalog program can cost, without running it
    Cost(cost::Arguments),
    /// Print a script that completes these commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man {
        /// Write a page for each command into this directory instead
        #[arg(short, long, value_name = "DIR")]
        output: Option<PathBuf>,
    },
}

/// The definition of the command line.
pub fn command() -> clap::Command {
    positions::share_options(help::with_examples(Arguments::command()))
}

/// What a command may use of the machine.
#[derive(clap::Args)]
struct Resources {
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = threads)]
    jobs: Option<usize>,
    /// Stop when memory use passes this, such as 8G or 500M [default: 85% of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = limits::parse_size)]
    max_memory: Option<u64>,
    /// Stop after this long, such as 90s or 10m
    #[arg(long, value_name = "TIME", value_parser = limits::parse_duration)]
    timeout: Option<std::time::Duration>,
}

fn threads(text: &str) -> Result<usize, String> {
    let count = if text == "auto" { Some(0) } else { text.parse().ok().filter(|&count| count <= 1024) };
    count.ok_or_else(|| "expected a number up to 1024, or `auto`".to_owned())
}

impl Resources {
    fn run(&self, job: impl FnOnce() -> Result<()> + Send) -> Result<()> {
        limits::watch(self.max_memory, self.timeout);
        crate::thread_pool(self.jobs.unwrap_or(0))?.install(job)
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let matches = positions::parse(std::env::args_os().collect());
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match arguments.command {
        Command::Analyze(arguments) => {
            let source = matches.subcommand_matches("analyze").and_then(|it| it.value_source("analysis"));
            arguments.resources.run(|| analyze::run(&arguments, source == Some(ValueSource::DefaultValue)))
        }
        Command::Facts(arguments) => arguments.resources.run(|| facts::run(&arguments)),
        Command::Run(arguments) => arguments.resources.run(|| run::run(&arguments)),
        Command::Cost(arguments) => arguments.resources.run(|| cost::run(&arguments)),
        Command::Check(arguments) => arguments.resources.run(|| check::run(&arguments)),
        Command::Why(arguments) => arguments.resources.run(|| why::run(&arguments)),
        Command::Query(arguments) => query::run(&arguments),
        Command::Rules { analysis, variant } => print_rules(&analysis, &variant),
        Command::Report(arguments) => arguments.resources.run(|| report::run(&arguments)),
        Command::Export(arguments) => export::run(&arguments),
        Command::Completions { shell } => help::completions(shell),
        Command::Man { output } => help::man(output.as_deref()),
    };
    match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        // Whoever reads the output has seen enough.
        Err(error) if error.downcast_ref::<std::io::Error>().is_some_and(|it| it.kind() == ErrorKind::BrokenPipe) => {
            return ExitCode::SUCCESS;
        }
        Err(error) if error.is::<check::Found>() => return ExitCode::from(check::Found::STATUS),
        Err(error) if error.is::<Rejected>() => tell!("{error}"),
        Err(error) => tell!("error: {error:#}"),
    }
    ExitCode::FAILURE
}

fn print_rules(analysis: &str, variant: &Variant) -> Result<()> {
    let mut input = crate::rules::analysis(analysis, variant)?;
    // Compiling recurses over the program, and the main thread's stack is small on some systems.
    let program = crate::thread_pool(1)?.install(|| input.compile(&Default::default()))?;
    if analysis == SHARP {
        tell!(
            "warning: these rules are for reading; they need the summaries of the JDK, which only `whither analyze` \
             supplies and `whither facts` leaves out"
        );
    }
    print(&program.to_souffle(&|span| input.sources.place(span)).map_err(|error| input.reject(&[error]))?)
}

fn print(text: &str) -> Result<()> {
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}

/// `1,234,567`
fn grouped(count: u64) -> String {
    indicatif::HumanCount(count).to_string()
}
