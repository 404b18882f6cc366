//! Reads the files of models, which `docs/models.md` and `docs/containers.md` describe.

mod containers;
mod effects;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use whither_datalog::{Monitor, WarningKind};
use whither_jvm::ClassPath;
use whither_jvm::containers::Containers;
use whither_jvm::models::{ClassTrait, Model, Models, SlotName};
use whither_store::text::{read_file, with_newlines};

use self::effects::{Effects, is_name, starts_effect};
use crate::names::pattern;
use crate::rules::Rules;

/// Where the built-in models of containers are among the rules. All others are of libraries.
const CONTAINERS: &str = "containers/";

/// Which models an analysis goes by. Only `sharp` reads those of libraries.
#[derive(Clone, Default)]
pub struct ModelFiles {
    /// The user's.
    pub files: Vec<PathBuf>,
    /// Whether the built-in models of libraries are left out.
    pub no_defaults: bool,
}

impl ModelFiles {
    /// The built-in models of containers and the user's. Unless it is for `sharp`, an entry about a library is an error.
    pub(crate) fn containers(&self, rules: &Rules, is_sharp: bool) -> Result<Containers> {
        let mut containers = Containers::default();
        let mut read = |name: &str, text: &str, has_others: bool| {
            for (number, line) in (1..).zip(with_newlines(text).lines()) {
                let words = pattern::words(line);
                let words = Vec::from_iter(words.iter().map(String::as_str));
                match words.first() {
                    Some(first) if containers::starts_entry(first) => {
                        containers::read(&words, &mut containers).with_context(|| format!("{name}:{number}"))?;
                    }
                    Some(first) if !has_others => bail!(
                        "{name}:{number}: `{}` starts no entry about a container, such as `component` or `handler`, and \
                         models of libraries need `-a sharp`",
                        first.escape_debug()
                    ),
                    _ => {}
                }
            }
            Ok(())
        };
        for (_, file) in rules.models().filter(|(path, _)| path.starts_with(CONTAINERS)) {
            read(&file.name, file.text, false)?;
        }
        for file in &self.files {
            read(&file.to_string_lossy(), &read_file(file)?, is_sharp)?;
        }
        Ok(containers)
    }

    /// The built-in models and the user's. An entry of the user's that means nothing in this JDK gets a warning.
    pub(crate) fn read(&self, path: &ClassPath, rules: &Rules, monitor: &Monitor) -> Result<Models> {
        let mut reader = Reader::default();
        if !self.no_defaults {
            for (_, file) in rules.models().filter(|(path, _)| !path.starts_with(CONTAINERS)) {
                reader.file(&file.name, file.text)?;
            }
        }
        reader.jdk = Some(path);
        for file in &self.files {
            reader.file(&file.to_string_lossy(), &read_file(file)?)?;
        }
        if let Some((slot, place)) = reader.used.iter().find(|(slot, _)| !reader.declared.contains(slot)) {
            bail!("{place}: there is no slot `{slot}`; declare it with a line `slot {slot}`");
        }
        for warning in reader.warnings {
            monitor.warn(WarningKind::Rules, warning);
        }
        Ok(reader.models)
    }
}

#[derive(Default)]
struct Reader<'a> {
    models: Models,
    /// What entries are compared with. The built-in ones are for every JDK, and are not compared.
    jdk: Option<&'a ClassPath>,
    warnings: Vec<String>,
    /// The file and line being read.
    place: String,
    /// The members that the entry being read is about.
    entry: Option<Model>,
    /// The slots that are declared, and those that are used with where.
    declared: Vec<String>,
    used: Vec<(String, String)>,
}

