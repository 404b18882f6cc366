//! Runs an analysis, and stores its results.

mod blame;
mod dataflow;
mod fact_files;
mod must;
mod subject;
mod summary;
mod warnings;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, anyhow, bail, ensure};
use serde_json::{Value, json};
use whither_compiler::ir::{DirectiveKind, Program};
use whither_datalog::{Engine, Execution, Input, Kept, Monitor, Outcome, Runner, Watch};
use whither_jvm::Clock;
use whither_runtime::Database;

pub(crate) use self::fact_files::FactFiles;
pub use self::fact_files::write_facts;
pub use self::must::Must;
pub use self::subject::Subject;
use self::subject::{Opened, Provenance};
pub use self::summary::Summary;
use crate::relations::analysis::{self, InstanceMain, PointsTo, Reached};
use crate::relations::stored::{self, Main};
use crate::relations::{Relation, running};
use crate::rules::{Cloned, Contexts, Rules, SHARP, Sensitivity, Variant, add_generated, is_cloning};
use crate::supplier::{Budget, Supplier};
use crate::{ModelFiles, slips};

/// All that decides what an analysis computes, and where.
#[derive(Clone)]
pub struct Analysis {
    /// The program.
    pub subject: Subject,
    /// Such as `ci`, `sharp` or `2-obj+H`.
    pub name: String,
    /// The choices that go with that name.
    pub variant: Variant,
    /// The rules that the analysis is made of.
    pub rules: Rules,
    /// Files of further rules. Inputs are read from beside the first, or else from the copy of the rules.
    pub extra_rules: Vec<PathBuf>,
    /// The must-analyses, if they run too.
    pub must: Option<Must>,
    /// The models of containers, and those of libraries for `sharp`.
    pub models: ModelFiles,
    /// The engine.
    pub execution: Execution,
}

impl Analysis {
    /// The context-insensitive analysis of `subject`.
    pub fn new(subject: Subject) -> Self {
        Self {
            subject,
            name: "ci".to_owned(),
            variant: Variant::default(),
            rules: Rules::default(),
            extra_rules: Vec::new(),
            must: None,
            models: ModelFiles::default(),
            execution: Execution::default(),
        }
    }

    /// Stores the results in `output`, and calls `stored` with the contents of `summary.json`. If the execution watches
    /// the inputs, it does both again after each change, until it is cancelled.
    pub fn run(&self, output: &Path, monitor: &Monitor, stored: &mut dyn FnMut(&Value)) -> Result<()> {
        self.run_program(self.program()?, None, output, monitor, stored)
    }

    /// The same for its [program](Self::program), to which rules may have been added.
    pub(crate) fn run_program(
        &self,
        mut input: Input,
        budget: Option<&Budget>,
        output: &Path,
        monitor: &Monitor,
        stored: &mut dyn FnMut(&Value),
    ) -> Result<()> {
        let start = Instant::now();
        let [compiling, opening, solving] = [(); 3].map(|()| Clock::default());
        let (program, opened) =
            rayon::join(|| compiling.time(|| self.compile(&mut input)), || opening.time(|| self.open(monitor)));
        let (program, opened) = (program?, Kept::new(opened?, self.execution.is_last));
        self.warn_of_rules(&program, &input, monitor)?;
        opened.warn(monitor);

        let mut database = Database::new(program, self.execution.reports.options());
        if let Some(must) = &self.must {
            must.add_facts(&mut database)?;
        }
        self.execution.check()?;
        if self.execution.engine == Engine::Dataflow {
            ensure!(!self.is_sharp(), "`-a sharp` does not run on `--engine dataflow`");
            opened.free();
            return dataflow::run(self, database, &input, output, monitor, stored);
        }
        let mut database = Kept::new(database, self.execution.is_last);
        let runner = Runner::for_analysis(&self.execution, &database, &input)?;
        // Find out now, and not after the analysis, if the results cannot be written.
        summary::prepare(output)?;
        let read_at_first = opened.path.reading.total();
        let explain = |database: &Database| blame::report(database, self);
        let job = Job {
            opened: &opened,
            input: &input,
            extra_facts: self.extra_facts(),
            monitor,
            explain: Some(&explain),
            budget,
        };
        let outcome = match solving.time(|| job.solve(&mut database, runner, None)) {
            Err(error) if monitor.is_at_limit() => return Err(anyhow!("{error}\n{}", explain(&database))),
            outcome => outcome?,
        };

        let [compiling, opening, solving] = [compiling, opening, solving].map(|clock| clock.total());
        let (reading, converting) = (opened.path.reading.total() - read_at_first, opened.path.converting.total());
        let profile = database.profile();
        let phases = [
            ("reading", opening + reading),
            ("ssa", converting),
            ("facts", profile.supplying.saturating_sub(reading + converting)),
            ("compiling_rules", compiling + profile.planning + profile.compiling),
            ("solving", solving.saturating_sub(profile.supplying + profile.planning + profile.compiling)),
        ];
        let about = self.about(&opened.provenance, &database, output)?;
        monitor.check()?;
        let summary = summary::store(output, &database, &outcome, about, start, &phases)?;
        warnings::of_gaps(&database, monitor)?;
        stored(&summary);
        Ok(())
    }

