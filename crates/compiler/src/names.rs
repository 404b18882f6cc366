//! Messages about names.

use whither_syntax::ast::Name;
use whither_syntax::{Diagnostic, Span};

/// `name` is not a known `what`. Suggests the nearest of `known`.
pub(crate) fn unknown<'a>(what: &str, name: &Name, known: impl Iterator<Item = &'a String>) -> Diagnostic {
    let error = Diagnostic::error(name.span, format!("{what} `{}` is not declared", name.text));
    let lower = name.text.to_lowercase();
    let nearest = known.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other)).min();
    match nearest {
        Some((distance, other)) if distance <= name.text.len() / 3 => error.note(format!("did you mean `{other}`?")),
        _ => error,
    }
}

pub(crate) fn duplicate(what: &str, name: &Name, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("{what} `{}` is declared twice", name.text)).label(first, "first here")
}

/// Fails unless `name`, which is a `what`, is given as many arguments as it wants.
pub(crate) fn arity(what: &str, name: &Name, wanted: usize, given: usize) -> Result<(), Diagnostic> {
    if wanted == given {
        return Ok(());
    }
    let plural = if wanted == 1 { "" } else { "s" };
    Err(Diagnostic::error(name.span, format!("{what} `{}` takes {wanted} argument{plural}, not {given}", name.text)))
}
