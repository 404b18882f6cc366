//! Reads the entries about containers, which `docs/containers.md` describes.

use anyhow::{Context, Result, bail, ensure};
use whither_jvm::containers::{Containers, Mark, Marking, Marks};
use whither_jvm::models::Pattern;

use crate::names::pattern;

/// The first words of the entries that give no mark, with what follows them.
const FORMS: [(&str, &str); 6] = [
    ("holder", "TYPES METHOD"),
    ("contents", "METHOD..."),
    ("default", "TYPES CLASS... or TYPES METHOD(PARAMETERS)..."),
    ("subtype", "TYPE SUBTYPE"),
    ("invokes", "@ANNOTATION ELEMENT..."),
    ("descriptor", "ROOT NAME..."),
];

pub(super) fn starts_entry(word: &str) -> bool {
    FORMS.iter().any(|form| form.0 == word) || Mark::ALL.iter().any(|mark| mark.word() == word)
}

/// Adds the entry of a line whose first word [starts one](starts_entry).
pub(super) fn read(words: &[&str], models: &mut Containers) -> Result<()> {
    let (&first, rest) = words.split_first().context("expected an entry")?;
    if let Some(&mark) = Mark::ALL.iter().find(|mark| mark.word() == first) {
        ensure!(!rest.is_empty(), "expected {} after `{first}`", expected(mark.marks()));
        for word in rest {
            models.marks.extend(markings(mark, word)?);
        }
        return Ok(());
    }
    match (first, rest) {
        ("holder", [types, method]) => models.holders.extend(pairs(&exact(types)?, &pattern::methods(method)?)),
        ("contents", [_, ..]) => {
            for word in rest {
                models.contents.extend(pattern::methods(word)?);
            }
        }
        ("default", [types, makers @ ..]) if !makers.is_empty() => {
            for word in makers {
                let patterns = if word.contains('(') { pattern::methods(word)? } else { pattern::classes(word)? };
                models.defaults.extend(pairs(&exact(types)?, &patterns));
            }
        }
        ("subtype", [ty, subtype]) => models.subtypes.extend(exact(ty)?.into_iter().zip(exact(subtype)?)),
        ("invokes", [annotation, elements @ ..]) if annotation.starts_with('@') && !elements.is_empty() => {
            let annotations = Vec::from_iter(pattern::methods(annotation)?.into_iter().map(|it| it.class));
            models.invocations.extend(pairs(&annotations, &owned(elements)));
        }
        ("descriptor", [roots, names @ ..]) if !names.is_empty() => {
            models.descriptors.extend(pairs(&exact(roots)?, &owned(names)));
        }
        _ => bail!("expected `{first} {}`", FORMS.iter().find(|form| form.0 == first).map_or("", |form| form.1)),
    }
    Ok(())
}

fn expected(marks: Marks) -> &'static str {
    match marks {
        Marks::Names => "classes such as com.example.*",
        Marks::Classes => "supertypes or annotations such as com.example.Job or @com.example.Bean",
        Marks::Members => "methods or annotations such as com.example.Job.run or @com.example.Route",
        Marks::Annotations => "annotations such as @com.example.Name",
        Marks::Calls => "methods such as com.example.Json.write",
    }
}

fn markings(mark: Mark, word: &str) -> Result<Vec<Marking>> {
    let (marks, is_annotation) = (mark.marks(), word.starts_with('@'));
    let is_inherited = marks == Marks::Classes && is_annotation && word.ends_with('+');
    let text = if is_inherited { &word[..word.len() - 1] } else { word };
    ensure!(!text.contains('+'), "at `{word}`: only the annotation of a class can have a `+`, at its end");
    let patterns = match (marks, is_annotation) {
        (Marks::Names | Marks::Classes, false) => pattern::classes(text)?,
        (Marks::Classes | Marks::Members | Marks::Annotations, true) | (Marks::Members | Marks::Calls, false) => {
            pattern::methods(text)?
        }
        _ => bail!("at `{}`: expected {}", word.escape_debug(), expected(marks)),
    };
    Ok(patterns.into_iter().map(|pattern: Pattern| Marking { mark, pattern, is_inherited }).collect())
}

/// Names that have no wildcard.
fn exact(text: &str) -> Result<Vec<String>> {
    ensure!(!text.contains('*'), "`{text}` cannot have a `*` here");
    Ok(pattern::classes(text)?.into_iter().map(|it| it.class).collect())
}

fn owned(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

/// Each of the first with each of the second.
fn pairs<T: Clone>(firsts: &[String], seconds: &[T]) -> Vec<(String, T)> {
    firsts.iter().flat_map(|first| seconds.iter().map(|second| (first.clone(), second.clone()))).collect()
}
