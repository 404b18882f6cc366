//! Which pages include which files when they are compiled: `<%@ include file="menu.jspf" %>`.
//!
//! A source map names the included files, but not the lines of their directives.

use std::collections::{BTreeMap, BTreeSet};

/// How a directive begins, in the two syntaxes.
const OPENINGS: [&str; 2] = ["<%@", "<jsp:directive."];
/// Nothing between these counts.
const COMMENT: (&str, &str) = ("<%--", "--%>");

struct Directive {
    line: u32,
    /// The path of the included file within the web application.
    target: String,
}

/// The directives of each page, by its path within the web application.
#[derive(Default)]
pub(super) struct Includes(BTreeMap<String, Vec<Directive>>);

impl Includes {
    pub(super) fn add(&mut self, page: &str, text: &str) {
        let (mut directives, mut line, mut rest) = (Vec::new(), 1, text);
        while let Some(first) = rest.chars().next() {
            let mut length = first.len_utf8();
            if rest.starts_with(COMMENT.0) {
                length = rest.find(COMMENT.1).unwrap_or(rest.len());
            } else if let Some(file) = included_file(rest) {
                directives.push(Directive { line, target: resolved(page, file) });
            }
            line += rest[..length].matches('\n').count() as u32;
            rest = &rest[length..];
        }
        self.0.entry(page.to_owned()).or_insert(directives);
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// These files, and all that they include, directly or not.
    pub(super) fn closure(&self, mut files: BTreeSet<String>) -> BTreeSet<String> {
        let mut pending = Vec::from_iter(files.iter().cloned());
        while let Some(file) = pending.pop() {
            for Directive { target, .. } in self.0.get(&file).into_iter().flatten() {
                if files.insert(target.clone()) {
                    pending.push(target.clone());
                }
            }
        }
        files
    }

    /// For each file that `page` includes, directly or not, the lines of the page that do so, ascending.
    pub(super) fn directives(&self, page: &str) -> BTreeMap<String, Vec<u32>> {
        let mut lines = BTreeMap::<String, Vec<u32>>::new();
        for Directive { line, target } in self.0.get(page).into_iter().flatten() {
            for file in self.closure(BTreeSet::from([target.clone()])) {
                lines.entry(file).or_default().push(*line);
            }
        }
        lines
    }
}

/// The file that is named, if `text` begins with a directive that includes one.
fn included_file(text: &str) -> Option<&str> {
    let mut rest = OPENINGS.iter().find_map(|opening| text.strip_prefix(opening))?;
    for word in ["include", "file", "="] {
        rest = rest.trim_start().strip_prefix(word)?;
    }
    let (file, _) = rest.trim_start().strip_prefix(['"', '\''])?.split_once(['"', '\''])?;
    Some(file)
}

/// The path that `file` stands for in `page`.
fn resolved(page: &str, file: &str) -> String {
    let mut path = Vec::new();
    if !file.starts_with('/') {
        path.extend(page.split('/'));
        path.pop();
    }
    for part in file.split('/') {
        match part {
            "" | "." => {}
            ".." => _ = path.pop(),
            _ => path.push(part),
        }
    }
    path.join("/")
}
