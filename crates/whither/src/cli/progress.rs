//! Shows on a terminal that a long run is getting on, and says where it was if it reaches a limit.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use whither_compiler::ir::Rule;
use whither_engine::Engine;
use whither_syntax::Sources;

use super::{blame, grouped, limits};

const INTERVAL: Duration = Duration::from_millis(100);
/// At how many percent of a limit an analysis first notes what has grown, and after how many more it does so again.
const FIRST_NOTE: u32 = 40;
const NOTE_EVERY: u32 = 15;

pub(super) struct Progress<'a> {
    bar: ProgressBar,
    sources: &'a Sources,
    /// The relations whose sizes are shown, and what to call their tuples.
    shown: &'a [(&'a str, &'a str)],
    last: Instant,
    /// How close to a limit the run must come for the next note.
    next_note: u32,
}

impl<'a> Progress<'a> {
    pub(super) fn new(sources: &'a Sources, shown: &'a [(&'a str, &'a str)]) -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        Self {
            bar: ProgressBar::new_spinner().with_style(style),
            sources,
            shown,
            last: Instant::now(),
            next_note: FIRST_NOTE,
        }
    }
}

impl whither_engine::Host for Progress<'_> {
    fn progress(&mut self, engine: &Engine) -> Result<(), whither_engine::Error> {
        limits::locate_rules(engine, self.sources);
        // The watchdog cannot look into the engine, and may have to end the process before this is called again.
        if !self.shown.is_empty() && limits::closeness() >= self.next_note && limits::exceeded().is_none() {
            self.next_note = limits::closeness() + NOTE_EVERY;
            limits::leave_last_words(&blame::report(engine));
        }
        if self.last.elapsed() < INTERVAL && limits::exceeded().is_none() {
            return Ok(());
        }
        self.last = Instant::now();
        let program = engine.program();
        let Some(rule) = engine.profile().current_rule.map(|rule| &program.rules[rule]) else { return Ok(()) };
        let (name, size) = (&program.relations[rule.head.relation].name, grouped(engine.size(rule.head.relation)));
        if let Some(limit) = limits::exceeded() {
            let (limit, place) = (limit.cause(), self.sources.place(rule.span));
            return Err(whither_engine::Error::Host(
                format!("{limit}, in the rule at {place}, with {size} tuples in `{name}`").into(),
            ));
        }
        let show = |(name, noun): &(&str, &str)| format!("{} {noun}", grouped(crate::java::size(engine, name)));
        let parts: Vec<String> = self.shown.iter().map(show).collect();
        self.bar.set_message(if parts.is_empty() { format!("{name}: {size} tuples") } else { parts.join(", ") });
        Ok(())
    }

    fn diagrams(&mut self, rule: &Rule, nodes: usize) -> Result<(), whither_engine::Error> {
        if let Some(limit) = limits::exceeded() {
            let limit = limit.cause();
            let (place, nodes) = (self.sources.place(rule.span), grouped(nodes as u64));
            return Err(whither_engine::Error::Host(
                format!("{limit}, in the rule at {place}, with {nodes} nodes").into(),
            ));
        }
        if self.last.elapsed() >= INTERVAL {
            self.last = Instant::now();
            self.bar.set_message(format!("{}: {} nodes", self.sources.place(rule.span), grouped(nodes as u64)));
        }
        Ok(())
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
