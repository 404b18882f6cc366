//! Shows on a terminal that a long run is getting on.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use whither_engine::Engine;
use whither_syntax::Sources;

use super::{grouped, memory};

const INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Progress<'a> {
    bar: ProgressBar,
    sources: &'a Sources,
    /// The relations whose sizes are shown, and what to call their tuples.
    shown: &'a [(&'a str, &'a str)],
    last: Instant,
}

impl<'a> Progress<'a> {
    pub(super) fn new(sources: &'a Sources, shown: &'a [(&'a str, &'a str)]) -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        Self { bar: ProgressBar::new_spinner().with_style(style), sources, shown, last: Instant::now() }
    }

    pub(super) fn update(&mut self, engine: &Engine) {
        if self.last.elapsed() < INTERVAL {
            return;
        }
        self.last = Instant::now();
        let program = engine.program();
        let size = |(name, noun): &(&str, &str)| format!("{} {noun}", grouped(crate::java::size(engine, name)));
        let mut parts: Vec<String> = self.shown.iter().map(size).collect();
        if let Some(rule) = engine.profile().current_rule.map(|rule| &program.rules[rule]) {
            let (name, size) = (&program.relations[rule.head.relation].name, grouped(engine.size(rule.head.relation)));
            memory::set_activity(format!(
                ", when `{name}` had {size} tuples and the rule at {} had just run",
                self.sources.place(rule.span)
            ));
            if parts.is_empty() {
                parts.push(format!("{name}: {size} tuples"));
            }
        }
        self.bar.set_message(parts.join(", "));
    }
}

impl whither_engine::Host for Progress<'_> {
    fn progress(&mut self, engine: &Engine) -> Result<(), whither_engine::Error> {
        self.update(engine);
        Ok(())
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
