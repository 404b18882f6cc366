//! Numbers fixed-width keys densely, in order of arrival.
//!
//! Most first words are dense ids, so they are looked up in a plain array, which for one-word keys
//! generated code reads itself. Wider keys are then looked up among those with the same first word.
//! Joins tend to hold that word still, so the small table that it leads to stays in the cache.

use hashbrown::HashTable;

/// A word and the id that goes with it.
type Entry = (u32, u32);

#[inline]
fn mix(value: u64) -> u64 {
    let product = u128::from(value ^ 0x2545_F491_4F6C_DD1D) * 0x9E37_79B9_7F4A_7C15;
    (product as u64) ^ (product >> 64) as u64
}

#[inline]
fn hash(entry: &Entry) -> u64 {
    mix(entry.0.into())
}

/// The words after the first: the second itself, or a hash of them all.
#[inline]
fn digest(rest: &[u32]) -> u32 {
    if let [only] = *rest { only } else { rest.iter().fold(0, |state, &word| mix(state ^ u64::from(word))) as u32 }
}

/// A map from one word to an id.
#[derive(Clone)]
struct WordMap {
    /// The ids of all words below its length.
    direct: Vec<u32>,
    /// Words below this go to `direct` however few there are; `None` keeps all out of it.
    floor: Option<usize>,
    /// The array grows while at least one cell in this many is used.
    spread: usize,
    len: usize,
    hashed: HashTable<Entry>,
}

impl WordMap {
    fn new(floor: Option<usize>, spread: usize) -> Self {
        Self { direct: Vec::new(), floor, spread, len: 0, hashed: HashTable::new() }
    }

    #[inline]
    fn find(&self, word: u32) -> Option<u32> {
        match self.direct.get(word as usize) {
            Some(&KeyMap::ABSENT) => None,
            Some(&id) => Some(id),
            None => self.hashed.find(mix(word.into()), |entry| entry.0 == word).map(|entry| entry.1),
        }
    }

    /// The map of `entries`, if they are many and would fill enough of an array.
    fn dense(entries: &HashTable<Entry>) -> Option<Self> {
        let mut map = Self::new(Some(0), 8);
        let is_near = |entry: &Entry| (entry.0 as usize) < map.spread * entries.len();
        if entries.len() < 1024 || !entries.iter().all(is_near) {
            return None;
        }
        for &(word, id) in entries.iter() {
            map.add(word, id);
        }
        Some(map)
    }

    fn add(&mut self, word: u32, id: u32) {
        self.len += 1;
        if self
            .floor
            .is_some_and(|floor| (self.direct.len()..self.spread * self.len + floor).contains(&(word as usize)))
        {
            self.direct.resize((word as usize + 1).next_power_of_two(), KeyMap::ABSENT);
            // The words that the array now covers move into it.
            let covered = self.direct.len();
            for (word, id) in self.hashed.extract_if(|&mut (word, _)| (word as usize) < covered) {
                self.direct[word as usize] = id;
            }
        }
        match self.direct.get_mut(word as usize) {
            Some(cell) => *cell = id,
            None => _ = self.hashed.insert_unique(mix(word.into()), (word, id), hash),
        }
    }
}

/// The digests and ids of the keys that have one first word.
#[derive(Clone)]
enum Group {
    /// Unused entries have the id [`KeyMap::ABSENT`].
    Few([Entry; 3]),
    Many(HashTable<Entry>),
    /// Many keys of two words, whose second words are close together.
    Dense(Box<WordMap>),
}

/// A set of keys of one width, each with an id.
#[derive(Clone)]
pub struct KeyMap {
    width: usize,
    len: usize,
    keys: Vec<u32>,
    /// From a first word to its key's id or, for wider keys, its group.
    firsts: WordMap,
    groups: Vec<Group>,
}

impl KeyMap {
    /// Marks an absent key in [`Self::direct`].
    pub const ABSENT: u32 = u32::MAX;

    /// An empty map for keys of `width` words.
    pub fn new(width: usize) -> Self {
        Self { width, len: 0, keys: Vec::new(), firsts: WordMap::new(Some(1024), 64), groups: Vec::new() }
    }

    /// An empty map that keeps first words in an array even if they are sparse, or never does.
    pub fn with_layout(width: usize, array: bool) -> Self {
        let mut map = Self::new(width);
        map.firsts.floor = if array { Some(1 << 24) } else { None };
        map
    }

    /// The number of words in a key.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of keys.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no keys.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The key with the given id.
    #[inline]
    pub fn key(&self, id: u32) -> &[u32] {
        &self.keys[id as usize * self.width..][..self.width]
    }

    /// All keys, end to end, in order of id.
    #[inline]
    pub fn keys(&self) -> &[u32] {
        &self.keys
    }