    fn is_sharp(&self) -> bool {
        self.name == SHARP
    }

    pub(crate) fn program(&self) -> Result<Input> {
        let mut input = self.rules.analysis(&self.name, &self.variant)?;
        ensure!(self.is_sharp() || !self.models.no_defaults, "--no-default-models needs `-a sharp`");
        if let Some(must) = &self.must {
            must.check()?;
            must.add_rules(&mut input);
        }
        for path in &self.extra_rules {
            input.add_file(path)?;
        }
        let is_changed = self.rules.changed().next().is_some();
        match Sensitivity::parse(&self.name) {
            Some(it) if is_changed || it.flavour.ends_with(".dl") => {
                add_generated(&mut input, "slips", "#include \"slips/flavour.dl\"\n");
            }
            _ if is_changed || !self.extra_rules.is_empty() => {
                add_generated(&mut input, "slips", "#include \"slips/objects.dl\"\n");
            }
            _ => {}
        }
        Ok(input)
    }

    fn compile(&self, input: &mut Input) -> Result<Program> {
        let tree = input.parse()?;
        let missing = slips::missing_from_flavour(&tree);
        let program = whither_compiler::compile(tree, &Default::default()).map_err(|errors| input.reject(&errors))?;
        if let Some(Sensitivity { flavour, .. }) = Sensitivity::parse(&self.name)
            && !missing.is_empty()
        {
            bail!(
                "{flavour}: this flavour has no clause for `{}`, so much of the program would seem dead; a flavour gives \
                 `Label`, `Merge` and `MergeStatic`, and declares none of them",
                missing.join("` or `")
            );
        }
        // Changed rules must fail now, and not after the run or at the first question.
        for relation in stored::ALWAYS {
            let is_stored = program.relations[relation.id(&program)?].has(DirectiveKind::Output);
            ensure!(
                is_stored,
                "these rules do not store `{}`, which Whither reads; give it an `.output`",
                relation.name
            );
        }
        for relation in analysis::ALWAYS {
            relation.id(&program)?;
        }
        Ok(program)
    }

    fn warn_of_rules(&self, program: &Program, input: &Input, monitor: &Monitor) -> Result<()> {
        input.warn(program, monitor);
        slips::warn_of_uninspected(program, input, monitor)?;
        let members = slips::members(program);
        if !members.is_empty() {
            // A class path remembers what it could not find, and the analysis would take that for missing classes.
            let Opened { path, .. } = self.subject.open()?;
            for member in members {
                member.check(&path, input, monitor);
            }
        }
        Ok(())
    }

    /// The program, with the models of containers, and with those of libraries if the analysis summarises them.
    fn open(&self, monitor: &Monitor) -> Result<Opened> {
        let mut opened = if self.is_sharp() { self.subject.open_for_summaries()? } else { self.subject.open()? };
        if self.is_sharp() {
            opened.start.models = Some(self.models.read(&opened.path, &self.rules, monitor)?);
        }
        opened.start.containers = self.models.containers(&self.rules, self.is_sharp())?;
        Ok(opened)
    }

