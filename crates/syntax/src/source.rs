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
    pub(crate) is_built_in: bool,
}

impl Span {
    /// The file that it is in.
    pub fn file(self) -> FileId {
        self.file
    }

    /// Whether its text was written in a [built-in file](Loader::is_built_in). What a macro makes is placed at the
    /// macro's call, but was written where the macro is defined.
    pub fn is_built_in(self) -> bool {
        self.is_built_in
    }

    /// The same place, for text that was written where that of `origin` was.
    #[must_use]
    pub fn written_as(self, origin: Span) -> Span {
        Span { is_built_in: origin.is_built_in, ..self }
    }

    pub(crate) fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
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

    /// The names of all files.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| file.name().as_str())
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

    /// Whether the file called `name` comes with the tool. Such files have names and macros of their own, apart from
    /// those of the user's files.
    fn is_built_in(&self, _name: &str) -> bool {
        false
    }

    /// The macros that built-in files use and leave to whoever includes them to define.
    fn parameters(&self) -> &'static [&'static str] {
        &[]
    }
}

/// A [`Loader`] for programs that are a single text.
pub struct NoIncludes;

impl Loader for NoIncludes {
    fn load(&self, _including: &str, _path: &str) -> Result<(String, String), String> {
        Err("this program cannot include files".to_owned())
    }
}
