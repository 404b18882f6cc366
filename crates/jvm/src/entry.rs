//! Finds where the program starts.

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

    /// The classes of the inputs that declare a `main`: a traditional one, or else any.
    fn main_classes(&self) -> Vec<String> {
        let declaring = |descriptor: &str, needs_static: bool| {
            let fits = |flags: Flags| !flags.has(Flags::PRIVATE) && (flags.has(Flags::STATIC) || !needs_static);
            let inputs = self.loaded().filter(|(_, source)| *source == Source::Input).map(|(class, _)| class);
            let classes = inputs.filter(|class| class.method("main", descriptor).is_some_and(|main| fits(main.flags)));
            classes.map(|class| descriptor::java_name(&class.name)).collect::<Vec<String>>()
        };
        let kinds = [(WITH_ARGUMENTS, true), (WITH_ARGUMENTS, false), ("()V", false)];
        kinds.into_iter().map(|kind| declaring(kind.0, kind.1)).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// Whether servlets and tests are started, because nothing else says what runs.
    pub(crate) fn starts_containers(&self, start: &Start) -> bool {
        !start.is_given() && (self.manifest_main.is_none() || self.is_web_application)
    }

    /// The class to start and its `main`: the one asked for, or else the manifest's, or else the only one.
    pub(crate) fn main_method(&self, start: &Start) -> Result<Option<(&Class, Found<'_>)>, Error> {
        let only = || <[String; 1]>::try_from(self.main_classes()).ok().map(|[only]| only);
        let name = if start.is_given() { start.main.clone() } else { self.manifest_main.clone().or_else(only) };
        let Some(name) = name else { return Ok(None) };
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
