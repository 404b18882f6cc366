//! Versions in Maven's order, which is that of its class `ComparableVersion` in Maven 3.8.7 to 3.9.
//!
//! A version is groups of items. A hyphen opens a group, and so does a change between digits and letters. Zeros at the
//! end of a group do not count: `2.0-beta9` is `2`, `beta`, `9`, and comes before `2`, because `beta` comes before a release.
//!
//! Odd versions can form a cycle in this order, so it is not [`Ord`], and must not be used for sorting.

use std::cmp::Ordering;

#[derive(Debug)]
pub(super) struct Version(Vec<Item>);

/// The kinds are in their order: `1.sp.1` is before `1-1`, which is before `1.1`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Word(Qualifier),
    /// The start of a group.
    Hyphen,
    /// Digits without leading zeros, which may be too many for any integer type.
    Number {
        length: usize,
        digits: String,
    },
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Qualifier {
    Alpha,
    Beta,
    Milestone,
    Candidate,
    Snapshot,
    Release,
    ServicePack,
    Other(String),
}

impl Item {
    fn number(digits: &str) -> Self {
        let digits = digits.trim_start_matches('0');
        Self::Number { length: digits.len(), digits: digits.to_owned() }
    }

    fn word(word: &str, has_number: bool) -> Self {
        Self::Word(match (word, has_number) {
            ("alpha", _) | ("a", true) => Qualifier::Alpha,
            ("beta", _) | ("b", true) => Qualifier::Beta,
            ("milestone", _) | ("m", true) => Qualifier::Milestone,
            ("rc" | "cr", _) => Qualifier::Candidate,
            ("snapshot", _) => Qualifier::Snapshot,
            ("ga" | "final" | "release", _) => Qualifier::Release,
            ("sp", _) => Qualifier::ServicePack,
            _ => Qualifier::Other(word.to_owned()),
        })
    }

    /// How it compares with the end of a version.
    fn against_nothing(&self) -> Ordering {
        match self {
            Self::Word(qualifier) => qualifier.cmp(&Qualifier::Release),
            Self::Hyphen => Ordering::Equal,
            Self::Number { length, .. } => length.cmp(&0),
        }
    }
}

impl Version {
    pub(super) fn new(text: &str) -> Self {
        let text = text.to_lowercase();
        let (mut version, mut rest) = (Self(Vec::new()), text.as_str());
        let mut is_group_empty = true;
        while !rest.is_empty() {
            let is_number = rest.starts_with(|c: char| c.is_ascii_digit());
            let end = rest.find(|c: char| c == '.' || c == '-' || c.is_ascii_digit() != is_number);
            let (token, after) = rest.split_at(end.unwrap_or(rest.len()));
            rest = after.strip_prefix(['.', '-']).unwrap_or(after);
            let has_separator = rest.len() < after.len();
            if is_number || token.is_empty() {
                version.0.push(Item::number(token));
            } else {
                // `1.0.RC1` and `1.0.Final` are read as `1.0-RC1` and `1.0-Final`.
                if !has_separator && !is_group_empty {
                    version.open_group();
                }
                version.0.push(Item::word(token, !has_separator && !after.is_empty()));
            }
            is_group_empty = !after.is_empty() && !after.starts_with('.');
            if is_group_empty {
                version.open_group();
            }
        }
        while version.0.pop_if(|item| item.against_nothing().is_eq()).is_some() {}
        version
    }

    fn open_group(&mut self) {
        while self.0.pop_if(|item| *item != Item::Hyphen && item.against_nothing().is_eq()).is_some() {}
        self.0.push(Item::Hyphen);
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let at = |index| match (self.0.get(index), other.0.get(index)) {
            (Some(own), Some(others)) => Item::cmp(own, others),
            (Some(own), None) => own.against_nothing(),
            (None, others) => others.map_or(Ordering::Equal, |it| it.against_nothing().reverse()),
        };
        (0..self.0.len().max(other.0.len())).map(at).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

#[cfg(test)]
mod tests {
    use super::Version;

    /// Each relation between neighbours, and so between any two, is what `ComparableVersion` of Maven 3.8.7 says.
    const CHAINS: [&str; 5] = [
        "1-alpha < 1-a1 = 1.0-ALPHA-1 < 1-alpha2 < 1-alpha10 < 1-b1 = 1.0.0.Beta1 < 1-m1 = 1-milestone-1 < 1-rc1 = 1.0.CR1 \
         < 1-SNAPSHOT < 1 = 1.0.0 = 1-0 = 1.0.Final = 1.0.0.RELEASE = 1-ga < 1-sp < 1-sp1 < 1-a < 1-android < 1-jre < 1-1 \
         < 1-2 < 1-10 < 1.0.1 < 1.1 = 1.01 < 1.10 < 2",
        "2.0-beta8 < 2.0-beta9 < 2.0-rc1 < 2.0 < 2.3.1 < 2.9.10 < 2.9.10.8 < 2.12.2 < 2.15.0-rc2 < 2.15.0",
        "9.4.9.v20180320 < 9.4.51 < 9.4.51.v20230217 < 9.4.51.v20230218 < 10.0.0.M1 < 10.0.0-M10 < 10.0.0",
        "0 < r09 < 0.1 < 1..1 = 1.0.1 < 20090211 < 9999999999 < 123456789012345678901234567890",
        "1.0.0-0.rc.1 < 1.0.0 < 1.0.0-0.1 < 1.0.0-1",
    ];

    #[test]
    fn versions_are_in_the_order_of_maven() {
        for chain in CHAINS {
            let ranked =
                chain.split(" < ").enumerate().flat_map(|(rank, all)| all.split(" = ").map(move |it| (rank, it)));
            for (rank, one) in ranked.clone() {
                for (other_rank, other) in ranked.clone() {
                    assert_eq!(Version::new(one).compare(&Version::new(other)), rank.cmp(&other_rank), "{one} {other}");
                }
            }
        }
    }
}
