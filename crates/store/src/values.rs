//! The tables that give symbols and terms their ids.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use parking_lot::{RwLock, RwLockReadGuard};
use rustc_hash::FxBuildHasher;

use crate::{KeyMap, Schema};

/// The symbols of one domain.
#[derive(Default)]
pub struct SymbolTable {
    /// The texts, in pieces that never move: growing one string would copy them all, time and again.
    chunks: Vec<String>,
    /// The chunk of each symbol, and its start and end there.
    places: Vec<[u32; 3]>,
    /// Ids, each with its symbol's hash so that growing reads no text.
    ids: HashTable<(u32, u32)>,
}

impl SymbolTable {
    /// The number of symbols.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Whether there are no symbols.
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// The text of a symbol. An id that was never given out reads as the empty string.
    pub fn text(&self, id: u32) -> &str {
        let Some(&[chunk, start, end]) = self.places.get(id as usize) else { return "" };
        &self.chunks[chunk as usize][start as usize..end as usize]
    }

    /// The id of `text`, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> u32 {
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let hash = FxBuildHasher.hash_one(text) as u32;
        if let Some(&(id, _)) = self.ids.find(widen(hash), |&(id, other)| other == hash && self.text(id) == text) {
            return id;
        }
        if self.chunks.last().is_none_or(|chunk| chunk.capacity() - chunk.len() < text.len()) {
            self.chunks.push(String::with_capacity(text.len().max(256 << self.chunks.len().min(12))));
        }
        let (id, last) = (self.places.len() as u32, self.chunks.len() - 1);
        let start = self.chunks[last].len();
        self.chunks[last].push_str(text);
        self.places.push([last, start, start + text.len()].map(|it| it as u32));
        self.ids.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        id
    }
}

/// All symbols and terms of a running program. Threads may add to it at once.
pub struct Values {
    schema: Schema,
    symbols: Vec<RwLock<SymbolTable>>,
    terms: Vec<Terms>,
}

/// The terms of one type. The ids of the recent ones follow those of the settled ones, which are
/// read without a lock.
struct Terms {
    settled: KeyMap,
    recent: RwLock<KeyMap>,
}

impl Values {
    /// Empty tables for `schema`.
    pub fn new(schema: Schema) -> Self {
        let symbols = (0..schema.domains).map(|_| RwLock::default()).collect();
        let empty = |width| Terms { settled: KeyMap::new(width), recent: RwLock::new(KeyMap::new(width)) };
        let terms = schema.terms.iter().map(|term| empty(term.width())).collect();
        Self { schema, symbols, terms }
    }

    /// The types of the values.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The symbols of a domain. Adding to the domain waits until the guard is dropped.
    pub fn symbols(&self, domain: u32) -> RwLockReadGuard<'_, SymbolTable> {
        self.symbols[domain as usize].read_recursive()
    }

    /// The id of `text` in a domain.
    pub fn intern(&self, domain: u32, text: &str) -> u32 {
        self.symbols[domain as usize].write().intern(text)
    }

    /// The id of a term, given as its variant and fields padded to the type's width.
    #[inline]
    pub fn intern_term(&self, ty: u32, term: &[u32]) -> u32 {
        let Terms { settled, recent } = &self.terms[ty as usize];
        settled.find(term).unwrap_or_else(|| settled.len() as u32 + recent.write().intern(term))
    }

    /// The terms of a type as of the last [`Self::settle`], as [`Self::intern_term`] takes them.
    pub fn settled(&self, ty: u32) -> &KeyMap {
        &self.terms[ty as usize].settled
    }

    /// Makes the terms so far quicker to read.
    pub fn settle(&mut self) {
        for Terms { settled, recent } in &mut self.terms {
            if !recent.get_mut().is_empty() {
                let recent = std::mem::replace(recent.get_mut(), KeyMap::new(settled.width()));
                for id in 0..recent.len() as u32 {
                    settled.intern(recent.key(id));
                }
            }
        }
    }

    /// The id of the term with the given variant and fields.
    pub fn construct(&self, ty: u32, variant: u32, fields: &[u32]) -> u32 {
        let mut term = vec![0; self.schema.terms[ty as usize].width()];
        term[0] = variant;
        term[1..=fields.len()].copy_from_slice(fields);
        self.intern_term(ty, &term)
    }

    /// Writes a term's variant and fields to `out`, which has the type's width. An id that was
    /// never given out reads as zeros.
    #[inline]
    pub fn read_term(&self, ty: u32, id: u32, out: &mut [u32]) {
        let Terms { settled, recent } = &self.terms[ty as usize];
        let Some(id) = id.checked_sub(settled.len() as u32) else {
            return out.iter_mut().zip(settled.key(id)).for_each(|(out, &word)| *out = word);
        };
        let recent = recent.read();
        if (id as usize) < recent.len() { out.copy_from_slice(recent.key(id)) } else { out.fill(0) }
    }

    /// A term's variant and fields.
    pub fn destruct(&self, ty: u32, id: u32) -> (u32, Vec<u32>) {
        let info = &self.schema.terms[ty as usize];
        let mut term = vec![0; info.width()];
        self.read_term(ty, id, &mut term);
        let variant = term.remove(0);
        term.truncate(info.variants[variant as usize].fields.len());
        (variant, term)
    }
}
