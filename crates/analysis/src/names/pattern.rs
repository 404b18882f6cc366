//! How an entry names classes and methods: `{javax,jakarta}.servlet.*Request.getHeader*(java.lang.String)`.

use anyhow::{Context, Result, bail, ensure};
use whither_jvm::models::Pattern;

/// The most names that the braces of one pattern may stand for.
const MAX_ALTERNATIVES: usize = 4096;

pub(crate) fn classes(text: &str) -> Result<Vec<Pattern>> {
    alternatives(text)?.iter().map(|class| checked(class, "", "*")).collect()
}

pub(crate) fn methods(text: &str) -> Result<Vec<Pattern>> {
    let method = |text: &String| {
        if let Some(annotation) = text.strip_prefix('@') {
            return checked(annotation, "@", "*");
        }
        let (path, parameters) = match text.split_once('(') {
            Some((path, rest)) => (path, rest.strip_suffix(')').with_context(|| format!("`{text}` lacks a `)`"))?),
            None => (text.as_str(), "*"),
        };
        let parts = path.rsplit_once('.').filter(|(_, name)| !name.is_empty());
        let (class, name) = parts.with_context(|| format!("`{text}` is not a method such as com.example.Shop.read"))?;
        checked(class, name, &parameters.replace("...", "[]"))
    };
    alternatives(text)?.iter().map(method).collect()
}

/// The name is `@` if the class is an annotation, and empty if no method is meant.
fn checked(class: &str, name: &str, parameters: &str) -> Result<Pattern> {
    ensure!(!class.is_empty(), "the name of a class is missing");
    for part in [class, name, parameters].into_iter().filter(|&part| part != "<init>" && part != "@") {
        ensure!(part.matches('*').count() <= 1, "`{part}` has more than one `*`");
        if let Some(odd) = part.chars().find(|&c| "()<>:;/#@\"'".contains(c) || c.is_control()) {
            bail!("`{}` cannot be in the name `{}`", odd.escape_debug(), part.escape_debug());
        }
    }
    Ok(Pattern { class: class.to_owned(), name: name.to_owned(), parameters: parameters.to_owned() })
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

/// The words before a comment. Spaces in brackets are dropped, and `<a.B: void m(int)>` becomes `a.B.m(int)`.
pub(crate) fn words(line: &str) -> Vec<String> {
    let (mut words, mut depth) = (Vec::<String>::new(), 0);
    let mut pieces = line.split_whitespace().take_while(|piece| !piece.starts_with('#'));
    while let Some(piece) = pieces.next() {
        let piece = match piece.strip_prefix('<').and_then(|rest| rest.strip_suffix(':')) {
            Some(class) => format!("{class}.{}", pieces.nth(1).unwrap_or_default()),
            None => piece.to_owned(),
        };
        let piece = piece.replace(")>", ")");
        match words.last_mut().filter(|_| depth > 0) {
            Some(word) => *word += &piece,
            None => words.push(piece.clone()),
        }
        depth = (depth + piece.matches(['(', '{']).count()).saturating_sub(piece.matches([')', '}']).count());
    }
    words
}
