//! What the analysis could not follow, and where.

use anyhow::Result;
use whither_datalog::WarningKind;
use whither_datalog::message::printable;

use crate::relations::stored::Unresolved;
use crate::store::known_line;
use crate::{Method, Store};

const NOT_STARTED: &str = "not started";

/// Something that the analysis could not follow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// Such as `reflection`, `native`, `missing class` or `not started`.
    pub kind: String,
    /// The method that is called, the class that is missing, or the like.
    pub what: String,
    /// Whether it is in the application's own code, and not in a dependency or the JDK.
    pub is_application: bool,
    /// The method that it is in, if it has a place.
    pub method: Option<Method>,
    /// That method's source file.
    pub file: Option<String>,
    /// The line there.
    pub line: Option<u32>,
}

impl std::fmt::Display for Gap {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} {}", self.kind, self.what)?;
        let Some(method) = &self.method else { return Ok(()) };
        let file = self.file.as_deref().unwrap_or_default();
        match self.line {
            Some(line) => write!(out, " at {file}:{line} in {method}"),
            None => write!(out, " at {file} in {method}"),
        }
    }
}

impl Store {
    /// Every gap. Those of the application come first.
    pub fn unresolved(&self) -> Result<Vec<Gap>> {
        let rows = self.relation::<Unresolved>()?;
        let (kinds, whats, sides) = (rows.texts(|it| it.kind)?, rows.texts(|it| it.what)?, rows.texts(|it| it.side)?);
        let (methods, files) = (rows.texts(|it| it.method)?, rows.texts(|it| it.file)?);
        let given = |text: String| if text.is_empty() { None } else { Some(text) };
        let mut gaps = Vec::from_iter(rows.select(&[]).map(|it| Gap {
            kind: kinds.get(it.kind),
            what: whats.get(it.what),
            is_application: sides.get(it.side) == "application",
            method: given(methods.get(it.method)).map(Method),
            file: given(files.get(it.file)),
            line: known_line(it.line),
        }));
        gaps.sort_by_cached_key(|gap| (!gap.is_application, gap.to_string()));
        Ok(gaps)
    }

    /// What to say beside an answer that something cannot happen, if there are gaps in the application's code.
    pub(crate) fn doubt(&self) -> Result<Option<&str>> {
        if let Some(known) = self.cache().doubt.get() {
            return Ok(known.as_deref());
        }
        let mut own = self.unresolved()?;
        own.retain(|gap| gap.is_application && gap.kind != NOT_STARTED);
        let mut causes = self.unstarted();
        // One with a place in the source makes the better example.
        if let Some(example) = own.iter().find(|gap| gap.line.is_some()).or(own.first()) {
            let example = example.to_string();
            let example = printable(example.split(" in <").next().unwrap_or(&example));
            let others = if own.len() > 1 { format!(", and {} more", own.len() - 1) } else { String::new() };
            causes.push(format!("{example}{others}"));
        }
        let doubt = (!causes.is_empty()).then(|| {
            format!(
                "this may be wrong or incomplete, because some of the application was not followed: {}; see \
                 `whither query DIR unresolved`",
                causes.join("; ")
            )
        });
        Ok(self.cache().doubt.get_or_init(|| doubt).as_deref())
    }

    pub(crate) fn note_doubt(&self) -> Result<()> {
        if let Some(doubt) = self.doubt()? {
            self.monitor.note(WarningKind::NotFollowed, doubt);
        }
        Ok(())
    }

    /// An empty answer says "never", which a gap may make wrong.
    pub(super) fn doubted_if_empty<T>(&self, answer: Vec<T>) -> Result<Vec<T>> {
        if answer.is_empty() {
            self.note_doubt()?;
        }
        Ok(answer)
    }
}
