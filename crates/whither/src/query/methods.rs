//! Finds the method that the user means.

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::{Store, indented};

/// How many candidates a message lists.
const MAX_LISTED: usize = 10;

#[derive(Clone)]
pub(super) struct Method {
    pub(super) id: u32,
    pub(super) name: String,
    pub(super) is_reachable: bool,
}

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

impl Store<'_> {
    /// The reachable or application method called `asked`. It says so if it is not reachable.
    pub(super) fn method(&self, asked: &str) -> Result<Method> {
        let (reachable, application) = (self.relation("Reachable")?, self.relation("Application")?);
        let texts = self.texts(&reachable, 0)?;
        let [reachable, application] =
            [reachable, application].map(|it| it.rows(&[]).flat_map(|row| it.last(row)).collect::<FxHashSet<u32>>());
        let for_each_known = |visit: &mut dyn FnMut(u32, &str)| {
            texts.for_each(|id, name| {
                if reachable.contains(&id) || application.contains(&id) {
                    visit(id, name);
                }
            });
        };
        let mut found = Vec::new();
        for_each_known(&mut |id, name| found.extend(rank(asked.trim(), name).map(|rank| (rank, name.to_owned(), id))));
        found.sort();
        let best = found.first().map(|first| first.0);
        found.retain(|candidate| Some(candidate.0) == best);
        if let [(_, name, id)] = &found[..] {
            let method = Method { id: *id, name: name.clone(), is_reachable: reachable.contains(id) };
            if !method.is_reachable {
                eprintln!("note: {name} is not reachable");
            }
            return Ok(method);
        }
        if !found.is_empty() {
            let more =
                found.len().checked_sub(5 * MAX_LISTED).filter(|&more| more > 0).map(|more| format!("and {more} more"));
            let listed = found.iter().take(5 * MAX_LISTED).map(|it| it.1.as_str()).chain(more.as_deref());
            bail!("`{asked}` is ambiguous; give one of these in quotes:{}", indented(listed));
        }
        let wanted =
            short_form(asked).map_or_else(|| asked.split('(').next().unwrap_or(asked).to_owned(), |short| short.0);
        let mut nearest = Vec::new();
        for_each_known(&mut |_, name| {
            let Some((full, _)) = short_form(name) else { return };
            // Compare as many trailing parts as were asked for.
            let start = full.rmatch_indices('.').nth(wanted.matches('.').count()).map_or(0, |dot| dot.0 + 1);
            nearest.push((strsim::osa_distance(&wanted, &full[start..]), name.to_owned()));
        });
        nearest.sort();
        let listed = indented(nearest.iter().take(MAX_LISTED).map(|it| it.1.as_str()));
        bail!("`{asked}` is neither a method of the application nor a reachable one; the nearest are:{listed}")
    }
}
