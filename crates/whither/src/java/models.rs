//! Reads the files of models, which `docs/models.md` describes.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use whither_jvm::ClassPath;
use whither_jvm::models::{ClassTrait, Effect, Model, Models, Place, SlotName, is_argument};
use whither_store::text::{read_file, with_newlines};

use super::pattern;
use crate::rules;

/// The names that a place can start with, beside `arg0`, `@store` and `$variable`.
const ROOTS: [&str; 9] = ["this", "result", "args", "objects", "last", "raised", "code", "found", "arguments"];
const IGNORABLE: [&str; 6] = ["this", "result", "args", "objects", "throws", "all"];
/// How many slots a place may have.
const MAX_SLOTS: usize = 8;

#[derive(clap::Args)]
#[command(next_help_heading = "Models, for -a sharp")]
pub(crate) struct Options {
    /// More models of what the JDK's methods do; may be repeated
    #[arg(long, value_name = "FILE")]
    models: Vec<PathBuf>,
    /// Leave out the built-in models
    #[arg(long)]
    no_default_models: bool,
}

impl Options {
    pub(crate) fn are_given(&self) -> bool {
        !self.models.is_empty() || self.no_default_models
    }

    /// The built-in models and the user's. An entry of the user's that means nothing in this JDK gets a warning.
    pub(crate) fn read(&self, path: &ClassPath) -> Result<Models> {
        let mut reader = Reader::default();
        for (name, text) in rules::models().filter(|_| !self.no_default_models) {
            reader.file(name, text)?;
        }
        let built_in = reader.places.len();
        for file in &self.models {
            reader.file(&file.to_string_lossy(), &read_file(file)?)?;
        }
        if let Some((slot, place)) = reader.used.iter().find(|(slot, _)| !reader.declared.contains(slot)) {
            bail!("{place}: there is no slot `{slot}`; declare it with a line `slot {slot}`");
        }
        let mut idle = Vec::from_iter(
            reader
                .models
                .members
                .iter()
                .zip(&reader.places)
                .skip(built_in)
                .filter(|it| !path.has_member(it.0))
                .map(|it| it.1),
        );
        idle.dedup();
        idle.iter().for_each(|place| tell!("warning: {place}: this names no method or field of the JDK"));
        Ok(reader.models)
    }
}

#[derive(Default)]
struct Reader {
    models: Models,
    /// The file and line of each model of members, and those being read.
    places: Vec<String>,
    place: String,
    /// The slots that are declared, and those that are used with where.
    declared: Vec<String>,
    used: Vec<(String, String)>,
}

impl Reader {
    fn file(&mut self, name: &str, text: &str) -> Result<()> {
        for (number, line) in (1..).zip(with_newlines(text).lines()) {
            self.place = format!("{name}:{number}");
            let words = pattern::words(&line.replace(';', " ; "));
            self.line(&Vec::from_iter(words.iter().map(String::as_str))).with_context(|| self.place.clone())?;
        }
        Ok(())
    }

    fn line(&mut self, words: &[&str]) -> Result<()> {
        match *words {
            [] => Ok(()),
            ["value", class] => self.classes(ClassTrait::Value, class),
            ["token", class] => self.classes(ClassTrait::Token, class),
            ["readonly", class] => self.classes(ClassTrait::ReadOnly, class),
            ["slot", name, ref members @ ..] => self.slot(name, members),
            ["callback", members, ref effects @ ..] => self.members(members, effects, true),
            [members, ref effects @ ..] if members.contains('.') => self.members(members, effects, false),
            _ => bail!(
                "expected `METHOD EFFECT`, `callback METHOD EFFECT`, `slot NAME`, `value CLASS`, `token CLASS` or `readonly CLASS`"
            ),
        }
    }

    fn classes(&mut self, kind: ClassTrait, text: &str) -> Result<()> {
        self.models.classes.extend(pattern::classes(text)?.into_iter().map(|it| (kind, it.class)));
        Ok(())
    }

    fn slot(&mut self, name: &str, members: &[&str]) -> Result<()> {
        ensure!(is_name(name), "`{}` is not a name for a slot", name.escape_debug());
        self.declared.extend([name.to_owned(), format!("{name}-added")]);
        for text in members {
            let named = pattern::methods(text)?.into_iter();
            self.models.slots.extend(named.map(|it| SlotName {
                name: name.to_owned(),
                class: it.class,
                member: it.name,
            }));
        }
        Ok(())
    }

    fn members(&mut self, members: &str, words: &[&str], is_callback: bool) -> Result<()> {
        let patterns = pattern::methods(members.trim_start_matches('='))?;
        let mut effects = Vec::new();
        for words in words.split(|&word| word == ";") {
            effects.extend(self.effects(words)?);
        }
        self.models.members.push(Model { patterns, is_inherited: !members.starts_with('='), is_callback, effects });
        self.places.push(self.place.clone());
        Ok(())
    }

