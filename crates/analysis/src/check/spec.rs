//! Reads the files of sources, sinks, sanitisers and transfers into the facts of `checks/taint/entries.dl`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use whither_jvm::models::Pattern;
use whither_store::text::{read_file, with_newlines};

use crate::names::pattern::{self, words};
use crate::relations::Fact;
use crate::relations::checks::{
    Caveat, Decoder, Ignore, Inert, KindBit, Library, Names, Sanitizer, Sink, Source, Transfer, Trusted, TwoWay,
    UsersOwn, Wildcard,
};
use crate::rules::Rules;

/// What the facts of a line have as their entry. Each name that the line stands for gets its own number in its place.
const ENTRY: &str = "";

/// The facts of the built-in files and of the user's.
pub(super) fn read(files: &[PathBuf], has_defaults: bool, rules: &Rules) -> Result<Vec<Fact>> {
    let mut reader = Reader::default();
    let library = rules.required("checks/taint/library.spec")?;
    reader.file(&library.name, library.text, false)?;
    if has_defaults {
        let defaults = rules.required("checks/taint/defaults.spec")?;
        reader.file(&defaults.name, defaults.text, false)?;
    }
    for path in files {
        let before = reader.entries;
        reader.file(&path.to_string_lossy(), &read_file(path)?, true)?;
        if reader.entries == before {
            reader.facts.push(Caveat { text: format!("{}: this file has no entries", path.display()) }.into());
        }
    }
    if let Some(kind) = reader.kinds.iter().find(|kind| !kind.has_sink) {
        let known = Vec::from_iter(reader.kinds.iter().filter(|it| it.has_sink).map(|it| it.name.as_str()));
        bail!("{}: no sink has the kind `{}`; the kinds are: {}", kind.place, kind.name, known.join(", "));
    }
    Ok(reader.facts)
}

struct Kind {
    name: String,
    /// Where it is first named.
    place: String,
    has_sink: bool,
}

#[derive(Default)]
struct Reader {
    facts: Vec<Fact>,
    entries: usize,
    /// The position of a kind is its bit.
    kinds: Vec<Kind>,
    /// The file and line being read.
    place: String,
}

impl Reader {
    fn file(&mut self, name: &str, text: &str, is_users: bool) -> Result<()> {
        for (number, line) in (1..).zip(with_newlines(text).lines()) {
            self.place = format!("{name}:{number}");
            let words = words(line);
            let words = Vec::from_iter(words.iter().map(String::as_str));
            let Some((verb, rest)) = words.split_first() else { continue };
            let (patterns, mut facts) = self.line(verb, rest).with_context(|| self.place.clone())?;
            if is_users {
                facts.push(UsersOwn { entry: ENTRY, line: &self.place }.into());
            }
            for pattern in patterns {
                self.entry(pattern, &facts);
            }
        }
        Ok(())
    }

    fn entry(&mut self, Pattern { class, name, parameters }: Pattern, facts: &[Fact]) {
        for pattern in [&*class, &name, &parameters] {
            if let Some((before, after)) = pattern.split_once('*') {
                self.facts.push(Wildcard { pattern, before, after }.into());
            }
        }
        self.entries += 1;
        let names = Names { entry: ENTRY, class: &class, name: &name, parameters: &parameters }.into();
        for mut fact in facts.iter().cloned().chain([names]) {
            fact.texts[0] = self.entries.to_string();
            self.facts.push(fact);
        }
    }

