//! The order of all bits, on which the size of every diagram depends.
//!
//! `Field Var[0]*Var[1] Heap[0] Heap[1]` lists groups from the top. The copies of a group are
//! interleaved, with the highest bits first. `Var` alone is all of its copies.

use whither_compiler::ir::Program;

use crate::domains::{self, Coding, Domains};
use crate::places::{Place, Places};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Order(pub(crate) Vec<Vec<Place>>);

impl Order {
    /// Domains go by where their columns are in the relations that rules derive: keys above, and the last
    /// columns below, where equal sets share their nodes. Copies are interleaved, which keeps a relation
    /// between near values small, but not those of a domain of sets, since a product of sets is small only
    /// if one lies above the other.
    pub(crate) fn usual(program: &Program, domains: &Domains, places: &Places) -> Self {
        // For each domain: its columns, their positions from 0 to 1, and how many are sets.
        let mut scores = vec![[0.0f64; 3]; domains.all.len()];
        for stratum in &program.strata {
            let mut read = stratum.rules.iter().flat_map(|&rule| program.rules[rule].reads());
            let is_recursive = read.any(|atom| stratum.relations.contains(&atom.relation));
            let weight = if is_recursive {
                100.0
            } else if stratum.rules.is_empty() {
                1.0
            } else {
                3.0
            };
            for columns in stratum.relations.iter().map(|&it| &domains.of_column[it]).filter(|it| it.len() > 1) {
                let last = columns[columns.len() - 1];
                for (position, &domain) in columns.iter().enumerate() {
                    let is_set = domain == last && columns.iter().any(|&other| other != last);
                    let position = if domain == last { 1.0 } else { position as f64 / (columns.len() - 1) as f64 };
                    let parts = [1.0, position, f64::from(u8::from(is_set))];
                    scores[domain].iter_mut().zip(parts).for_each(|(sum, part)| *sum += weight * part);
                }
            }
        }
        let mean = |domain: usize, part: usize| scores[domain][part] / scores[domain][0].max(1.0);
        let mut sorted: Vec<usize> = (0..domains.all.len()).collect();
        sorted.sort_by(|&a, &b| (mean(a, 1) + mean(a, 2)).total_cmp(&(mean(b, 1) + mean(b, 2))));
        let groups = |domain: usize| {
            let copies = (0..places.copies[domain]).map(move |copy| Place { domain, copy });
            let is_apart =
                mean(domain, 2) > 0.6 && !matches!(domains.all[domain].coding, Coding::Paths | Coding::Wrapping);
            if is_apart { copies.map(|place| vec![place]).collect() } else { vec![copies.collect()] }
        };
        Self(sorted.into_iter().flat_map(groups).collect())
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
                    groups.last_mut().into_iter().for_each(|group| group.push(place));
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

    pub(crate) fn text(&self, domains: &Domains) -> String {
        let group = |group: &Vec<Place>| group.iter().map(|place| place.text(domains)).collect::<Vec<_>>().join("*");
        self.0.iter().map(group).collect::<Vec<_>>().join(" ")
    }

    /// The orders that are one step away: a domain's copies are parted, joined or reversed, or a group is moved.
    pub(crate) fn neighbours(&self, domains: &Domains) -> Vec<Self> {
        let mut found = Vec::new();
        for (domain, about) in domains.all.iter().enumerate() {
            let own: Vec<Place> = self.0.concat().into_iter().filter(|place| place.domain == domain).collect();
            let at = self.0.iter().position(|group| group.contains(&own[0])).unwrap_or_default();
            for copies in [own.clone(), own.iter().rev().copied().collect()] {
                let apart =
                    Some(copies.iter().map(|&place| vec![place]).collect()).filter(|_| about.coding != Coding::Paths);
                for replacement in apart.into_iter().chain([vec![copies]]) {
                    let mut groups = self.0.clone();
                    groups.iter_mut().for_each(|group| group.retain(|place| place.domain != domain));
                    groups.splice(at..at, replacement);
                    groups.retain(|group| !group.is_empty());
                    found.push(Self(groups));
                }
            }
        }
        let mut moves: Vec<(usize, usize)> =
            (0..self.0.len()).flat_map(|from| (0..self.0.len()).map(move |to| (from, to))).collect();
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
        None if !types.any(|it| domains::type_name(it).as_deref() == Some(name)) => {
            let names: Vec<&str> = domains.all.iter().map(|domain| domain.names[0].as_str()).collect();
            Err(format!("there is no domain `{name}`; there are {}", names.join(", ")))
        }
        domain => Ok((domain, copy)),
    }
}
