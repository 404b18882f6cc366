//! The order of all bits, on which the size of every diagram depends.
//!
//! `Field Var[0]*Var[1] Heap[0] Heap[1]` lists groups from the top. The copies of a group are
//! interleaved, with the highest bits first. `Var` alone is all of its copies.

use whither_compiler::ir::{DirectiveKind, Program, Rule, Var};

use crate::columns::type_name;
use crate::domains::{Coding, Domains};
use crate::places::{Place, Places};
use crate::plan::{self, Action, Plan};

/// How often each domain is moved to where most speaks for it.
const PASSES: usize = 3;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Order(pub(crate) Vec<Vec<Place>>);

impl Order {
    /// What a join matches on goes above what it only carries along, or else every pair of the latter is
    /// tried. Last columns go below the others, where equal sets share their nodes. Copies are interleaved,
    /// which keeps a relation between near values small. Those of a domain of sets are not, since a product
    /// of sets is small only if one lies above the other.
    pub(crate) fn usual(program: &Program, domains: &Domains, places: &Places, rules: &[(&Rule, Plan)]) -> Self {
        let (count, above) = (domains.all.len(), preferences(program, domains, rules));
        // The share of what is said of a domain that puts it below another.
        let lowness = |domain: usize| {
            let (below, over) = (above.iter().map(|row| row[domain]).sum::<f64>(), above[domain].iter().sum::<f64>());
            below / f64::max(below + over, 1.0)
        };
        let mut sorted: Vec<usize> = (0..count).collect();
        sorted.sort_by(|&a, &b| lowness(a).total_cmp(&lowness(b)));
        for domain in (0..PASSES).flat_map(|_| 0..count) {
            let from = sorted.iter().position(|&it| it == domain).unwrap_or_default();
            sorted.remove(from);
            // What it gains at each position, over being on top.
            let mut gains = vec![0.0];
            for &it in sorted.iter() {
                gains.push(gains[gains.len() - 1] + above[it][domain] - above[domain][it]);
            }
            sorted.insert(
                (0..gains.len()).fold(from, |best, at| if gains[at] > gains[best] { at } else { best }),
                domain,
            );
        }
        let mut groups: Vec<Vec<Place>> = Vec::new();
        for domain in sorted {
            let copies = (0..places.copies[domain]).map(|copy| Place { domain, copy });
            if lowness(domain) > 0.75 && !matches!(domains.all[domain].coding, Coding::Paths | Coding::Wrapping) {
                groups.extend(copies.map(|place| vec![place]));
            } else {
                groups.push(copies.collect());
            }
        }
        groups.sort_by_key(|group| domains.all[group[0].domain].has_columns);
        Self(groups)
    }

    /// The order that `text` gives. What it leaves out goes beside the other copies of its domain, or on top.
    pub(crate) fn with(&self, text: &str, program: &Program, domains: &Domains) -> Result<Self, String> {
        let all = self.0.concat();
        let mut groups: Vec<Vec<Place>> = Vec::new();
        for group in text.split_whitespace() {
            groups.push(Vec::new());
            for word in group.split('*') {
                let (domain, copy) = parse(word, program, domains)?;
                for &place in
                    all.iter().filter(|it| Some(it.domain) == domain && copy.is_none_or(|copy| copy == it.copy))
                {
                    if groups.concat().contains(&place) {
                        return Err(format!("the order has `{}` twice", place.text(domains)));
                    }
                    if let Some(group) = groups.last_mut() {
                        group.push(place);
                    }
                }
            }
        }
        groups.retain(|group| !group.is_empty());
        let named = groups.concat();
        let is_named = |domain: usize| named.iter().any(|place| place.domain == domain);
        for &place in all.iter().filter(|place| is_named(place.domain) && !named.contains(place)) {
            let has = |group: &Vec<Place>| group.iter().any(|it| it.domain == place.domain);
            let last = groups.iter().rposition(has).unwrap_or_default();
            match groups.iter().filter(|group| has(group)).count() {
                1 => groups[last].push(place),
                _ => groups.insert(last + 1, vec![place]),
            }
        }
        let order = Self(self.0.iter().filter(|group| !is_named(group[0].domain)).cloned().chain(groups).collect());
        match (0..domains.all.len()).find(|&it| domains.all[it].coding == Coding::Paths && order.is_apart(it)) {
            Some(domain) => {
                Err(format!("the copies of `{}` number paths, so they must be one group", domains.all[domain].names[0]))
            }
            None => Ok(order),
        }
    }

    fn is_apart(&self, domain: usize) -> bool {
        self.0.iter().filter(|group| group.iter().any(|place| place.domain == domain)).count() > 1
    }

