//! The options that several commands have, and what they mean to the library.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use whither_analysis::{Rules, Store};
use whither_datalog::{BddOrder, Engine, Execution, Monitor, Question};

use super::{hosts, limits, terminal};

/// What a command may use of the machine.
#[derive(clap::Args)]
pub(super) struct Resources {
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = threads)]
    jobs: Option<usize>,
    /// Stop when memory use passes this, such as 8G or 500M [default: 85% of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = limits::parse_size)]
    max_memory: Option<u64>,
    /// Stop after this long, such as 90s or 10m
    #[arg(long, value_name = "TIME", value_parser = limits::parse_duration)]
    timeout: Option<Duration>,
}

fn threads(text: &str) -> Result<usize, String> {
    let count = if text == "auto" { Some(0) } else { text.parse().ok().filter(|&count| count <= 1024) };
    count.ok_or_else(|| "expected a number up to 1024, or `auto`".to_owned())
}

impl Resources {
    /// Does a job on these threads and within these limits.
    pub(super) fn run(&self, job: impl FnOnce(&Monitor) -> Result<()> + Send) -> Result<()> {
        let monitor = terminal::monitor();
        limits::watch(self.max_memory, self.timeout, monitor.clone());
        whither_datalog::thread_pool(self.jobs.unwrap_or(0))?.install(|| job(&monitor))
    }
}

/// The Java program to analyse.
#[derive(clap::Args)]
pub(super) struct Subject {
    /// Jars, wars, ears, jmods, class files, and directories of classes or of jars; also a.jar:b.jar, 'lib/*' and @file, as for java
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The dependencies, which give no entry points and no findings: a.jar:b.jar, 'lib/*', a folder of jars or @file; may be repeated
    #[arg(long, value_name = "PATH", alias = "class-path")]
    classpath: Vec<OsString>,
    /// Take the jars of this name, such as 'shop-*' or 'com.acme:*', for your own code wherever they lie; may be repeated
    #[arg(long, value_name = "PATTERN")]
    own: Vec<String>,
    /// Take the jars of this name for dependencies, although they look like your own; may be repeated
    #[arg(long, value_name = "PATTERN")]
    dependency: Vec<String>,
    /// With -a sharp, analyse the code of the dependencies in place of summarising it
    #[arg(long)]
    enter_dependencies: bool,
    /// The main class [default: the manifest's, or the only class that has a main method]
    #[arg(long, value_name = "CLASS")]
    main: Option<String>,
    /// Start from this method, with stand-ins for its receiver and arguments; may be repeated
    #[arg(long, value_name = "METHOD")]
    entry: Vec<String>,
    /// Start from every public and protected method of the inputs' public classes
    #[arg(long)]
    library: bool,
    /// Follow the reflective calls in this TamiFlex log too
    #[arg(long, value_name = "FILE")]
    reflection_log: Option<PathBuf>,
    /// The JDK to analyse against [default: JAVA_HOME, or that of java on PATH]
    #[arg(long, value_name = "HOME")]
    jdk: Option<PathBuf>,
}

impl From<Subject> for whither_analysis::Subject {
    fn from(subject: Subject) -> Self {
        Self {
            inputs: subject.inputs,
            class_path: subject.classpath.into_iter().map(PathBuf::from).collect(),
            own: subject.own,
            dependencies: subject.dependency,
            enters_dependencies: subject.enter_dependencies,
            base: PathBuf::new(),
            main: subject.main,
            entries: subject.entry,
            is_library: subject.library,
            reflection_log: subject.reflection_log,
            jdk: subject.jdk,
        }
    }
}

