//! Finds where the program starts.

mod agents;

use crate::classfile::{Class, Flags, descriptor};
use crate::classpath::Source;
use crate::resolve::Found;
use crate::{ClassPath, Error, Logged};

/// How many classes a message lists.
const MAX_LISTED: usize = 8;
const WITH_ARGUMENTS: &str = "([Ljava/lang/String;)V";

/// What the user says of how the program runs.
#[derive(Default)]
pub struct Start {
    /// The main class. If nothing at all is given, it is looked for.
    pub main: Option<String>,
    /// The signatures of further methods that are called from outside.
    pub entries: Vec<String>,
    /// Whether the public API of the inputs is called from outside.
    pub is_library: bool,
    /// Reflective calls that were seen in a run.
    pub log: Vec<Logged>,
    /// What is written about the JDK, if that is summarised.
    pub models: Option<crate::models::Models>,
    /// What is written about containers.
    pub containers: crate::containers::Containers,
}

impl Start {
    fn is_given(&self) -> bool {
        self.main.is_some() || !self.entries.is_empty() || self.is_library
    }
}

impl ClassPath {
    /// The method that the launcher of Java 25 would call (JLS §12.1.4).
    fn launch(&self, class: &Class) -> Option<Found<'_>> {
        let find = |descriptor| self.resolve_method(&class.name, "main", descriptor);
        [WITH_ARGUMENTS, "()V"].into_iter().filter_map(find).find(|main| !main.member.flags.has(Flags::PRIVATE))
    }

    /// Which inputs may give the main class. The jars of a folder are libraries, unless they are all that there is.
    fn leading_source(&self) -> Source {
        let names_main = self.launches.iter().any(|launch| launch.source == Source::Input && launch.main.is_some());
        let has_classes = self.loaded().any(|(_, source)| source == Source::Input);
        if names_main || has_classes { Source::Input } else { Source::Gathered }
    }

    /// The main class of the first manifest that names one, or else of the first module. The jars of a folder are in
    /// no order of the user's, so they must agree.
    pub(crate) fn declared_main(&self) -> Option<&str> {
        let source = self.leading_source();
        let launches = self.launches.iter().filter(|launch| launch.source == source);
        let of_modules = launches.clone().filter_map(|launch| launch.module_main.as_deref());
        let mut mains = launches.filter_map(|launch| launch.main.as_deref()).chain(of_modules);
        let first = mains.next()?;
        (source == Source::Input || mains.all(|other| other == first)).then_some(first)
    }

    /// The classes of the inputs that declare a `main`: a traditional one, or else any.
    fn main_classes(&self) -> Vec<String> {
        let leading = self.leading_source();
        let declaring = |descriptor: &str, needs_static: bool| {
            let fits = |flags: Flags| !flags.has(Flags::PRIVATE) && (flags.has(Flags::STATIC) || !needs_static);
            let inputs = self.loaded().filter(|(_, source)| *source == leading).map(|(class, _)| class);
            let classes = inputs.filter(|class| class.method("main", descriptor).is_some_and(|main| fits(main.flags)));
            classes.map(|class| descriptor::java_name(&class.name)).collect::<Vec<String>>()
        };
        let kinds = [(WITH_ARGUMENTS, true), (WITH_ARGUMENTS, false), ("()V", false)];
        kinds.into_iter().map(|kind| declaring(kind.0, kind.1)).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// Whether servlets and tests are started, because nothing else says what runs.
    pub(crate) fn starts_containers(&self, start: &Start) -> bool {
        !start.is_given() && (self.declared_main().is_none() || self.is_web_application)
    }

    /// The class to start: the one asked for, or else the declared one, or else the only one.
    fn main_class(&self, start: &Start) -> Option<String> {
        if start.is_given() {
            return start.main.clone();
        }
        let only = || <[String; 1]>::try_from(self.main_classes()).ok().map(|[only]| only);
        self.declared_main().map(str::to_owned).or_else(only)
    }

    /// Fails if the class to start is damaged. Other faults of the start are better told after the warnings.
    pub fn check_main_class(&self, start: &Start) -> Result<(), Error> {
        if let Some(name) = self.main_class(start) {
            self.find(&name.replace('.', "/"));
        }
        self.check()
    }

    /// The class to start and its `main`.
    pub(crate) fn main_method(&self, start: &Start) -> Result<Option<(&Class, Found<'_>)>, Error> {
        let Some(name) = self.main_class(start) else { return Ok(None) };
        let class = self.find(&name.replace('.', "/"));
        let main = class.and_then(|class| self.launch(class));
        self.check()?;
        let problem = match (class, main) {
            (Some(class), Some(main)) => return Ok(Some((class, main))),
            (Some(_), _) => format!("the main class `{name}` has no `void main(String[])` or `void main()`"),
            (None, _) => format!("the main class `{name}` is in neither the inputs nor the JDK"),
        };
        Err(Error(format!("{problem}; {}", self.advice(&name))))
    }

    /// How to say where the program starts, with the main classes that are most like `wanted` first.
    pub fn advice(&self, wanted: &str) -> String {
        let mut names = self.main_classes();
        if names.is_empty() {
            return "use --library to start from the public API, or --entry METHOD to start from a method".to_owned();
        }
        names.sort_by_cached_key(|name| (!name.ends_with(wanted), strsim::levenshtein(wanted, name), name.clone()));
        let more = names.len().checked_sub(MAX_LISTED).filter(|&more| more > 0).map(|more| format!("and {more} more"));
        let lines: String = names.into_iter().take(MAX_LISTED).chain(more).map(|line| format!("\n  {line}")).collect();
        format!("use --library, --entry METHOD, or --main with one of:{lines}")
    }
}
