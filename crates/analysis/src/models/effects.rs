//! Reads the effects of a model, such as `ignore args; arg0 -> this.elements`.

use anyhow::{Result, bail, ensure};
use whither_jvm::models::{Effect, Place, argument_position};

use crate::names::pattern;

/// The names that a place can start with, beside `arg0`, `@store` and `$variable`.
const ROOTS: [&str; 9] = ["this", "result", "args", "objects", "last", "raised", "code", "found", "arguments"];
const IGNORABLE: [&str; 6] = ["this", "result", "args", "objects", "throws", "all"];
const VERBS: [&str; 14] = [
    "returns", "ignore", "reads", "brief", "keeps", "async", "idle", "hand", "share", "throw", "make", "renew", "find",
    "call",
];
/// How many slots a place may have.
const MAX_SLOTS: usize = 8;

/// The effects of one line.
#[derive(Default)]
pub(super) struct Effects {
    pub(super) all: Vec<Effect>,
    /// The slots that they name.
    pub(super) slots: Vec<String>,
}

impl Effects {
    pub(super) fn read(words: &[&str]) -> Result<Self> {
        let mut found = Self::default();
        let words = words.strip_prefix(&[";"]).unwrap_or(words);
        for words in words.strip_suffix(&[";"]).unwrap_or(words).split(|&word| word == ";") {
            let effects = found.effect(words)?;
            found.all.extend(effects);
        }
        Ok(found)
    }

    fn effect(&mut self, words: &[&str]) -> Result<Vec<Effect>> {
        let arrow = words.iter().position(|&word| word == "->");
        let (left, right) = arrow.map_or((words, &[][..]), |at| (&words[..at], &words[at + 1..]));
        ensure!(arrow.is_none() || !right.is_empty(), "a place must follow `->`");
        let sinks = self.places_of(right)?;
        let to_each = |effect: &dyn Fn(Place) -> Effect| Vec::from_iter(sinks.iter().cloned().map(effect));
        Ok(match (left, arrow.is_some()) {
            (["brief"], false) => vec![Effect::Brief],
            (["keeps"], false) => vec![Effect::Keeps],
            (["idle"], false) => vec![Effect::Idle],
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
            ([first, ..], true) if !VERBS.contains(first) => {
                let sources = self.places_of(left)?;
                sources.iter().flat_map(|from| to_each(&|to| Effect::Flow(from.clone(), to))).collect()
            }
            ([], _) => bail!("expected {}", usage("")),
            ([first, ..], _) => bail!("at `{}`: expected {}", first.escape_debug(), usage(first)),
        })
    }

    fn places_of(&mut self, words: &[&str]) -> Result<Vec<Place>> {
        words.iter().map(|word| self.place_of(word)).collect()
    }

    /// `arg0[].elements`
    fn place_of(&mut self, word: &str) -> Result<Place> {
        let text = word.replace("[]", ".[]");
        let (root, slots) = text.split_once('.').map_or((&*text, Vec::new()), |it| (it.0, it.1.split('.').collect()));
        ensure!(
            is_root(root),
            "`{}` is not a place such as this.elements, arg0[], result, @store or $own",
            word.escape_debug()
        );
        ensure!(slots.len() <= MAX_SLOTS, "a place can have at most {MAX_SLOTS} slots");
        let named = slots.iter().filter(|&&slot| slot != "[]");
        self.slots.extend(named.map(|slot| slot.escape_debug().to_string()));
        Ok(Place { root: root.to_owned(), slots: slots.into_iter().map(str::to_owned).collect() })
    }
}

/// Whether a line that starts with this word goes on with the entry above it.
pub(super) fn starts_effect(word: &str) -> bool {
    VERBS.contains(&word) || is_root(word.split(['.', '[']).next().unwrap_or_default())
}

fn is_root(word: &str) -> bool {
    ROOTS.contains(&word) || argument_position(word).is_some() || word.strip_prefix(['@', '$']).is_some_and(is_name)
}

pub(super) fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn operand(word: &str) -> Result<String> {
    let is_known = IGNORABLE.contains(&word) || argument_position(word).is_some();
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
        "brief" | "keeps" | "async" | "idle" => "a `;` or the end of the line after it",
        "make" => "`make CLASS -> PLACE...`",
        "renew" => "`renew PLACE -> PLACE...`",
        "find" => "`find CLASS` or `find CLASS -> PLACE`",
        "call" => {
            "`call METHOD RECEIVER ARGUMENT... [-> PLACE]`, where the method is toString, hashCode, equals, compareTo, \
             compare or one such as java.sql.Driver.connect"
        }
        _ => {
            "an effect: `PLACE -> PLACE`, returns, ignore, reads, brief, keeps, async, idle, hand, share, throw, make, \
             renew, find or call"
        }
    }
}
