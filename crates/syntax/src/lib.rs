//! Rule text to a tree with spans.
//!
//! The language is Soufflé's, with additions. This crate does no I/O: the caller passes a [`Loader`] that finds
//! included files. One call to [`parse`] reports every syntax error that it can find.

pub mod ast;
mod diagnostic;
mod lexer;
mod parser;
mod preprocess;
mod source;

pub use diagnostic::Diagnostic;
pub use parser::RESERVED;
pub use source::{FileId, Loader, NoIncludes, Sources, Span};

/// Parses the files `roots` as one program, in order, adding the files that they include to
/// `sources`.
pub fn parse(sources: &mut Sources, roots: &[FileId], loader: &dyn Loader) -> Result<ast::Program, Vec<Diagnostic>> {
    let text = preprocess::run(sources, roots, loader)?;
    let mut errors = Vec::new();
    let tokens = lexer::tokenize(&text, &mut errors);
    let program = parser::parse(&tokens, &mut errors);
    if errors.is_empty() { Ok(program) } else { Err(errors) }
}
