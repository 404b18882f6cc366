//! The options of `whither analyze --must`.

use anyhow::{Result, bail};
use serde_json::{Value, json};
use whither_engine::Engine;

use crate::load::Input;
use crate::rules::PREFIX;

#[derive(clap::Args)]
#[command(next_help_heading = "Must-analyses")]
pub(super) struct Options {
    /// Also find what is certainly the same object at each line, for `query alias`, `check null` and `check redundant-load`
    #[arg(long)]
    must: bool,
    /// The most names in an access path that passes a call or a join: a.next.next has 3
    #[arg(long, value_name = "N", default_value_t = 3, requires = "must", value_parser = clap::value_parser!(u8).range(1..=8))]
    must_length: u8,
    /// The most calls that a value is followed out of
    #[arg(long, value_name = "N", default_value_t = 2, requires = "must", value_parser = clap::value_parser!(u8).range(..=8))]
    must_depth: u8,
    /// Analyse this package, class or method, as in com.example.App.main; may be repeated [default: the application]
    #[arg(long, value_name = "NAME", requires = "must")]
    must_root: Vec<String>,
}

impl Options {
    pub(super) fn add_rules(&self, input: &mut Input) {
        if self.must {
            let (length, depth) = (self.must_length, self.must_depth);
            let text = format!("#define MAX_LENGTH {length}\n#define MAX_DEPTH {depth}\n#include \"must.dl\"\n");
            input.add_text(&format!("{PREFIX}--must"), &text);
        }
    }

    pub(super) fn add_facts(&self, engine: &mut Engine) {
        let Some(id) = engine.program().find("MustRootName") else { return };
        let repr = engine.program().relations[id].reprs()[0];
        for name in &self.must_root {
            let value = engine.values().parse(repr, name.trim());
            value.into_iter().for_each(|value| engine.insert(id, &[value]));
        }
    }

    /// What the summary says. It fails if a root was not found.
    pub(super) fn describe(&self, engine: &Engine, is_sharp: bool) -> Result<Value> {
        let found = super::sample(engine, "MustRoot", usize::MAX);
        if let Some(name) = self.must_root.iter().find(|name| found.iter().all(|it| it[0] != name.trim())) {
            let remark = if is_sharp { "; the JDK's code is not analysed by `sharp`, but is by `-a ci`" } else { "" };
            bail!("--must-root: `{name}` is not the full name of a package, class or method that is reachable{remark}");
        }
        let about = json!({"length": self.must_length, "depth": self.must_depth, "roots": self.must_root});
        Ok(if self.must { about } else { Value::Null })
    }
}
