//! The steps that chains are made of, read from `steps/*.steps`, and the kinds of value between them, from `kinds.txt`.
//!
//! A step is the kind that it takes, the kind that it gives, and Java code, which may go on in indented lines:
//!
//! ```text
//! Collection -> Stream: in.stream()
//! Map -> One: in.forEach((k, v) -> { see(k); give(v); });
//! ```
//!
//! | word | meaning |
//! |---|---|
//! | `in` | The value that the step takes. |
//! | `give(x)` | Runs the rest of the chain with `x`. Code without it is an expression, whose value is given. |
//! | `see(x)`, `seeOther(x)` | Puts a marker in one of the step's two observed variables. |
//! | `A` to `D` | New markers. |
//! | `T` | The type of elements, which is `Object` in some chains and `Mark` in others. |
//! | `Self` | The class of the chain, as in `Self::give`. |
//!
//! So that it is fair to ask for exactly the observed objects, a step gives all that it could: it loops over the
//! elements and over both ways of a choice, and does not overwrite a marker that it has not passed on.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

/// The kind of a single marker, with which every chain begins and ends.
pub const ONE: &str = "One";

pub struct Step {
    /// The file and line, as in `maps.steps:12`.
    pub place: String,
    pub takes: String,
    pub gives: String,
    pub code: String,
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {} -> {}: {}", self.place, self.takes, self.gives, self.code)
    }
}

struct Kind {
    java_type: String,
    parents: Vec<String>,
}

pub struct Catalogue {
    kinds: HashMap<String, Kind>,
    pub steps: Vec<Step>,
}

impl Catalogue {
    pub fn read(kinds: &Path, step_files: &[impl AsRef<Path>]) -> Self {
        let mut catalogue = Self { kinds: HashMap::new(), steps: Vec::new() };
        for (place, entry) in entries(kinds) {
            let (name, rest) = entry.split_once(": ").unwrap_or_else(|| panic!("{place}: expected `NAME: type`"));
            let (java_type, parents) = rest.split_once("; is ").unwrap_or((rest, ""));
            let parents = parents.split_whitespace().map(str::to_owned).collect();
            catalogue.kinds.insert(name.to_owned(), Kind { java_type: java_type.to_owned(), parents });
        }
        for (place, entry) in step_files.iter().flat_map(|file| entries(file.as_ref())) {
            let (head, code) = entry.split_once(": ").unwrap_or_default();
            let (takes, gives) = head.split_once(" -> ").unwrap_or_default();
            let is_known = |kind| catalogue.kinds.contains_key(kind);
            assert!(is_known(takes) && is_known(gives), "{place}: expected `KIND -> KIND: code`");
            catalogue.steps.push(Step {
                place,
                takes: takes.to_owned(),
                gives: gives.to_owned(),
                code: code.to_owned(),
            });
        }
        catalogue
    }

    pub fn java_type(&self, kind: &str) -> &str {
        &self.kinds[kind].java_type
    }

    /// Whether a value of the kind `given` will do for a step that takes `taken`.
    pub fn fits(&self, given: &str, taken: &str) -> bool {
        given == taken || self.kinds[given].parents.iter().any(|parent| self.fits(parent, taken))
    }
}

/// The entries of a file with their places, each joined with its indented lines.
fn entries(file: &Path) -> Vec<(String, String)> {
    let name = file.file_name().unwrap().to_str().unwrap();
    let mut entries: Vec<(String, String)> = Vec::new();
    for (number, line) in (1..).zip(std::fs::read_to_string(file).unwrap().lines()) {
        if line.starts_with(' ') {
            let (_, entry) = entries.last_mut().unwrap();
            entry.push(' ');
            entry.push_str(line.trim());
        } else if !line.is_empty() && !line.starts_with('#') {
            entries.push((format!("{name}:{number}"), line.to_owned()));
        }
    }
    entries
}