    /// It leaves out the domains that only the variables of one rule have, which lie on top.
    pub(crate) fn text(&self, domains: &Domains) -> String {
        let group = |group: &Vec<Place>| group.iter().map(|place| place.text(domains)).collect::<Vec<_>>().join("*");
        self.0
            .iter()
            .filter(|it| it.iter().any(|place| domains.all[place.domain].has_columns))
            .map(group)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The orders that are one step away: a domain's copies are parted, joined or reversed, or a group is moved.
    pub(crate) fn neighbours(&self, domains: &Domains) -> Vec<Self> {
        let mut found = Vec::new();
        for (domain, about) in domains.all.iter().enumerate().filter(|it| it.1.has_columns) {
            let own: Vec<Place> = self.0.concat().into_iter().filter(|place| place.domain == domain).collect();
            let at = self.0.iter().position(|group| group.contains(&own[0])).unwrap_or_default();
            for copies in [own.clone(), own.iter().rev().copied().collect()] {
                // The copies of the numbers of paths must stay interleaved.
                let apart = match about.coding {
                    Coding::Paths => None,
                    _ => Some(copies.iter().map(|&place| vec![place]).collect()),
                };
                for replacement in apart.into_iter().chain([vec![copies]]) {
                    let mut groups = self.0.clone();
                    for group in groups.iter_mut() {
                        group.retain(|place| place.domain != domain);
                    }
                    groups.splice(at..at, replacement);
                    groups.retain(|group| !group.is_empty());
                    found.push(Self(groups));
                }
            }
        }
        let named = self.0.iter().take_while(|group| !domains.all[group[0].domain].has_columns).count()..self.0.len();
        let mut moves: Vec<(usize, usize)> =
            named.clone().flat_map(|from| named.clone().map(move |to| (from, to))).collect();
        // Far moves change the most.
        moves.sort_by_key(|&(from, to)| std::cmp::Reverse(from.abs_diff(to)));
        for (from, to) in moves {
            let mut groups = self.0.clone();
            let group = groups.remove(from);
            groups.insert(to, group);
            found.push(Self(groups));
        }
        found
    }
}

/// For each two domains, how much speaks for the first being above the second.
fn preferences(program: &Program, domains: &Domains, rules: &[(&Rule, Plan)]) -> Vec<Vec<f64>> {
    let mut above = vec![vec![0.0; domains.all.len()]; domains.all.len()];
    let mut prefer = |upper: &[usize], lower: &[usize], weight: f64| {
        for (&upper, &lower) in upper.iter().flat_map(|upper| lower.iter().map(move |lower| (upper, lower))) {
            above[upper][lower] += if upper == lower { 0.0 } else { weight };
        }
    };
    for ((_, plan), of_variable) in rules.iter().zip(&domains.of_variable) {
        let of = |variables: Vec<Var>| variables.into_iter().filter_map(|it| of_variable[it]).collect::<Vec<_>>();
        plan::walk(&plan.steps, &mut |step| {
            let Action::Join { atom, is_recursive, .. } = &step.action else { return };
            let is_derived = !program.relations[atom.relation].has(DirectiveKind::Input);
            let weight = if *is_recursive && is_derived { 10.0 } else { 1.0 };
            if let Some((last, keys)) = domains.of_column[atom.relation].split_last() {
                let keys: Vec<usize> = keys.iter().copied().filter(|key| key != last).collect();
                prefer(&keys, &[*last], weight);
            }
            let (mut matched, new): (Vec<Var>, Vec<Var>) =
                step.variables.iter().partition(|it| step.before.contains(it));
            let old: Vec<Var> = step.before.iter().copied().filter(|it| !matched.contains(it)).collect();
            if !old.is_empty() && !new.is_empty() {
                matched.retain(|it| Some(it) != atom.arguments.last());
                prefer(&of(matched), &of([old, new].concat()), weight);
            }
        });
    }
    above
}

/// `Var[1]` as its domain and copy. A type that no rule here uses has no domain.
fn parse(word: &str, program: &Program, domains: &Domains) -> Result<(Option<usize>, Option<usize>), String> {
    let numbered = word.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    let (name, copy) = match numbered {
        Some((name, copy)) => {
            (name, Some(copy.parse().map_err(|_| format!("`{word}` needs a number in its brackets"))?))
        }
        None => (word, None),
    };
    let mut types = program.relations.iter().flat_map(|relation| &relation.type_names);
    match domains.find(name) {
        None if !types.any(|it| type_name(it).as_deref() == Some(name)) => {
            let names: Vec<&str> = domains.all.iter().map(|domain| domain.names[0].as_str()).collect();
            Err(format!("there is no domain `{name}`; there are {}", names.join(", ")))
        }
        domain => Ok((domain, copy)),
    }
}
