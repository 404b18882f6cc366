//! A batch of facts.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Relation;
use crate::classfile::descriptor;

/// One value of a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    /// An index for [`Facts::text`]. Equal texts may have different indexes.
    Symbol(u32),
    /// A number.
    Number(u32),
}

impl Cell {
    /// A number that may be negative.
    pub(super) fn signed(number: i32) -> Self {
        Self::Number(number.cast_unsigned())
    }
}

/// For each relation, whether its facts are kept.
pub(super) type Wanted = [bool; Relation::ALL.len()];

/// A batch of facts. No text in it has a tab or a line break.
pub struct Facts {
    wanted: Wanted,
    pub(super) text: String,
    ends: Vec<usize>,
    relations: Vec<Relation>,
    cells: Vec<Cell>,
    /// The types that have objects in these facts, and the classes that they initialise.
    pub(super) instantiated: Vec<String>,
    pub(super) initialized: Vec<String>,
    /// The classes whose ancestry is wanted.
    pub(super) mentioned: Vec<String>,
    /// The types that objects are tested against.
    pub(super) tested: Vec<String>,
    /// Variables, each with a pattern of the class names that it may hold.
    pub(super) patterns: Vec<(Cell, String)>,
    /// The way out of a branch that the statements being written lie behind, as the statements at its ends.
    pub(super) guard: Option<[Cell; 2]>,
    held: Vec<Held>,
}

/// A fact of a statement that runs only if a way is taken.
struct Held {
    guard: [Cell; 2],
    relation: Relation,
    cells: SmallVec<[Cell; 5]>,
}

impl Facts {
    pub(super) fn new(wanted: Wanted) -> Self {
        Self {
            wanted,
            text: String::new(),
            ends: Vec::new(),
            relations: Vec::new(),
            cells: Vec::new(),
            instantiated: Vec::new(),
            initialized: Vec::new(),
            mentioned: Vec::new(),
            tested: Vec::new(),
            patterns: Vec::new(),
            guard: None,
            held: Vec::new(),
        }
    }

    /// The number of symbols.
    pub fn symbols(&self) -> usize {
        self.ends.len()
    }

    /// The text of a symbol.
    pub fn text(&self, symbol: u32) -> &str {
        &self.text[symbol.checked_sub(1).map_or(0, |before| self.ends[before as usize])..self.ends[symbol as usize]]
    }

    /// The facts. Some may be repeats.
    pub fn iter(&self) -> impl Iterator<Item = (Relation, &[Cell])> {
        let mut rest = &self.cells[..];
        self.relations.iter().map(move |&relation| (relation, rest.split_off(..relation.arity()).unwrap_or_default()))
    }

    pub(super) fn wants(&self, relation: Relation) -> bool {
        self.wanted[relation as usize]
    }

    pub(super) fn add<const N: usize>(&mut self, relation: Relation, cells: [Cell; N]) {
        self.add_cells(relation, &cells);
    }

    pub(super) fn add_cells(&mut self, relation: Relation, cells: &[Cell]) {
        debug_assert_eq!(cells.len(), relation.arity());
        match self.guard {
            _ if !self.wants(relation) => {}
            Some(guard) if relation.is_effect() => self.held.push(Held { guard, relation, cells: cells.into() }),
            _ => {
                self.relations.push(relation);
                self.cells.extend(cells);
            }
        }
    }

    /// Takes out the facts that are held back, as a batch for each way.
    pub(super) fn split_off_held(&mut self) -> Vec<([String; 2], Self)> {
        let mut held = std::mem::take(&mut self.held);
        held.sort_by_key(|fact| fact.guard);
        let batch = |facts: &[Held]| {
            let (mut batch, mut copies) = (Self::new(self.wanted), FxHashMap::default());
            for Held { relation, cells, .. } in facts {
                let copy = |&cell: &Cell| match cell {
                    Cell::Symbol(symbol) => *copies.entry(symbol).or_insert_with(|| batch.symbol(self.text(symbol))),
                    Cell::Number(_) => cell,
                };
                let cells = SmallVec::<[Cell; 5]>::from_iter(cells.iter().map(copy));
                batch.add_cells(*relation, &cells);
            }
            (facts[0].guard.map(|(Cell::Symbol(it) | Cell::Number(it))| self.text(it).to_owned()), batch)
        };
        held.chunk_by(|one, other| one.guard == other.guard).map(batch).collect()
    }

    /// The symbol of what `write` appends.
    pub(super) fn symbol_with(&mut self, write: impl FnOnce(&mut String)) -> Cell {
        write(&mut self.text);
        self.ends.push(self.text.len());
        Cell::Symbol(self.ends.len() as u32 - 1)
    }

    pub(super) fn symbol(&mut self, text: &str) -> Cell {
        self.symbol_with(|out| out.push_str(text))
    }

    /// The symbol of a class or array type.
    pub(super) fn type_name(&mut self, name: &str) -> Cell {
        self.symbol_with(|out| descriptor::push_class(name, out))
    }

    /// The symbol of the type that a descriptor stands for.
    pub(super) fn described_type(&mut self, descriptor: &str) -> Cell {
        self.symbol_with(|out| descriptor::push_type(descriptor, out))
    }
}
