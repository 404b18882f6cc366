//! How an entry names classes and methods: `{javax,jakarta}.servlet.*Request.getHeader*(java.lang.String)`.

use anyhow::{Context, Result, bail, ensure};

/// The most names that the braces of one pattern may stand for.
const MAX_ALTERNATIVES: usize = 4096;

/// Each part may have one `*`.
pub(super) struct Pattern {
    pub(super) class: String,
    /// `@` if the class is an annotation, and empty if no method is meant.
    pub(super) name: String,
    pub(super) parameters: String,
}

pub(super) fn classes(text: &str) -> Result<Vec<Pattern>> {
    alternatives(text)?.iter().map(|class| Pattern::new(class, "", "*")).collect()
}

pub(super) fn methods(text: &str) -> Result<Vec<Pattern>> {
    let method = |text: &String| {
        if let Some(annotation) = text.strip_prefix('@') {
            return Pattern::new(annotation, "@", "*");
        }
        let (path, parameters) = match text.split_once('(') {
            Some((path, rest)) => (path, rest.strip_suffix(')').with_context(|| format!("`{text}` lacks a `)`"))?),
            None => (text.as_str(), "*"),
        };
        let parts = path.rsplit_once('.').filter(|(_, name)| !name.is_empty());
        let (class, name) = parts.with_context(|| format!("`{text}` is not a method such as com.example.Shop.read"))?;
        Pattern::new(class, name, &parameters.replace("...", "[]"))
    };
    alternatives(text)?.iter().map(method).collect()
}

impl Pattern {
    fn new(class: &str, name: &str, parameters: &str) -> Result<Self> {
        ensure!(!class.is_empty(), "the name of a class is missing");
        for part in [class, name, parameters].into_iter().filter(|&part| part != "<init>" && part != "@") {
            ensure!(part.matches('*').count() <= 1, "`{part}` has more than one `*`");
            if let Some(odd) = part.chars().find(|&c| "()<>:;/#@\"'".contains(c) || c.is_control()) {
                bail!("`{}` cannot be in the name `{}`", odd.escape_debug(), part.escape_debug());
            }
        }
        Ok(Self { class: class.to_owned(), name: name.to_owned(), parameters: parameters.to_owned() })
    }
}

/// `a{b,c{,d}}` as `ab`, `ac` and `acd`.
fn alternatives(text: &str) -> Result<Vec<String>> {
    // For each open brace, the texts before it and its finished choices.
    let (mut open, mut texts) = (Vec::<(Vec<String>, Vec<String>)>::new(), vec![String::new()]);
    let mut parentheses = Vec::new();
    for c in text.chars() {
        match c {
            '{' => open.push((std::mem::replace(&mut texts, vec![String::new()]), Vec::new())),
            // A comma between parameters belongs to the parenthesis, unless a brace was opened after that.
            ',' if !open.is_empty() && parentheses.last() != Some(&open.len()) => {
                open.last_mut()
                    .into_iter()
                    .for_each(|it| it.1.extend(std::mem::replace(&mut texts, vec![String::new()])));
            }
            '}' => {
                let (before, mut choices) = open.pop().with_context(|| format!("`{text}` lacks a `{{`"))?;
                choices.append(&mut texts);
                let count = before.len() * choices.len();
                ensure!(count <= MAX_ALTERNATIVES, "the braces stand for more than {MAX_ALTERNATIVES} names");
                texts =
                    before.iter().flat_map(|start| choices.iter().map(move |end| format!("{start}{end}"))).collect();
            }
            _ => {
                match c {
                    '(' => parentheses.push(open.len()),
                    ')' => _ = parentheses.pop(),
                    _ => {}
                }
                texts.iter_mut().for_each(|text| text.push(c));
            }
        }
    }
    ensure!(open.is_empty(), "`{text}` lacks a `}}`");
    Ok(texts)
}