    fn effects(&mut self, words: &[&str]) -> Result<Vec<Effect>> {
        let arrow = words.iter().position(|&word| word == "->");
        let (left, right) = arrow.map_or((words, &[][..]), |at| (&words[..at], &words[at + 1..]));
        ensure!(arrow.is_none() || !right.is_empty(), "a place must follow `->`");
        let sinks = self.places_of(right)?;
        let to_each = |effect: &dyn Fn(Place) -> Effect| Vec::from_iter(sinks.iter().cloned().map(effect));
        Ok(match (left, arrow.is_some()) {
            (["brief"], false) => vec![Effect::Brief],
            (["keeps"], false) => vec![Effect::Keeps],
            (["async"], false) => vec![Effect::Async],
            (["ignore", operands @ ..], false) if !operands.is_empty() => {
                operands.iter().map(|it| operand(it).map(Effect::Ignore)).collect::<Result<_>>()?
            }
            (["reads", operand @ ("this" | "args")], false) => vec![Effect::Reads((*operand).to_owned())],
            (["returns", places @ ..], false) if !places.is_empty() => {
                let result = Place { root: "result".to_owned(), slots: Vec::new() };
                let flows = self.places_of(places)?.into_iter().map(|from| Effect::Flow(from, result.clone()));
                flows.chain([Effect::Ignore("result".to_owned())]).collect()
            }
            ([verb @ ("hand" | "share" | "throw"), places @ ..], false) if !places.is_empty() => {
                let effect = match *verb {
                    "hand" => Effect::Hand,
                    "share" => Effect::Share,
                    _ => Effect::Throw,
                };
                self.places_of(places)?.into_iter().map(effect).collect()
            }
            (["make", class], true) => to_each(&|to| Effect::Make((*class).to_owned(), to)),
            (["renew", from], true) => {
                let from = self.place_of(from)?;
                to_each(&|to| Effect::Renew(from.clone(), to))
            }
            (["find", classes], _) if sinks.len() <= 1 => pattern::classes(classes)?
                .into_iter()
                .map(|it| Effect::Find(it.class, sinks.first().cloned()))
                .collect(),
            (["call", method, operands @ ..], _) if !operands.is_empty() && sinks.len() <= 1 => {
                calls(method, &self.places_of(operands)?, sinks.first())?
            }
            ([_, ..], true) => {
                let sources = self.places_of(left)?;
                sources.iter().flat_map(|from| to_each(&|to| Effect::Flow(from.clone(), to))).collect()
            }
            _ => bail!("expected {}", usage(left.first().copied().unwrap_or_default())),
        })
    }

    fn places_of(&mut self, words: &[&str]) -> Result<Vec<Place>> {
        words.iter().map(|word| self.place_of(word)).collect()
    }

    /// `arg0[].elements`
    fn place_of(&mut self, word: &str) -> Result<Place> {
        let text = word.replace("[]", ".[]");
        let (root, slots) = text.split_once('.').map_or((&*text, Vec::new()), |it| (it.0, it.1.split('.').collect()));
        let is_root = ROOTS.contains(&root) || is_argument(root) || root.strip_prefix(['@', '$']).is_some_and(is_name);
        ensure!(
            is_root,
            "`{}` is not a place such as this.elements, arg0[], result, @store or $own",
            word.escape_debug()
        );
        ensure!(slots.len() <= MAX_SLOTS, "a place can have at most {MAX_SLOTS} slots");
        let named = slots.iter().filter(|&&slot| slot != "[]");
        self.used.extend(named.map(|slot| (slot.escape_debug().to_string(), self.place.clone())));
        Ok(Place { root: root.to_owned(), slots: slots.into_iter().map(str::to_owned).collect() })
    }
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn operand(word: &str) -> Result<String> {
    let is_known = IGNORABLE.contains(&word) || is_argument(word);
    ensure!(is_known, "`{}` is not one of arg0, arg1 and so on, {}", word.escape_debug(), IGNORABLE.join(", "));
    Ok(word.to_owned())
}

/// `compare` stands for all that a set does with its elements.
fn calls(method: &str, operands: &[Place], result: Option<&Place>) -> Result<Vec<Effect>> {
    let call = |class: &str, name: &str, operands: &[Place]| Effect::Call {
        method: (class.to_owned(), name.to_owned()),
        operands: operands.to_vec(),
        result: result.cloned(),
    };
    let (object, comparable) = ("java.lang.Object", "java.lang.Comparable");
    Ok(match (method, operands, method.rsplit_once('.')) {
        ("toString" | "hashCode", [_], _) | ("equals", [_, _], _) => vec![call(object, method, operands)],
        ("compareTo", [_, _], _) => vec![call(comparable, method, operands)],
        ("compare", [_, _], _) => vec![
            call(object, "hashCode", &operands[..1]),
            call(object, "equals", operands),
            call(comparable, "compareTo", operands),
        ],
        (_, _, Some((class, name))) => vec![call(class, name, operands)],
        _ => bail!("expected {}", usage("call")),
    })
}

fn usage(verb: &str) -> &'static str {
    match verb {
        "ignore" => "`ignore OPERAND...`",
        "reads" => "`reads this` or `reads args`",
        "returns" | "hand" | "share" | "throw" => "one or more places after it, and no `->`",
        "make" => "`make CLASS -> PLACE...`",
        "renew" => "`renew PLACE -> PLACE...`",
        "find" => "`find CLASS` or `find CLASS -> PLACE`",
        "call" => {
            "`call METHOD RECEIVER ARGUMENT... [-> PLACE]`, where the method is toString, hashCode, equals, compareTo, \
             compare or one such as java.sql.Driver.connect"
        }
        _ => {
            "an effect: `PLACE -> PLACE`, returns, ignore, reads, brief, keeps, async, hand, share, throw, make, renew, find or call"
        }
    }
}
