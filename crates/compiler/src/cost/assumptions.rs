//! What a program's author says about sizes.
//!
//! ```text
//! .pragma "size" "Var <= v"                   a type's domain
//! .pragma "size" "h v <= p"                   the order of parameters
//! .pragma "size" "#load #store <= p"          measures
//! .pragma "condition" "C1: #pt.2/1 <= 1"      the same, reported apart
//! ```

use whither_syntax::Diagnostic;

use super::Measure;
use crate::ir::Program;

/// Parameters and their powers, sorted by name.
pub(super) type Monomial = Vec<(String, u32)>;

#[derive(Clone)]
pub(super) enum Subject {
    Type(String),
    Parameter(String),
    Measure(Measure),
}

/// The bounds that a program declares.
#[derive(Clone, Default)]
pub struct Assumptions {
    /// Each with the name of its condition, if it has one.
    pub(super) bounds: Vec<(Option<String>, Subject, Monomial)>,
    /// The name and text of each condition.
    pub conditions: Vec<(String, String)>,
}

impl Assumptions {
    /// Reads the pragmas of `program`.
    pub fn of(program: &Program) -> Result<Self, Vec<Diagnostic>> {
        let (mut all, mut errors) = (Self::default(), Vec::new());
        for (key, text, span) in program.pragmas.iter().filter(|it| it.0 == "size" || it.0 == "condition") {
            errors
                .extend(all.add(program, key == "condition", text).err().map(|cause| Diagnostic::error(*span, cause)));
        }
        if errors.is_empty() { Ok(all) } else { Err(errors) }
    }

    fn add(&mut self, program: &Program, is_condition: bool, text: &str) -> Result<(), String> {
        let (name, text) = match text.split_once(':') {
            Some((name, rest)) if is_condition => (Some(name.trim().to_owned()), rest.trim()),
            _ if is_condition => return Err("a condition starts with its name, as in \"C1: #r.2/1 <= 1\"".to_owned()),
            _ => (None, text),
        };
        let (subjects, bound) = text.split_once("<=").ok_or("expected a bound, as in \"Var <= v\"")?;
        let bound =
            monomial(bound).ok_or_else(|| format!("`{}` is not a product such as `p^2 * h` or `1`", bound.trim()))?;
        for word in subjects.split_whitespace() {
            let columns = program.relations.iter().flat_map(|relation| &relation.type_names);
            let subject = match word.strip_prefix('#') {
                Some(rest) => Subject::Measure(measure(program, rest).ok_or_else(|| {
                    format!("`{word}` is not a measure, such as `#r` or `#r.2,3/1`, of a relation of this program")
                })?),
                None if columns.chain(program.field_types.iter().flatten().flatten()).any(|it| it == word) => {
                    Subject::Type(word.to_owned())
                }
                None if is_name(word) && matches!(bound[..], [] | [(_, 1)]) => Subject::Parameter(word.to_owned()),
                None => {
                    return Err(format!("`{word}` is not a type, and a parameter is bounded only by another or by 1"));
                }
            };
            self.bounds.push((name.clone(), subject, bound.clone()));
        }
        match self.conditions.iter_mut().find(|known| Some(&known.0) == name.as_ref()) {
            Some(known) => known.1 += &format!(", {text}"),
            None => self.conditions.extend(name.map(|name| (name, text.to_owned()))),
        }
        Ok(())
    }
}

fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn monomial(text: &str) -> Option<Monomial> {
    let mut powers = std::collections::BTreeMap::new();
    for factor in text.split(['*', '×']).map(str::trim).filter(|factor| factor.parse::<u64>().is_err()) {
        let (name, power) = factor.split_once('^').unwrap_or((factor, "1"));
        if !is_name(name) {
            return None;
        }
        *powers.entry(name.to_owned()).or_insert(0) += u32::from(power.parse::<u8>().ok()?);
    }
    Some(powers.into_iter().filter(|factor| factor.1 > 0).collect())
}

fn measure(program: &Program, text: &str) -> Option<Measure> {
    if let Some(relation) = program.find(text) {
        return Some(Measure {
            relation,
            columns: (0..program.relations[relation].columns.len()).collect(),
            given: Vec::new(),
        });
    }
    let (name, columns) = text.rsplit_once('.')?;
    let (relation, (columns, given)) = (program.find(name)?, columns.split_once('/').unwrap_or((columns, "")));
    let column = |it: &str| {
        it.parse::<usize>().ok()?.checked_sub(1).filter(|&it| it < program.relations[relation].columns.len())
    };
    let list = |text: &str| text.split_terminator(',').map(column).collect::<Option<Vec<usize>>>();
    Some(Measure { relation, columns: list(columns)?, given: list(given)? })
}