    /// The id, or [`Self::ABSENT`], of every one-word key below the slice's length.
    #[inline]
    pub fn direct(&self) -> &[u32] {
        if self.width == 1 { &self.firsts.direct } else { &[] }
    }

    /// The id of `key`.
    #[inline(always)]
    pub fn find(&self, key: &[u32]) -> Option<u32> {
        let Some((&first, rest)) = key.split_first() else { return if self.len > 0 { Some(0) } else { None } };
        let found = self.firsts.find(first)?;
        if rest.is_empty() {
            return Some(found);
        }
        let digest = digest(rest);
        let same = |entry: &Entry| entry.0 == digest && (rest.len() == 1 || self.key(entry.1).iter().eq(key));
        let entry = match &self.groups[found as usize] {
            Group::Few(entries) => entries.iter().find(|entry| entry.1 != Self::ABSENT && same(entry)),
            Group::Dense(words) => return words.find(digest),
            Group::Many(entries) => entries.find(mix(digest.into()), same),
        };
        entry.map(|entry| entry.1)
    }

    /// Sets `ids` to the id, or [`Self::ABSENT`], of each of `count` keys that lie end to end.
    pub fn find_all(&self, keys: &[u32], count: usize, ids: &mut Vec<u32>) {
        ids.clear();
        let id = |key: &[u32]| self.find(key).unwrap_or(Self::ABSENT);
        match self.width {
            0 => ids.resize(count, id(&[])),
            1 => ids.extend(keys.iter().map(|&key| id(&[key]))),
            2 => ids.extend(keys.as_chunks::<2>().0.iter().map(|key| id(key))),
            3 => ids.extend(keys.as_chunks::<3>().0.iter().map(|key| id(key))),
            width => ids.extend(keys.chunks_exact(width).map(id)),
        }
    }

    /// The id of `key`, which is added if it is new.
    #[inline]
    pub fn intern(&mut self, key: &[u32]) -> u32 {
        debug_assert_eq!(key.len(), self.width);
        self.find(key).unwrap_or_else(|| self.add(key))
    }

    fn add(&mut self, key: &[u32]) -> u32 {
        let id = self.len as u32;
        self.len += 1;
        self.keys.extend_from_slice(key);
        match *key {
            [] => {}
            [only] => self.firsts.add(only, id),
            [first, ref rest @ ..] => self.add_to_group(first, (digest(rest), id)),
        }
        id
    }

    fn add_to_group(&mut self, first: u32, entry: Entry) {
        let Some(group) = self.firsts.find(first).map(|group| &mut self.groups[group as usize]) else {
            self.firsts.add(first, self.groups.len() as u32);
            return self.groups.push(Group::Few([entry, (0, Self::ABSENT), (0, Self::ABSENT)]));
        };
        if let Group::Many(entries) = group
            && self.width == 2
            && entries.len() == entries.capacity()
            && let Some(words) = WordMap::dense(entries)
        {
            *group = Group::Dense(Box::new(words));
        }
        match group {
            Group::Dense(words) => words.add(entry.0, entry.1),
            Group::Many(entries) => _ = entries.insert_unique(hash(&entry), entry, hash),
            Group::Few(entries) if let Some(free) = entries.iter().position(|it| it.1 == Self::ABSENT) => {
                entries[free] = entry
            }
            Group::Few(entries) => {
                let mut table = HashTable::with_capacity(7);
                for entry in entries.iter().chain([&entry]) {
                    table.insert_unique(hash(entry), *entry, hash);
                }
                *group = Group::Many(table);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn a_dense_group_takes_far_words_too() {
        let keys: Vec<u32> = (0..6000).chain([u32::MAX, 1 << 20, 9000]).flat_map(|word| [7, word]).collect();
        let (mut map, mut ids) = (KeyMap::new(2), Vec::new());
        for key in keys.chunks(2) {
            map.intern(key);
        }
        assert!(matches!(map.groups[0], Group::Dense(_)));
        map.find_all(&[&keys[..], &[7, 8999]].concat(), 6004, &mut ids);
        assert!(ids.into_iter().eq((0..6003).chain([KeyMap::ABSENT])));
    }

    #[test]
    fn agrees_with_a_hash_map() {
        let mut rng = fastrand::Rng::with_seed(1);
        for width in 0..5 {
            let (mut map, mut model) = (KeyMap::new(width), HashMap::new());
            for _ in 0..20_000 {
                let bound = [3, 40, 200_000, u32::MAX][rng.usize(..4)];
                let key: Vec<u32> = (0..width).map(|_| rng.u32(..=bound)).collect();
                assert_eq!(map.find(&key), model.get(&key).copied());
                let next = model.len() as u32;
                assert_eq!(map.intern(&key), *model.entry(key).or_insert(next));
            }
            assert!(model.iter().all(|(key, &id)| map.key(id) == key && map.find(key) == Some(id)));
        }
    }
}
