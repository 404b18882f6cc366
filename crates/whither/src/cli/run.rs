//! `whither run`

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use whither_compiler::ir::{self, DirectiveKind, Function, Literal, Program};
use whither_dataflow::Session;
use whither_engine::{Engine, Libraries, Options};
use whither_syntax::Diagnostic;

use super::Resources;
use super::dataflow::Task;
use super::engines::Choice;
use super::profile::Reports;
use super::progress::Progress;
use super::query::Format;
use crate::bddbddb::Translation;
use crate::load::Input;
use crate::why::Goal;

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

impl Source {
    /// The program, and what its translation knows of its files if it is bddbddb's. Those are in `facts`.
    pub(super) fn input(&self, facts: Option<&Path>) -> Result<(Input, Option<Translation>)> {
        let (mut input, text) = (Input::default(), whither_store::text::read_file(&self.path)?);
        if crate::bddbddb::recognizes(&self.path, &text) {
            let translation = Translation::new(&self.path, &text, facts, &mut input)?;
            translation.warnings.iter().filter(|_| !self.no_warn).for_each(|warning| tell!("warning: {warning}"));
            return Ok((input, Some(translation)));
        }
        input.include_directories.clone_from(&self.include_dir);
        self.macros.iter().for_each(|definitions| input.define(definitions));
        input.add_read(&self.path, text);
        Ok((input, None))
    }

    fn warns(&self, program: &Program) -> bool {
        !self.no_warn && pragma(program, "no-warn").is_none()
    }

    pub(super) fn warn(&self, program: &Program, input: &Input) {
        if self.warns(program) {
            program.warnings.iter().for_each(|warning| crate::message::show(&warning.render(&input.sources)));
        }
    }
}

#[derive(clap::Args)]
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
    /// Print a proof of a fact such as 'path("a", "c")', in place of the outputs
    #[arg(long, value_name = "FACT", conflicts_with_all = ["query", "engine"])]
    why: Option<String>,
    /// How to print the proof [default: text]
    #[arg(long, value_enum, requires = "why")]
    format: Option<Format>,
    /// Check the program and plan its rules, but read and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    pub(super) resources: Resources,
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

fn pragma<'a>(program: &'a Program, key: &str) -> Option<&'a str> {
    program.pragmas.iter().rfind(|pragma| pragma.0 == key).map(|pragma| pragma.1.as_str())
}

/// A directory from the command line, or else from a pragma, or else the current one.
fn directory(given: Option<&PathBuf>, program: &Program, key: &str) -> PathBuf {
    given.cloned().or_else(|| pragma(program, key).map(PathBuf::from)).unwrap_or_default()
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let (mut input, translation) = arguments.source.input(arguments.fact_dir.as_deref())?;
    let query = |text| input.atom("--query", text)?.context("--query takes one atom, such as 'path(\"a\", X)'");
    let goal = arguments.query.as_deref().map(query).transpose()?;
    let why = arguments.why.as_deref().map(|text| Goal::parse(text, &mut input)).transpose()?;
    let mut program = match &why {
        Some(why) => why.compile(&mut input)?,
        None => input.compile(&whither_compiler::Options { goal, keep_all: false })?,
    };
    input.reject_any(&crate::io::check(&program))?;
    let facts = directory(arguments.fact_dir.as_ref(), &program, "fact-dir");
    let outputs = directory(arguments.output_dir.as_ref(), &program, "output-dir");
    if translation.is_none() {
        input.reject_any(&crate::io::check_outputs(&mut program, &input, &facts, &outputs))?;
    }
    arguments.source.warn(&program, &input);
    let warns = arguments.source.warns(&program);

    let mut engine = Engine::new(program, Options { proofs: why.is_some(), ..arguments.reports.engine_options() });
    if let Some(flags) = arguments.choice.dataflow(&arguments.reports)? {
        if arguments.dry_run {
            return input.reject_any(&whither_dataflow::refusals(engine.program()));
        }
        link(&mut engine, &arguments.libraries, &arguments.library_dir, &input)?;
        return flags.run(engine, &input, &mut Files { arguments, facts, outputs, translation });
    }
    let runner = arguments.choice.prepare(&engine, &input, &arguments.resources, false)?;
    if arguments.dry_run {
        let native = || arguments.reports.dry_run(engine.program(), &input.sources);
        return super::print(&runner.explain(&engine, &input).unwrap_or_else(native));
    }
    link(&mut engine, &arguments.libraries, &arguments.library_dir, &input)?;
    read_inputs(&mut engine, &facts, translation.as_ref())?;
    let outcome = runner.run(&mut engine, &mut Progress::new(&input.sources, &[]));
    arguments.reports.print(&outcome, &engine, &runner, &input);
    let outcome = outcome?;
    match (engine.program().find(whither_compiler::ANSWER), translation) {
        (Some(answer), _) if let Some(why) = why => {
            let proof = why.prove(&engine, answer, &input.sources)?;
            super::print(&if arguments.format == Some(Format::Json) {
                format!("{:#}\n", proof.json())
            } else {
                proof.text()
            })?;
        }
        (Some(answer), _) => crate::io::print(&engine, answer, warns)?,
        (None, Some(translation)) => translation.write(&engine, arguments.output_dir.as_deref())?,
        (None, None) => crate::io::write_all(&engine, &outcome.sizes, &outputs, warns)?,
    }
    // The process is about to end, which frees everything faster.
    std::mem::forget(engine);
    Ok(())
}

