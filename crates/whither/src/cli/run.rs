//! `whither run`

use std::path::PathBuf;

use anyhow::Result;
use whither_analysis::Rules;
use whither_datalog::Run;

use super::options::{Choice, Reports, Resources, Why};
use super::print::{self, Format};

/// A program and how to preprocess it.
#[derive(clap::Args)]
pub(super) struct Source {
    /// The program, in Soufflé's language or bddbddb's
    #[arg(value_name = "PROGRAM.dl")]
    path: PathBuf,
    /// Define macros, as in -M 'DEBUG DEPTH=2'
    #[arg(short = 'M', long = "macro", value_name = "MACROS")]
    macros: Vec<String>,
    /// Look for included files here too
    #[arg(short = 'I', long, value_name = "DIR")]
    include_dir: Vec<PathBuf>,
    /// Print no warnings
    #[arg(short = 'w', long)]
    no_warn: bool,
}

impl From<Source> for whither_datalog::Source {
    fn from(Source { path, macros, include_dir, no_warn }: Source) -> Self {
        Self { path, macros, include_directories: include_dir, is_quiet: no_warn }
    }
}

#[derive(clap::Args)]
#[command(mut_group("Why", |group| group.conflicts_with_all(["query", "engine"])))]
pub(super) struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The directory of the input files [default: .]
    #[arg(short = 'F', long, value_name = "DIR")]
    fact_dir: Option<PathBuf>,
    /// The directory for the output files, or - for standard output [default: .]
    #[arg(short = 'D', long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
    /// Load functors from libNAME.so [default: functors]
    #[arg(short = 'l', long = "libraries", value_name = "NAME")]
    libraries: Vec<String>,
    /// Look for libraries here [default: .]
    #[arg(short = 'L', long, value_name = "DIR")]
    library_dir: Vec<PathBuf>,
    /// Print the tuples that match an atom such as 'path("a", X)', computing only what they need
    #[arg(long, value_name = "ATOM")]
    query: Option<String>,
    #[command(flatten)]
    why: Why,
    /// How to print the answer to --why or --why-not [default: text]
    #[arg(long, value_enum, requires = "Why")]
    format: Option<Format>,
    /// Check the program and plan its rules, but read and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    reports: Reports,
    #[command(flatten)]
    _ignored: CompilationMode,
}

/// Soufflé's flags that choose how a program is evaluated and not what it computes.
#[derive(clap::Args)]
struct CompilationMode {
    #[arg(short = 'c', long, hide = true)]
    compile: bool,
    #[arg(short = 'C', long, hide = true)]
    compile_many: bool,
    #[arg(short = 'o', long, hide = true)]
    dl_program: Option<String>,
    #[arg(short = 'm', long, hide = true)]
    magic_transform: Option<String>,
    #[arg(long, hide = true)]
    magic_transform_exclude: Option<String>,
    #[arg(long, hide = true)]
    inline_exclude: Option<String>,
    #[arg(short = 'z', long, hide = true)]
    disable_transformers: Option<String>,
    #[arg(short = 'a', long, hide = true)]
    auto_schedule: Option<String>,
    #[arg(short = 'W', long, hide = true)]
    warn: Vec<String>,
    #[arg(long, hide = true)]
    wno: Vec<String>,
    #[arg(long, hide = true)]
    no_preprocessor: bool,
    #[arg(long, hide = true)]
    legacy: bool,
    #[arg(short = 'v', long, hide = true)]
    verbose: bool,
}

pub(super) fn run(arguments: Arguments) -> Result<()> {
    let run = Run {
        source: arguments.source.into(),
        facts: arguments.fact_dir,
        outputs: arguments.output_dir,
        libraries: arguments.libraries,
        library_directories: arguments.library_dir,
        query: arguments.query,
        why: arguments.why.question(),
        is_dry: arguments.dry_run,
        execution: arguments.choice.execution(&arguments.resources, arguments.reports)?,
    };
    arguments.resources.run(|monitor| match run.run(Rules::default().input(), monitor, &mut std::io::stdout())? {
        Some(explanation) => print::explanation(&explanation, arguments.format.unwrap_or(Format::Text)),
        None => Ok(()),
    })
}
