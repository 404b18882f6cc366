//! Answers that show contexts.

use anyhow::{Result, bail};

use super::Object;
use crate::Store;
use crate::relations::stored::{Application, ContextObject, ContextPointsTo};

/// An object that a variable may hold, with the contexts of both. A context prints as `[a, b]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectInContext {
    /// The object.
    pub object: Object,
    /// The context in which it was made.
    pub made_in: String,
    /// The context in which the variable holds it.
    pub held_in: String,
    /// Whether both contexts go on in the same way below what is shown. Only transformer strings can tell.
    pub same_below: bool,
}

impl std::fmt::Display for ObjectInContext {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { object, made_in, held_in, same_below } = self;
        if !same_below {
            write!(out, "{object}, made in {made_in} and held in {held_in}")
        } else if made_in == "[]" && held_in == "[]" {
            write!(out, "{object}, made and held in the same context")
        } else {
            write!(out, "{object}, made in {made_in} and held in {held_in} on top of the same context")
        }
    }
}

impl Store {
    /// As [`Self::points_to`], with an answer for each pair of contexts.
    pub fn points_to_with_contexts(
        &self,
        method: &str,
        variable: &str,
        line: Option<u16>,
    ) -> Result<Vec<ObjectInContext>> {
        let method = self.method_at(method, line)?;
        let has_none = self.is_summarised() && self.relation::<ContextPointsTo>()?.tuples() == 0;
        if has_none || self.about()["analysis"] == "ci" {
            bail!("these results have no contexts; make some with, for instance, `whither analyze -a 1-call`");
        }
        if !self.about()["clone"].is_null() {
            bail!("cloning has too many contexts to list; choose some with --path");
        }
        if !self.contains::<Application>(method.id)? {
            bail!("{}: contexts are stored only for the methods of the application", method.name);
        }
        let (facts, made) = (self.relation::<ContextPointsTo>()?, self.relation::<ContextObject>()?);
        let (held_in, made_in) = (facts.texts(|it| it.held_in)?, made.texts(|it| it.made_in)?);
        let (gaps, objects) = (facts.texts(|it| it.gap)?, self.objects()?);
        // A list is stored as `$[a, b]`.
        let list = |text: String| text.trim_start_matches('$').to_owned();
        let mut answers = Vec::new();
        for version in self.versions(&method, variable)? {
            for fact in facts.select(&[version]) {
                answers.extend(made.select(&[fact.object]).map(|made| ObjectInContext {
                    object: objects.get(made.heap),
                    made_in: list(made_in.get(made.made_in)),
                    held_in: list(held_in.get(fact.held_in)),
                    same_below: gaps.get(fact.gap) == "$Exact",
                }));
            }
        }
        answers.sort_by_cached_key(|answer| (answer.to_string(), answer.object.order()));
        answers.dedup();
        self.doubted_if_empty(answers)
    }
}