impl Reader<'_> {
    fn file(&mut self, name: &str, text: &str) -> Result<()> {
        let text = with_newlines(text);
        let split = |line: &str| pattern::words(&line.replace(';', " ; ").replace("->", " -> "));
        let mut lines = (1..).zip(text.lines().map(split)).filter(|line| !line.1.is_empty()).peekable();
        self.entry = None;
        while let Some((number, words)) = lines.next() {
            self.place = format!("{name}:{number}");
            let goes_on = lines.peek().is_some_and(|next| starts_effect(&next.1[0]));
            let words = Vec::from_iter(words.iter().map(String::as_str));
            self.line(&words, goes_on).with_context(|| self.place.clone())?;
        }
        Ok(())
    }

    /// If the entry `goes_on` in the next line, this one need not have effects.
    fn line(&mut self, words: &[&str], goes_on: bool) -> Result<()> {
        if starts_effect(words[0]) {
            return self.effects(words);
        }
        self.entry = None;
        if containers::starts_entry(words[0]) {
            return Ok(());
        }
        let (members, effects, is_callback) = match *words {
            ["value", class] => return self.classes(ClassTrait::Value, class),
            ["token", class] => return self.classes(ClassTrait::Token, class),
            ["readonly", class] => return self.classes(ClassTrait::ReadOnly, class),
            ["family", name, class] => return self.family(name, class),
            ["slot", name, ref members @ ..] => return self.slot(name, members),
            ["callback", members, ref effects @ ..] => (members, effects, true),
            [members, ref effects @ ..] if members.contains('.') => (members, effects, false),
            _ => bail!(
                "expected `METHOD EFFECT`, `callback METHOD EFFECT`, `slot NAME`, `family NAME CLASS`, `value CLASS`, \
                 `token CLASS` or `readonly CLASS`, or an entry about a container such as `component @ANNOTATION`"
            ),
        };
        let patterns = pattern::methods(members.trim_start_matches('='))?;
        self.entry =
            Some(Model { patterns, is_inherited: !members.starts_with('='), is_callback, effects: Vec::new() });
        if effects.is_empty() && goes_on { Ok(()) } else { self.effects(effects) }
    }

    fn warn(&mut self, cause: &str) {
        self.warnings.push(format!("{}: {cause}", self.place));
    }

    fn class_names(&mut self, text: &str) -> Result<Vec<String>> {
        let names = Vec::from_iter(pattern::classes(text)?.into_iter().map(|it| it.class));
        if self.jdk.is_some_and(|jdk| !names.iter().any(|it| jdk.has_library_class(it))) {
            self.warn("this names no class of the JDK or of a dependency");
        }
        Ok(names)
    }

    fn classes(&mut self, kind: ClassTrait, text: &str) -> Result<()> {
        let names = self.class_names(text)?;
        self.models.classes.extend(names.into_iter().map(|class| (kind, class)));
        Ok(())
    }

    fn family(&mut self, family: &str, text: &str) -> Result<()> {
        let names = self.class_names(text)?;
        self.models.families.extend(names.into_iter().map(|class| (family.to_owned(), class)));
        Ok(())
    }

    fn slot(&mut self, name: &str, members: &[&str]) -> Result<()> {
        ensure!(is_name(name), "`{}` is not a name for a slot", name.escape_debug());
        self.declared.extend([name.to_owned(), format!("{name}-added")]);
        for text in members {
            let named = pattern::methods(text)?.into_iter();
            let named =
                Vec::from_iter(named.map(|it| SlotName { name: name.to_owned(), class: it.class, member: it.name }));
            if self.jdk.is_some_and(|jdk| !named.iter().all(|it| jdk.has_slot(it))) {
                self.warn(&format!("there is no type parameter or field {text} in the JDK or a dependency"));
            }
            self.models.slots.extend(named);
        }
        Ok(())
    }

    /// Each line of an entry is a model of its own, so that a warning has the right place.
    fn effects(&mut self, words: &[&str]) -> Result<()> {
        let entry = self.entry.clone().context("expected the methods that these effects are about, here or above")?;
        let Effects { all, slots } = Effects::read(words)?;
        self.used.extend(slots.into_iter().map(|slot| (slot, self.place.clone())));
        let model = Model { effects: all, ..entry };
        if let Some(cause) = self.jdk.and_then(|jdk| jdk.lacks(&model)) {
            self.warn(&cause);
        }
        self.models.members.push(model);
        Ok(())
    }
}
