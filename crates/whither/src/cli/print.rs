//! Writes answers to standard output.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Result;
use serde_json::Value;
use whither_datalog::Explanation;

use crate::export::Json;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
}

pub(super) fn text(text: &str) -> Result<()> {
    Ok(io::stdout().write_all(text.as_bytes())?)
}

pub(super) fn explanation(explanation: &Explanation, format: Format) -> Result<()> {
    match explanation {
        Explanation::Proof(proof) => one(proof, format),
        Explanation::Absence(absence) => one(absence, format),
    }
}

fn one(answer: &(impl Display + Json), format: Format) -> Result<()> {
    match format {
        Format::Text => text(&format!("{answer}\n")),
        Format::Json => text(&format!("{:#}\n", answer.json())),
    }
}

/// Prints answers as they come.
pub(super) fn all(answers: impl IntoIterator<Item = impl Display + Json>, format: Format) -> io::Result<()> {
    let mut list = List::new(format);
    for answer in answers {
        list.push(&answer, || answer.json())?;
    }
    list.finish()
}

/// Answers one a line, or as a JSON array.
pub(super) struct List {
    out: io::BufWriter<io::StdoutLock<'static>>,
    format: Format,
    is_empty: bool,
}

impl List {
    pub(super) fn new(format: Format) -> Self {
        Self { out: io::BufWriter::new(io::stdout().lock()), format, is_empty: true }
    }

    pub(super) fn push(&mut self, text: &dyn Display, json: impl FnOnce() -> Value) -> io::Result<()> {
        let is_first = std::mem::replace(&mut self.is_empty, false);
        match self.format {
            Format::Text => writeln!(self.out, "{text}"),
            Format::Json => write!(self.out, "{}\n  {}", if is_first { "[" } else { "," }, json()),
        }
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        if self.format == Format::Json {
            writeln!(self.out, "{}]", if self.is_empty { "[" } else { "\n" })?;
        }
        self.out.flush()
    }
}