/// The choices that go with the name of an analysis.
#[derive(clap::Args)]
pub(super) struct Variant {
    /// How contexts are represented
    #[arg(long, value_enum, default_value = "explicit")]
    contexts: Contexts,
    /// Give contexts only to the methods and objects that a first pass without contexts picks
    #[arg(long)]
    selective: bool,
    /// With cloning, the methods that get a context for each call path [default: app]
    #[arg(long, value_enum)]
    clone: Option<Cloned>,
    /// With cloning, the most bits of a context; past them, paths are merged and that is reported [default: 512]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=900))]
    context_bits: Option<u16>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Contexts {
    /// A fact names the contexts of its variable and of its object
    Explicit,
    /// A fact says how the two differ
    Transformer,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Cloned {
    /// The application's
    App,
    /// The JDK's too
    All,
}

impl From<Variant> for whither_analysis::Variant {
    fn from(Variant { contexts, selective, clone, context_bits }: Variant) -> Self {
        let contexts = match contexts {
            Contexts::Explicit => whither_analysis::Contexts::Explicit,
            Contexts::Transformer => whither_analysis::Contexts::Transformer,
        };
        let clone = clone.map(|cloned| match cloned {
            Cloned::App => whither_analysis::Cloned::App,
            Cloned::All => whither_analysis::Cloned::All,
        });
        Self { contexts, selective, clone, context_bits }
    }
}

/// Where the built-in rules come from.
#[derive(clap::Args)]
pub(super) struct RulesFrom {
    /// Use this changed copy of the built-in rules, as `whither rules -o DIR` writes one
    #[arg(long, value_name = "DIR")]
    rules_from: Option<PathBuf>,
}

impl RulesFrom {
    pub(super) fn read(&self) -> Result<Rules> {
        self.rules_from.as_deref().map_or(Ok(Rules::default()), Rules::read).context("--rules-from")
    }

    /// Opens the results in `directory`, to run these rules on them.
    pub(super) fn open(&self, directory: &std::path::Path, monitor: &Monitor) -> Result<Store> {
        let mut store = Store::open(directory, monitor)?;
        store.rules = self.read()?;
        Ok(store)
    }
}

/// Reports on a run.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Reports {
    /// Print the time, work, firings and bound of each rule, and the size of each relation
    #[arg(long)]
    profile: bool,
    /// Print the join plan that each rule ended up with
    #[arg(long)]
    explain: bool,
}

impl From<Reports> for whither_datalog::Reports {
    fn from(Reports { profile, explain }: Reports) -> Self {
        Self { profile, explain }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Sets and machine code; only the rules that number call paths run on BDDs
    Native,
    /// Binary decision diagrams
    Bdd,
    /// Differential dataflow, for --hosts and --watch
    Dataflow,
}

/// The engine, and its options.
#[derive(clap::Args)]
pub(super) struct Choice {
    /// The engine
    #[arg(long, value_enum, default_value = "native")]
    engine: Kind,
    /// The order of the BDDs' bits from the top, as in 'Field Var[0]*Var[1] Heap[0] Heap[1]'
    #[arg(long, value_name = "ORDER")]
    bdd_order: Option<String>,
    /// A file with such an order; --bdd-search writes it
    #[arg(long, value_name = "FILE")]
    bdd_order_file: Option<PathBuf>,
    /// Try other orders for about this long, such as 90s, and go on with the fastest
    #[arg(long, value_name = "TIME", value_parser = limits::parse_duration)]
    bdd_search: Option<Duration>,
    /// With the dataflow engine: share the work between the processes in this file, each a line of HOST:PORT or PORT
    #[arg(long, value_name = "FILE", requires = "process")]
    hosts: Option<PathBuf>,
    /// Which of them this is, from 0. Process 0 writes the results
    #[arg(long, value_name = "N", requires = "hosts")]
    process: Option<usize>,
    /// With the dataflow engine: keep running, and update the results whenever an input changes
    #[arg(long, conflicts_with = "hosts")]
    watch: bool,
}

impl Choice {
    pub(super) fn execution(self, resources: &Resources, reports: Reports) -> Result<Execution> {
        let engine = match self.engine {
            Kind::Native => Engine::Native,
            Kind::Bdd => Engine::Bdd,
            Kind::Dataflow => Engine::Dataflow,
        };
        let mut execution = Execution {
            engine,
            order: BddOrder { text: self.bdd_order, file: self.bdd_order_file, search: self.bdd_search },
            memory: limits::memory(resources.max_memory),
            address_space_left: Some(limits::address_space_left),
            cluster: None,
            watch: self.watch,
            reports: reports.into(),
            is_last: true,
        };
        if let (Some(file), Some(process)) = (&self.hosts, self.process) {
            anyhow::ensure!(engine == Engine::Dataflow, "--hosts and --watch need --engine dataflow");
            let cluster = hosts::read(file, process)?;
            hosts::exit_if_one_is_lost(cluster.clone());
            execution.cluster = Some(cluster);
        }
        Ok(execution)
    }
}

/// A question about one fact, which is answered in place of the outputs.
#[derive(clap::Args)]
#[group(multiple = false)]
pub(super) struct Why {
    /// Print a proof of a fact such as 'path("a", "c")', in place of the outputs
    #[arg(long, value_name = "FACT")]
    why: Option<String>,
    /// Print the premise at which each rule fails to derive this fact, in place of the outputs
    #[arg(long, value_name = "FACT")]
    why_not: Option<String>,
}

impl Why {
    pub(super) fn question(self) -> Option<Question> {
        self.why.map(Question::Why).or(self.why_not.map(Question::WhyNot))
    }
}
