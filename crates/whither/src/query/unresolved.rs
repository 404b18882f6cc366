//! What the analysis could not follow, and where.

use anyhow::Result;
use serde_json::json;

use super::{Line, Store, for_each_tuple};
use crate::message::printable;

impl Store<'_> {
    /// What to say beside an answer that something cannot happen, if there are gaps in the application's code.
    pub(crate) fn doubt(&self) -> Result<Option<String>> {
        let gaps = self.unresolved()?;
        let own: Vec<&Line> = gaps.iter().filter(|(_, gap)| gap["application"] == true).collect();
        // One with a place in the source makes the better example.
        let Some((example, _)) = own.iter().find(|(_, gap)| gap["line"].is_number()).or(own.first()) else {
            return Ok(None);
        };
        let example = printable(example.split(" in <").next().unwrap_or(example));
        let others = if own.len() > 1 { format!(", and {} more", own.len() - 1) } else { String::new() };
        Ok(Some(format!(
            "this may be wrong or incomplete, because some of the application was not followed: {example}{others}; \
             see `whither query DIR unresolved`"
        )))
    }

    pub(crate) fn note_doubt(&self) -> Result<()> {
        if let Some(doubt) = self.doubt()? {
            tell!("note: {doubt}");
        }
        Ok(())
    }

    /// The application's places come first.
    pub(crate) fn unresolved(&self) -> Result<Vec<Line>> {
        let mut lines = Vec::new();
        for_each_tuple(self, "Unresolved", |tuple| {
            if let [kind, what, side, method, file, line] = *tuple {
                let line = line.parse::<u32>().ok().filter(|&line| line != 0);
                let number = line.map(|line| format!(":{line}")).unwrap_or_default();
                let place = if method.is_empty() { String::new() } else { format!(" at {file}{number} in {method}") };
                let [method, file] = [method, file].map(|it| Some(it).filter(|it| !it.is_empty()));
                let is_application = side == "application";
                let json = json!({"kind": kind, "what": what, "application": is_application, "method": method, "file": file, "line": line});
                lines.push((!is_application, (format!("{kind} {what}{place}"), json)));
            }
            Ok(())
        })?;
        lines.sort_by(|a, b| (a.0, &a.1.0).cmp(&(b.0, &b.1.0)));
        Ok(lines.into_iter().map(|line| line.1).collect())
    }
}
