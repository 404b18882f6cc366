//! Numbers fixed-width keys densely, in order of arrival.
//!
//! Most keys are one dense id, so small one-word keys are looked up in a plain array, which
//! generated code reads itself. All others go to a hash table whose entries hold a two-word key
//! whole, or a 64-bit digest of a wider one.

use hashbrown::HashTable;

#[derive(Clone, Copy)]
struct Entry {
    digest: [u32; 2],
    id: u32,
}

/// A set of keys of one width, each with an id.
#[derive(Clone)]
pub struct KeyMap {
    width: usize,
    len: usize,
    keys: Vec<u32>,
    /// For width 1, the ids of all keys below its length.
    direct: Vec<u32>,
    /// One-word keys below this go to `direct` however few there are; `None` keeps all out of it.
    direct_floor: Option<usize>,
    hashed: HashTable<Entry>,
}

#[inline]
fn mix(value: u64) -> u64 {
    let product = u128::from(value) * 0x9E37_79B9_7F4A_7C15;
    (product as u64) ^ (product >> 64) as u64
}

#[inline]
fn digest(key: &[u32]) -> [u32; 2] {
    match *key {
        [a] => [a, 0],
        [a, b] => [a, b],
        _ => {
            let wide = key.iter().fold(0x2545_F491_4F6C_DD1D, |state, &word| mix(state ^ u64::from(word)));
            [wide as u32, (wide >> 32) as u32]
        }
    }
}

#[inline]
fn hash([low, high]: [u32; 2]) -> u64 {
    mix((u64::from(high) << 32 | u64::from(low)) ^ 0x2545_F491_4F6C_DD1D)
}

impl KeyMap {
    /// Marks an absent key in [`Self::direct`].
    pub const ABSENT: u32 = u32::MAX;

    /// An empty map for keys of `width` words.
    pub fn new(width: usize) -> Self {
        Self { width, len: 0, keys: Vec::new(), direct: Vec::new(), direct_floor: Some(1024), hashed: HashTable::new() }
    }

    /// An empty map that keeps one-word keys in an array even if they are sparse, or never does.
    pub fn with_layout(width: usize, array: bool) -> Self {
        Self { direct_floor: array.then_some(1 << 24), ..Self::new(width) }
    }

    /// The number of words in a key.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The key with the given id.
    #[inline]
    pub fn key(&self, id: u32) -> &[u32] {
        &self.keys[id as usize * self.width..][..self.width]
    }

    /// All keys, end to end, in order of id.
    pub fn keys(&self) -> &[u32] {
        &self.keys
    }

    /// The id, or [`Self::ABSENT`], of every one-word key below the slice's length.
    pub fn direct(&self) -> &[u32] {
        &self.direct
    }

    /// The id of `key`.
    #[inline]
    pub fn find(&self, key: &[u32]) -> Option<u32> {
        if let [word] = *key
            && let Some(&id) = self.direct.get(word as usize)
        {
            return (id != Self::ABSENT).then_some(id);
        }
        let digest = digest(key);
        let same = |entry: &Entry| entry.digest == digest && (key.len() <= 2 || self.key(entry.id).iter().eq(key));
        self.hashed.find(hash(digest), same).map(|entry| entry.id)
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
        if let [word] = *key {
            // The array is worth having while at least one cell in 64 is used.
            if self
                .direct_floor
                .is_some_and(|floor| (self.direct.len()..64 * self.len + floor).contains(&(word as usize)))
            {
                self.grow_direct((word as usize + 1).next_power_of_two());
            }
            if let Some(cell) = self.direct.get_mut(word as usize) {
                *cell = id;
                return id;
            }
        }
        let digest = digest(key);
        self.hashed.insert_unique(hash(digest), Entry { digest, id }, |entry| hash(entry.digest));
        id
    }

    fn grow_direct(&mut self, len: usize) {
        self.direct.resize(len, Self::ABSENT);
        self.hashed
            .retain(|entry| self.direct.get_mut(entry.digest[0] as usize).map(|cell| *cell = entry.id).is_none());
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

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
