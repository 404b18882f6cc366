//! Rule text to a tree with spans.
//!
//! The language is Soufflé's, with additions. This crate does no I/O: the caller passes a [`Loader`] that finds
//! included files. One call to [`parse`] reports every syntax error that it can find.

pub mod ast;
mod borrowing;
mod diagnostic;
mod lexer;
mod parser;
mod preprocess;
mod source;
pub mod visit;

use borrowing::Borrowed;
pub use diagnostic::Diagnostic;
pub use parser::RESERVED;
pub use source::{FileId, Loader, NoIncludes, Sources, Span};

/// Parses the files `roots` as one program, in order, adding the files that they include to
/// `sources`.
pub fn parse(sources: &mut Sources, roots: &[FileId], loader: &dyn Loader) -> Result<ast::Program, Vec<Diagnostic>> {
    let given = sources.files.len();
    let mut read = |borrowed: &Borrowed| {
        sources.files.truncate(given);
        let text = preprocess::run(sources, roots, loader, borrowed)?;
        let mut errors = Vec::new();
        let tokens = lexer::tokenize(&text, &mut errors);
        let items = parser::parse(&tokens, &mut errors);
        Ok::<_, Vec<Diagnostic>>((items, errors, text.mentioned))
    };
    let (mut items, mut errors, mentioned) = read(&Borrowed::default())?;
    let mut warnings = Vec::new();
    if !mentioned.is_empty() {
        let calls = Borrowed::calls(mentioned, &mut items);
        let all = calls.with_words(&read(&calls)?.0, &mut warnings);
        (items, errors, _) = read(&all)?;
    }
    let is_built_in = roots.iter().any(|&root| loader.is_built_in(sources.name(root)));
    if errors.is_empty() { Ok(ast::Program { items, is_built_in, warnings }) } else { Err(errors) }
}