    /// What a line names, and the facts of each without its number.
    fn line(&mut self, verb: &str, words: &[&str]) -> Result<(Vec<Pattern>, Vec<Fact>)> {
        let entry = ENTRY;
        let (before_for, kinds) = words.split_at(words.iter().position(|&word| word == "for").unwrap_or(words.len()));
        let (method, facts) = match (verb, words, before_for) {
            ("library", [class], _) => return Ok((pattern::classes(class)?, vec![Library { entry }.into()])),
            ("trusted", [class], _) => return Ok((pattern::classes(class)?, vec![Trusted { entry }.into()])),
            ("source", _, [method, places @ ..]) => {
                let (patterns, bits) = (pattern::methods(method)?, self.bits(kinds)?);
                let is_declared = patterns.iter().any(|it| it.name == "@");
                let usual = if is_declared { "parameters" } else { "result" };
                let source = |place: &&str| {
                    let is_parameter = *place == "parameters" || is_numbered(place, "parameter");
                    ensure!(
                        is_parameter || !is_declared,
                        "an annotation's places are `parameters` and `parameter0` and so on"
                    );
                    Ok(Source { entry, place: if is_parameter { place } else { operand(place)? }, kinds: &bits }.into())
                };
                let facts = places.iter().chain(places.is_empty().then_some(&usual)).map(source);
                return Ok((patterns, facts.collect::<Result<_>>()?));
            }
            ("sink", [kind, method, places @ ..], _) => {
                self.bit(kind, true)?;
                let places = places.iter().chain(places.is_empty().then_some(&"args"));
                (
                    method,
                    places
                        .map(|place| Ok(Sink { entry, place: operand(place)?, kind }.into()))
                        .collect::<Result<_>>()?,
                )
            }
            ("sanitizer" | "sanitiser", _, [method]) => {
                (method, vec![Sanitizer { entry, kinds: &self.bits(kinds)? }.into()])
            }
            ("decoder", _, [method]) => (method, vec![Decoder { entry, kinds: &self.bits(kinds)? }.into()]),
            ("ignore", [method], _) => (method, vec![Ignore { entry }.into()]),
            ("transfer", [method, "none"], _) => (method, vec![Inert { entry }.into()]),
            ("transfer", [method, from, arrow @ ("->" | "<->"), to], _) => {
                let ((from, from_key), (to, to_key)) = (keyed(from)?, keyed(to)?);
                ensure!(from_key.is_empty() || to_key.is_empty(), "only one side of a transfer can have a key");
                let mut facts = vec![Transfer { entry, from, from_key, to, to_key }.into()];
                if *arrow == "<->" {
                    facts.push(TwoWay { entry, from, to }.into());
                }
                (method, facts)
            }
            _ => bail!("expected {}", usage(verb)),
        };
        let patterns = pattern::methods(method)?;
        ensure!(patterns.iter().all(|it| it.name != "@"), "only a source can name an annotation");
        Ok((patterns, facts))
    }

    /// The set of `for KIND...`, which is all kinds if there are no words.
    fn bits(&mut self, words: &[&str]) -> Result<String> {
        let Some((_, kinds)) = words.split_first() else { return Ok(u32::MAX.to_string()) };
        let kinds = Vec::from_iter(kinds.iter().flat_map(|word| word.split(',')).filter(|kind| !kind.is_empty()));
        ensure!(!kinds.is_empty(), "`for` needs the kind of a sink");
        Ok(kinds.iter().try_fold(0, |bits, kind| self.bit(kind, false).map(|bit| bits | bit))?.to_string())
    }

    fn bit(&mut self, name: &str, has_sink: bool) -> Result<u32> {
        let is_word = name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
        ensure!(is_word, "`{}` is not a kind such as sql-injection", name.escape_debug());
        let index = self.kinds.iter().position(|kind| kind.name == name).unwrap_or(self.kinds.len());
        ensure!(index < 31, "there can be at most 31 kinds of sink");
        if index == self.kinds.len() {
            self.kinds.push(Kind { name: name.to_owned(), place: self.place.clone(), has_sink });
            self.facts.push(KindBit { kind: name, bit: &(1u32 << index).to_string() }.into());
        }
        self.kinds[index].has_sink |= has_sink;
        Ok(1 << index)
    }
}

fn usage(verb: &str) -> &'static str {
    match verb {
        "source" => "`source METHOD [PLACE...] [for KIND...]`",
        "sink" => "`sink KIND METHOD [PLACE...]`",
        "sanitizer" | "sanitiser" => "`sanitizer METHOD [for KIND...]`",
        "decoder" => "`decoder METHOD [for KIND...]`",
        "transfer" => "`transfer METHOD PLACE -> PLACE`, the same with `<->`, or `transfer METHOD none`",
        "ignore" => "`ignore METHOD`",
        "library" => "`library CLASS`",
        "trusted" => "`trusted CLASS`",
        _ => "a line that starts with source, sink, sanitizer, decoder, transfer, ignore, library or trusted",
    }
}

/// Whether `word` is like `arg0`.
fn is_numbered(word: &str, prefix: &str) -> bool {
    word.strip_prefix(prefix).is_some_and(|rest| rest.parse::<u8>().is_ok_and(|number| number.to_string() == rest))
}

fn operand(word: &str) -> Result<&str> {
    let is_known = ["this", "result", "args", "chars"].contains(&word) || is_numbered(word, "arg");
    ensure!(is_known, "`{}` is not a place such as this, result, args or arg0", word.escape_debug());
    Ok(word)
}

/// `@session[arg0]` as its place and its key.
fn keyed(word: &str) -> Result<(&str, &str)> {
    let (place, key) = word.strip_suffix(']').and_then(|rest| rest.split_once('[')).unwrap_or((word, ""));
    let is_known = ["", "keys", "values"].contains(&key) || is_numbered(key, "arg");
    ensure!(is_known, "`{}` is not a key such as keys, values or arg0", key.escape_debug());
    let is_store = place.strip_prefix('@').is_some_and(|name| name.chars().all(char::is_alphanumeric));
    Ok((if is_store { place } else { operand(place)? }, key))
}
