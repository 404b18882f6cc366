//! A program in a file, from its inputs to its outputs.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use whither_compiler::ANSWER;
use whither_compiler::ir::{DirectiveKind, Program};
use whither_runtime::{Database, Options};

use crate::bddbddb::{self, Translation};
use crate::io::{self, Outputs};
use crate::{
    Execution, Explanation, Goal, Input, Kept, Monitor, Outcome, Question, Runner, Session, Task, WarningKind, Watch,
    functors,
};

/// A program's file, and how to preprocess it.
#[derive(Clone, Default)]
pub struct Source {
    /// The program, in Soufflé's language or bddbddb's.
    pub path: PathBuf,
    /// Definitions of macros, as in `DEBUG DEPTH=2`.
    pub macros: Vec<String>,
    /// Where included files are looked for too.
    pub include_directories: Vec<PathBuf>,
    /// Whether to give no warnings.
    pub is_quiet: bool,
}

impl Source {
    /// Adds the program to `input`. If it is bddbddb's, the result knows its files, which are in `facts`.
    pub(crate) fn read(
        &self,
        input: &mut Input,
        facts: Option<&Path>,
        monitor: &Monitor,
    ) -> Result<Option<Translation>> {
        let text = whither_store::text::read_file(&self.path)?;
        if bddbddb::recognizes(&self.path, &text) {
            let translation = Translation::new(&self.path, &text, facts, input)?;
            if !self.is_quiet {
                for warning in &translation.warnings {
                    monitor.warn(WarningKind::Rules, warning);
                }
            }
            return Ok(Some(translation));
        }
        input.include_directories.clone_from(&self.include_directories);
        for definitions in &self.macros {
            input.define(definitions);
        }
        input.add_read(&self.path, text);
        Ok(None)
    }

    fn warns(&self, program: &Program) -> bool {
        !self.is_quiet && pragma(program, "no-warn").is_none()
    }

    pub(crate) fn warn(&self, program: &Program, input: &Input, monitor: &Monitor) {
        if self.warns(program) {
            for warning in &program.warnings {
                input.warn_of(warning, monitor);
            }
        }
    }
}

/// A run of a program in a file.
#[derive(Clone, Default)]
pub struct Run {
    /// The program.
    pub source: Source,
    /// The directory of the input files. By default a pragma gives it, or it is the current one.
    pub facts: Option<PathBuf>,
    /// The same for the output files. With `-` they go to the stream.
    pub outputs: Option<PathBuf>,
    /// The names of the libraries that have the functors.
    pub libraries: Vec<String>,
    /// Where those are looked for.
    pub library_directories: Vec<PathBuf>,
    /// An atom whose matches go to the stream, in place of the outputs.
    pub query: Option<String>,
    /// A question to answer, in place of the outputs.
    pub why: Option<Question>,
    /// Whether only to check and plan the program, and to say so on the stream.
    pub is_dry: bool,
    /// The engine.
    pub execution: Execution,
}

fn pragma<'a>(program: &'a Program, key: &str) -> Option<&'a str> {
    program.pragmas.iter().rfind(|pragma| pragma.0 == key).map(|pragma| pragma.1.as_str())
}

/// The directory that is `given`, or else that of a pragma, or else the current one.
fn directory(given: Option<&PathBuf>, program: &Program, key: &str) -> PathBuf {
    given.cloned().or_else(|| pragma(program, key).map(PathBuf::from)).unwrap_or_default()
}

impl Run {
    /// Runs the program after whatever `input` has. Outputs that are no files go to `stream`. Returns the answer if
    /// there is a question.
    pub fn run(&self, mut input: Input, monitor: &Monitor, stream: &mut dyn Write) -> Result<Option<Explanation>> {
        let translation = self.source.read(&mut input, self.facts.as_deref(), monitor)?;
        let query = |text| input.atom("--query", text)?.context("--query takes one atom, such as 'path(\"a\", X)'");
        let goal = self.query.as_deref().map(query).transpose()?;
        let why = self.why.as_ref().map(|question| Goal::parse(question, &mut input)).transpose()?;
        let mut program = match &why {
            Some(why) => why.compile(&mut input)?,
            None => input.compile(&whither_compiler::Options { goal, keep_all: false })?,
        };
        input.reject_any(&io::check(&program))?;
        let facts = directory(self.facts.as_ref(), &program, "fact-dir");
        let outputs = directory(self.outputs.as_ref(), &program, "output-dir");
        if translation.is_none() {
            input.reject_any(&io::check_outputs(&mut program, &input, |_| true, &facts, &outputs))?;
        }
        self.source.warn(&program, &input, monitor);
        let mut files = Files { run: self, facts, outputs, translation, monitor, stream };

        let mut database =
            Database::new(program, Options { proofs: why.is_some(), ..self.execution.reports.options() });
        let mut runner = Runner::new(&self.execution, &database, &input)?;
        if self.is_dry {
            let native = || self.execution.reports.dry_run(database.program(), &input.sources);
            files.stream.write_all(runner.explain(database.program(), &input).unwrap_or_else(native).as_bytes())?;
            return Ok(None);
        }
        functors::link(&mut database, &self.libraries, &self.library_directories, &input)?;
        if self.execution.needs_session() {
            return self.execution.run_session(database, &input, monitor, &mut files).map(|()| None);
        }
        let mut database = Kept::new(database, self.execution.is_last);
        read_inputs(&mut database, &files.facts, files.translation.as_ref())?;
        let outcome = runner.run(&mut database, &mut (), Watch::new(&input, monitor))?;
        match why {
            Some(why) => why.explain(&database, &input, monitor).map(Some),
            None => files.write_outputs(&database, &outcome).map(|()| None),
        }
    }
}

/// The inputs and outputs of a run.
struct Files<'a> {
    run: &'a Run,
    facts: PathBuf,
    outputs: PathBuf,
    translation: Option<Translation>,
    monitor: &'a Monitor,
    stream: &'a mut dyn Write,
}

impl Files<'_> {
    fn write_outputs(&mut self, database: &Database, outcome: &Outcome) -> Result<()> {
        let monitor = if self.run.source.warns(database.program()) { Some(self.monitor) } else { None };
        let outputs = Outputs { database, monitor };
        match (database.program().find(ANSWER), &self.translation) {
            (Some(answer), _) => outputs.list(answer, self.stream),
            (None, Some(translation)) => translation.write(database, self.run.outputs.as_deref(), self.stream),
            (None, None) => outputs.write(|_| true, &outcome.sizes, &self.outputs, self.stream),
        }
    }
}

impl Task for Files<'_> {
    fn sources(&self, database: &Database) -> Vec<PathBuf> {
        match &self.translation {
            Some(translation) => translation.input_files(),
            None => database.program().relations.iter().flat_map(|it| io::input_files(it, &self.facts)).collect(),
        }
    }

    fn load(&mut self, session: &mut dyn Session) -> Result<usize> {
        session.replace_inputs(&mut |database| read_inputs(database, &self.facts, self.translation.as_ref()))
    }

    fn write(&mut self, database: &Database, _: Instant) -> Result<()> {
        self.write_outputs(database, &Outcome::default())
    }
}

pub(crate) fn read_inputs(database: &mut Database, directory: &Path, translation: Option<&Translation>) -> Result<()> {
    if let Some(translation) = translation {
        return translation.read(database);
    }
    for id in database.program().relations.keys() {
        if database.needs(id) && database.program().relations[id].has(DirectiveKind::Input) {
            io::read(database, id, directory)?;
        }
    }
    Ok(())
}
