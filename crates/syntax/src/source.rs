//! Source files and positions in them.

/// A file in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(crate) u32);

/// A range of bytes in one source file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(crate) file: FileId,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The file that it is in.
    pub fn file(self) -> FileId {
        self.file
    }

    /// The span from the start of `self` to the end of `other`, where they share a file.
    #[must_use]
    pub fn to(self, other: Span) -> Span {
        if self.file == other.file { Span { end: self.end.max(other.end), ..self } } else { self }
    }
}

/// The text of every file of a program.
#[derive(Debug, Default)]
pub struct Sources {
    pub(crate) files: Vec<codespan_reporting::files::SimpleFile<String, String>>,
}

impl Sources {
    /// Adds a file. Messages call it `name`.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push(codespan_reporting::files::SimpleFile::new(name.into(), text.into()));
        FileId(self.files.len() as u32 - 1)
    }

    /// The name of a file.
    pub fn name(&self, file: FileId) -> &str {
        self.files[file.0 as usize].name()
    }

    /// The text of a file.
    pub fn text(&self, file: FileId) -> &str {
        self.files[file.0 as usize].source()
    }

    /// The start of `span`, as `file:line`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.name(span.file), self.line(span))
    }

    pub(crate) fn line(&self, span: Span) -> usize {
        use codespan_reporting::files::Files;
        self.files[span.file.0 as usize].line_index((), span.start as usize).map_or(0, |line| line + 1)
    }
}

/// Finds the files that a program includes.
pub trait Loader {
    /// Returns the name and text of the file that `including` refers to as `path`, or the reason
    /// why it cannot be read. One file must always get the same name.
    fn load(&self, including: &str, path: &str) -> Result<(String, String), String>;
}

/// A [`Loader`] for programs that are a single text.
pub struct NoIncludes;

impl Loader for NoIncludes {
    fn load(&self, _including: &str, _path: &str) -> Result<(String, String), String> {
        Err("this program cannot include files".to_owned())
    }
}
