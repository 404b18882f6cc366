//! Answers that show contexts.

use anyhow::{Result, bail};
use serde_json::json;

use super::{Line, Method, Store};

impl Store<'_> {
    /// One line for each of a variable's facts.
    pub(crate) fn points_to_with_contexts(&self, method: &Method, variable: &str) -> Result<Vec<Line>> {
        let has_none = self.is_summarised() && self.relation("ContextPointsTo")?.tuples() == 0;
        if has_none || self.0.about()["analysis"] == "ci" {
            bail!("these results have no contexts; make some with, for instance, `whither analyze -a 1-call`");
        }
        if !self.0.about()["clone"].is_null() {
            bail!("cloning has too many contexts to list; choose some with --path");
        }
        if !self.members("Application")?.contains(&method.id) {
            bail!("{}: contexts are stored only for the methods of the application", method.name);
        }
        let (facts, objects) = (self.relation("ContextPointsTo")?, self.relation("ContextObject")?);
        let (held, made) = (self.texts(&facts, 2)?, self.texts(&objects, 1)?);
        let (gaps, describe) = (self.texts(&facts, 1)?, self.describer()?);
        // A list is stored as `$[a, b]`.
        let list = |text: String| text.trim_start_matches('$').to_owned();
        let mut lines = Vec::new();
        for fact in self
            .versions(method, variable)?
            .into_iter()
            .flat_map(|version| facts.select(&[version]).collect::<Vec<_>>())
        {
            for object in objects.select(&[fact[3]]) {
                let (site, mut json) = describe(object[2]);
                let (made, held, is_exact) =
                    (list(made.get(object[1])), list(held.get(fact[2])), gaps.get(fact[1]) == "$Exact");
                let text = match (is_exact, made == "[]" && held == "[]") {
                    (true, true) => format!("{site}, made and held in the same context"),
                    (true, false) => format!("{site}, made in {made} and held in {held} on top of the same context"),
                    (false, _) => format!("{site}, made in {made} and held in {held}"),
                };
                (json["made_in"], json["held_in"], json["same_below"]) = (json!(made), json!(held), json!(is_exact));
                lines.push((text, json));
            }
        }
        lines.sort_by_cached_key(|(text, json)| (text.clone(), json["object"].to_string()));
        lines.dedup();
        Ok(lines)
    }
}