    /// Where the inputs are that the front end does not supply.
    fn extra_facts(&self) -> &Path {
        self.extra_rules.first().and_then(|path| path.parent()).or(self.rules.directory()).unwrap_or(Path::new(""))
    }

    /// What the summary says was run.
    fn about(&self, provenance: &Provenance, database: &Database, output: &Path) -> Result<Value> {
        let main = match running::tuples::<Main>(database)?.next() {
            Some(main) => Some(main.method),
            None => running::tuples::<InstanceMain>(database)?.next().map(|main| main.method),
        };
        let mut about = json!({
            "analysis": self.name,
            "contexts": if self.variant.contexts == Contexts::Transformer { "transformer" } else { "explicit" },
            "selective": self.variant.selective,
            "inputs": Vec::from_iter(self.subject.inputs.iter().map(|path| path.to_string_lossy())),
            "main": main,
            "jdk": provenance.jdk.to_string_lossy(),
            "start_options": self.subject.options(),
            "models": Vec::from_iter(self.models.files.iter().map(|path| path.to_string_lossy())),
            "extra_rules": Vec::from_iter(self.extra_rules.iter().map(|path| path.to_string_lossy())),
            "default_models": !self.models.no_defaults,
            "dependencies": provenance.jars,
            "own_modules": provenance.own_modules,
            "dependencies_summarised": self.is_sharp() && !self.subject.enters_dependencies,
        });
        provenance.fingerprint.describe(&mut about, output);
        about["must"] = self.must.as_ref().map(|must| must.describe(database, self.is_sharp())).transpose()?.into();
        if is_cloning(&self.name) {
            about["clone"] = json!(if self.variant.clone == Some(Cloned::All) { "all" } else { "app" });
        }
        if let Some(directory) = self.rules.directory() {
            let changed = Vec::from_iter(self.rules.changed());
            about["rules"] = json!({"from": directory.to_string_lossy(), "changed": changed});
        }
        Ok(about)
    }
}

/// One run of an analysis's rules on a program that has been opened.
struct Job<'a> {
    opened: &'a Opened,
    input: &'a Input,
    /// Where the inputs are that the front end does not supply.
    extra_facts: &'a Path,
    monitor: &'a Monitor,
    /// Says what has grown, for a run that is stopped at a limit.
    explain: Option<&'a (dyn Fn(&Database) -> String + Sync)>,
    budget: Option<&'a Budget>,
}

impl Job<'_> {
    /// Runs the native `ci`, with `more` rules. All facts are written to `copy` too.
    fn plain(opened: &Opened, more: &str, copy: Option<&mut FactFiles>, monitor: &Monitor) -> Result<Database> {
        let mut input = Rules::default().analysis("ci", &Variant::default())?;
        add_generated(&mut input, "more", more);
        let mut database = Database::new(input.compile(&Default::default())?, Default::default());
        let job = Job { opened, input: &input, extra_facts: Path::new(""), monitor, explain: None, budget: None };
        job.solve(&mut database, Runner::native(Default::default()), copy)?;
        Ok(database)
    }

    fn solve(&self, database: &mut Database, mut runner: Runner, copy: Option<&mut FactFiles>) -> Result<Outcome> {
        let Opened { path, start, .. } = self.opened;
        let mut supplier = Supplier::start(path, start, database, copy)?;
        supplier.budget = self.budget;
        supplier.read_other_inputs(database, self.extra_facts)?;
        let mut watch = Watch::new(self.input, self.monitor);
        watch.explain = self.explain;
        for (relation, noun) in [(<Reached>::DECLARATION, "methods"), (<PointsTo>::DECLARATION, "points-to facts")] {
            watch.counted.push((running::parts(database.program(), relation.id(database.program())?), noun));
        }
        let outcome = runner.run(database, &mut supplier, watch)?;
        if running::size(database, <Reached>::DECLARATION)? > 0 {
            return Ok(outcome);
        }
        warnings::of_unstarted(database, self.monitor)?;
        if start.is_library {
            bail!("the inputs have no public class with a method to start from; use --entry METHOD")
        } else {
            bail!("found no single main class, and no servlet, controller or test; {}", path.advice(""))
        }
    }
}
