//! Errors and warnings that point into source files.

use std::ops::Range;

use codespan_reporting::{diagnostic as report, files, term};

use crate::{FileId, Sources, Span};

/// Whether a [`Diagnostic`] stops the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Severity {
    /// The program is rejected.
    Error,
    /// The program runs.
    Warning,
}

/// A message about a place in a program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagnostic {
    span: Span,
    severity: Severity,
    message: String,
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
}

impl Diagnostic {
    /// What is wrong, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// An error at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { span, severity: Severity::Error, message: message.into(), labels: Vec::new(), notes: Vec::new() }
    }

    /// A warning at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// Points at a second place.
    #[must_use]
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    /// Adds a line below the source excerpt.
    #[must_use]
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// The place that it is about.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The message with the source lines that it is about.
    pub fn render(&self, sources: &Sources) -> String {
        let range = |span: Span| span.start as usize..span.end as usize;
        let mut primary = report::Label::primary(self.span.file, range(self.span));
        let mut labels = Vec::new();
        for (span, text) in &self.labels {
            if *span == self.span {
                primary.message.clone_from(text);
            } else {
                labels.push(report::Label::secondary(span.file, range(*span)).with_message(text));
            }
        }
        labels.insert(0, primary);
        let severity = match self.severity {
            Severity::Error => report::Severity::Error,
            Severity::Warning => report::Severity::Warning,
        };
        let diagnostic = report::Diagnostic::new(severity)
            .with_message(&self.message)
            .with_labels(labels)
            .with_notes(self.notes.clone());
        term::emit_into_string(&term::Config::default(), sources, &diagnostic)
            .unwrap_or_else(|_| format!("{}: {}\n", sources.place(self.span), self.message))
    }
}

impl<'a> files::Files<'a> for Sources {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: FileId) -> Result<&'a str, files::Error> {
        Ok(Sources::name(self, id))
    }

    fn source(&'a self, id: FileId) -> Result<&'a str, files::Error> {
        Ok(self.text(id))
    }

    fn line_index(&'a self, id: FileId, byte: usize) -> Result<usize, files::Error> {
        self.files[id.0 as usize].line_index((), byte)
    }

    fn line_range(&'a self, id: FileId, line: usize) -> Result<Range<usize>, files::Error> {
        self.files[id.0 as usize].line_range((), line)
    }
}
