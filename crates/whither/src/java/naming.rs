//! Finds the method that the user means.

use anyhow::{Result, bail};

use crate::query::indented;

/// How many candidates a message lists.
const MAX_LISTED: usize = 10;

/// `<a.B: void m(int)>` as `a.B.m` and `(int)`.
fn short_form(signature: &str) -> Option<(String, &str)> {
    let (class, rest) = signature.strip_prefix('<')?.strip_suffix('>')?.split_once(": ")?;
    let member = rest.split_once(' ')?.1;
    let (name, parameters) = member.split_at(member.find('(')?);
    Some((format!("{class}.{name}"), parameters))
}

/// How well `asked` names the method, 0 being best: its signature; then its class and name, with
/// parameter types or without; then an end of that. Nested classes may be written with dots.
fn rank(asked: &str, signature: &str) -> Option<u8> {
    if asked == signature {
        return Some(0);
    }
    let (path, parameters) = asked.split_at(asked.find('(').unwrap_or(asked.len()));
    signature.contains(path.rsplit('.').next()?).then_some(())?;
    let (full, declared) = short_form(signature)?;
    (parameters.is_empty() || parameters.replace(' ', "") == declared).then_some(())?;
    let (dotted, wanted) = (full.replace('$', "."), path.replace('$', "."));
    let is_end = |whole: &str, end: &str| whole.strip_suffix(end).is_some_and(|before| before.ends_with('.'));
    let ranks = [full == path, dotted == wanted, is_end(&full, path), is_end(&dotted, &wanted) && path.contains('.')];
    (1..).zip(ranks).find(|rank| rank.1).map(|rank| rank.0)
}

/// The one method called `asked`, of those whose keys and signatures `methods` gives.
/// `absent` says what a name is that fits none.
pub(crate) fn find<K: Ord>(
    asked: &str,
    absent: &str,
    methods: impl Fn(&mut dyn FnMut(K, &str)),
) -> Result<(K, String)> {
    let mut found = Vec::new();
    methods(&mut |key, name| found.extend(rank(asked.trim(), name).map(|rank| (rank, name.to_owned(), key))));
    found.sort();
    let best = found.first().map(|first| first.0);
    found.retain(|candidate| Some(candidate.0) == best);
    if found.len() > 1 {
        let more =
            found.len().checked_sub(5 * MAX_LISTED).filter(|&more| more > 0).map(|more| format!("and {more} more"));
        let listed = found.iter().take(5 * MAX_LISTED).map(|it| it.1.as_str()).chain(more.as_deref());
        bail!("`{asked}` is ambiguous; give one of these in quotes:{}", indented(listed));
    }
    if let Some((_, name, key)) = found.pop() {
        return Ok((key, name));
    }
    let wanted = short_form(asked).map_or_else(|| asked.split('(').next().unwrap_or(asked).to_owned(), |short| short.0);
    let mut nearest = Vec::new();
    methods(&mut |_, name| {
        let Some((full, _)) = short_form(name) else { return };
        // Compare as many trailing parts as were asked for.
        let start = full.rmatch_indices('.').nth(wanted.matches('.').count()).map_or(0, |dot| dot.0 + 1);
        nearest.push((strsim::osa_distance(&wanted, &full[start..]), name.to_owned()));
    });
    nearest.sort();
    bail!(
        "`{asked}` is {absent}; the nearest are:{}",
        indented(nearest.iter().take(MAX_LISTED).map(|it| it.1.as_str()))
    )
}
