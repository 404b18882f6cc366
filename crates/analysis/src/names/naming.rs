//! Finds the method that the user means.

use anyhow::{Result, bail};

use super::signature::{Signature, ends_with_parts, split_parameters};
use whither_datalog::message::{abridged, indented};

/// How many methods a message lists: of those that fit a name, and of those that come nearest if none does.
const MAX_FITTING: usize = 50;
const MAX_NEAREST: usize = 10;

/// How well `asked` names the method, 0 being best: its signature; then its class and name, with
/// parameter types or without; then an end of that. Nested classes may be written with dots.
fn rank(asked: &str, signature: &str) -> Option<u8> {
    if asked == signature {
        return Some(0);
    }
    let (path, parameters) = split_parameters(asked);
    signature.contains(path.rsplit('.').next()?).then_some(())?;
    let method = Signature::parse(signature)?;
    (parameters.is_empty() || parameters.replace(' ', "") == method.parameters).then_some(())?;
    let full = method.path();
    let (dotted, wanted) = (full.replace('$', "."), path.replace('$', "."));
    let ranks = [
        full == path,
        dotted == wanted,
        ends_with_parts(&full, path),
        ends_with_parts(&dotted, &wanted) && path.contains('.'),
    ];
    (1..).zip(ranks).find(|rank| rank.1).map(|rank| rank.0)
}

/// Whether some method is called `asked`.
pub(crate) fn fits_any<K>(asked: &str, methods: impl Fn(&mut dyn FnMut(K, &str))) -> bool {
    let mut fits = false;
    methods(&mut |_, name| fits |= rank(asked.trim(), name).is_some());
    fits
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
        let listed = abridged(found.iter().map(|it| it.1.as_str()), MAX_FITTING);
        bail!("`{asked}` is ambiguous; give one of these in quotes:{listed}");
    }
    if let Some((_, name, key)) = found.pop() {
        return Ok((key, name));
    }
    let wanted = Signature::parse(asked).map_or_else(|| split_parameters(asked).0.to_owned(), |it| it.path());
    let mut nearest = Vec::new();
    methods(&mut |_, name| {
        let Some(full) = Signature::parse(name).map(|it| it.path()) else { return };
        // Compare as many trailing parts as were asked for.
        let start = full.rmatch_indices('.').nth(wanted.matches('.').count()).map_or(0, |dot| dot.0 + 1);
        nearest.push((strsim::osa_distance(&wanted, &full[start..]), name.to_owned()));
    });
    nearest.sort();
    bail!(
        "`{asked}` is {absent}; the nearest are:{}",
        indented(nearest.iter().take(MAX_NEAREST).map(|it| it.1.as_str()))
    )
}
