//! The command line. It parses the arguments, calls the library, and prints what that says.

/// Prints a line to standard error. Unlike `eprintln`, it goes on if nobody reads that any more.
macro_rules! tell {
    ($($format:tt)*) => {
        $crate::cli::terminal::show(&(format!($($format)*) + "\n"))
    };
}

mod analyze;
mod check;
mod cost;
mod diff;
mod export;
mod facts;
mod help;
mod hosts;
mod limits;
mod options;
mod positions;
mod print;
mod query;
mod report;
mod rules;
mod run;
mod terminal;
mod why;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use whither_datalog::Rejected;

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
    Check(Box<check::Arguments>),
    /// Show what two results differ in: methods, calls, objects and findings
    Diff(diff::Arguments),
    /// Write a page in which to browse the results of an analysis
    Report(report::Arguments),
    /// Write the call graph as DOT, CSV or JSON, or the stored relations as SQLite
    Export(export::Arguments),
    /// Write a Java program as .facts files for any Datalog engine
    Facts(facts::Arguments),
    /// Print an analysis as one Soufflé program, or write out the built-in rules
    Rules(rules::Arguments),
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

/// Runs the command that these `words` spell, of which the first names the program, and returns its exit status. It
/// takes over the process: it may exit, and frees no memory at its end.
pub fn main(words: Vec<OsString>) -> u8 {
    let matches = positions::parse(words);
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match arguments.command {
        Command::Analyze(arguments) => {
            let source = matches.subcommand_matches("analyze").and_then(|it| it.value_source("analysis"));
            analyze::run(*arguments, source == Some(ValueSource::DefaultValue))
        }
        Command::Query(arguments) => query::run(&arguments),
        Command::Why(arguments) => why::run(&arguments),
        Command::Check(arguments) => check::run(*arguments),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Facts(arguments) => facts::run(arguments),
        Command::Rules(arguments) => rules::run(arguments),
        Command::Run(arguments) => run::run(*arguments),
        Command::Cost(arguments) => cost::run(arguments),
        Command::Completions { shell } => help::completions(shell),
        Command::Man { output } => help::man(output.as_deref()),
    };
    match outcome {
        Ok(()) => return 0,
        // Whoever reads the output has seen enough.
        Err(error) if error.downcast_ref::<std::io::Error>().is_some_and(|it| it.kind() == ErrorKind::BrokenPipe) => {
            return 0;
        }
        Err(error) if error.is::<check::Found>() => return check::Found::STATUS,
        Err(error) if error.is::<Rejected>() => tell!("{error}"),
        Err(error) => tell!("error: {error:#}"),
    }
    1
}