/// The inputs and outputs of a program on the dataflow engine.
struct Files<'a> {
    arguments: &'a Arguments,
    facts: PathBuf,
    outputs: PathBuf,
    translation: Option<Translation>,
}

impl Task for Files<'_> {
    fn sources(&self, engine: &Engine) -> Vec<PathBuf> {
        match &self.translation {
            Some(translation) => translation.input_files(),
            None => engine.program().relations.iter().flat_map(|it| crate::io::input_files(it, &self.facts)).collect(),
        }
    }

    fn load(&mut self, session: &mut Session) -> Result<usize> {
        session.load(|engine| read_inputs(engine, &self.facts, self.translation.as_ref()))
    }

    fn write(&mut self, engine: &Engine, _: Instant) -> Result<()> {
        let warns = self.arguments.source.warns(engine.program());
        match (engine.program().find(whither_compiler::ANSWER), &self.translation) {
            (Some(answer), _) => crate::io::print(engine, answer, warns),
            (None, Some(translation)) => translation.write(engine, self.arguments.output_dir.as_deref()),
            (None, None) => crate::io::write_all(engine, &[], &self.outputs, warns),
        }
    }
}

pub(super) fn read_inputs(engine: &mut Engine, directory: &Path, translation: Option<&Translation>) -> Result<()> {
    if let Some(translation) = translation {
        return translation.read(engine);
    }
    let is_read = |&id: &usize| engine.needs(id) && engine.program().relations[id].has(DirectiveKind::Input);
    let inputs: Vec<usize> = (0..engine.program().relations.len()).filter(is_read).collect();
    inputs.into_iter().try_for_each(|relation| crate::io::read(engine, relation, directory))
}

/// Finds each functor that the program calls.
pub(super) fn link(engine: &mut Engine, names: &[String], directories: &[PathBuf], input: &Input) -> Result<()> {
    let program = engine.program();
    let mut used = std::collections::BTreeSet::new();
    for rule in program.rules_and_equations() {
        ir::walk(&rule.body, &mut |literal| {
            if let Literal::Apply { function: Function::External(index), .. } = *literal {
                used.insert(index);
            }
        });
    }
    if used.is_empty() {
        return Ok(());
    }
    let pragmas = |key: &'static str| {
        program.pragmas.iter().filter(move |pragma| pragma.0 == key).map(|pragma| pragma.1.as_str())
    };
    let names: Vec<&str> = names.iter().map(String::as_str).chain(pragmas("libraries")).collect();
    let directories: Vec<&Path> =
        directories.iter().map(PathBuf::as_path).chain(pragmas("library-dir").chain(["."]).map(Path::new)).collect();
    let mut libraries = Libraries::default();
    for name in if names.is_empty() { &["functors"] } else { &names[..] } {
        let file = format!("{}{name}{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
        let found =
            directories.iter().map(|directory| Path::new(".").join(directory).join(&file)).find(|path| path.is_file());
        if found.is_some() || !names.is_empty() {
            libraries
                .open(&found.unwrap_or_else(|| file.into()))
                .map_err(|cause| anyhow!("cannot load library `{name}`: {cause}"))?;
        }
    }
    for index in used {
        let external = &engine.program().externals[index];
        let missing = |cause| {
            input
                .reject(&[Diagnostic::error(external.span, format!("cannot use functor `{}`: {cause}", external.name))])
        };
        let functor = libraries.functor(external).map_err(missing)?;
        engine.set_functor(index, functor);
    }
    Ok(())
}
