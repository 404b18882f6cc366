//! Ids that all processes agree on, and that outlast a change of the inputs.
//!
//! A number is itself, and a symbol or term is a 63-bit hash of its contents. Each process maps those to the ids of
//! its own database. All read the same inputs and constants, so only what rules make has to be defined to the others.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use whither_compiler::ir::RelationId;
use whither_runtime::{Calculator, Database};
use whither_store::Repr;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::Row;
use crate::bundles::{BUNDLE, Bundles};
use crate::exchange::Traffic;

/// A value, for a process that may not have seen it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Definition {
    Symbol {
        domain: u32,
        text: String,
    },
    Term {
        ty: u32,
        variant: u32,
        fields: Row,
    },
    /// Its elements have the type of the last column of `relation`.
    Bundle {
        relation: usize,
        id: u64,
        elements: Vec<u64>,
    },
}

#[derive(Default)]
struct Domain {
    /// By the database's id, or 0 if it has not been hashed.
    hashes: Vec<u64>,
    ids: FxHashMap<u64, u32>,
    /// The values that this process first met in a rule's result, and so may be alone in knowing.
    made: FxHashSet<u64>,
}

/// The database, and the agreed ids of its values.
pub(crate) struct Ids {
    pub(crate) database: Database,
    pub(crate) calculator: Calculator,
    pub(crate) bundles: Bundles,
    pub(crate) traffic: Traffic,
    /// Why the results cannot be trusted.
    pub(crate) fault: Option<String>,
    domains: FxHashMap<Repr, Domain>,
}

impl Ids {
    pub(crate) fn new(database: Database) -> Self {
        Self {
            database,
            calculator: Calculator::default(),
            bundles: Bundles::default(),
            traffic: Traffic::new(),
            fault: None,
            domains: FxHashMap::default(),
        }
    }

    /// The agreed id of a value. It `is_made` unless every process asks for it too.
    pub(crate) fn agreed(&mut self, repr: Repr, id: u32, is_made: bool) -> u64 {
        let known = || self.domains.get(&repr)?.hashes.get(id as usize).copied().filter(|&it| it != 0);
        let hash = match repr {
            Repr::Number | Repr::Unsigned | Repr::Float => return id.into(),
            _ if let Some(known) = known() => return known,
            Repr::Symbol(domain) => xxh3_64(self.database.values().symbols(domain).text(id).as_bytes()),
            Repr::Term(ty) => {
                let (variant, fields) = self.database.values().destruct(ty, id);
                let fields = fields.into_iter().zip(self.field_reprs(ty, variant));
                let bytes: Vec<u8> =
                    fields.flat_map(|(id, repr)| self.agreed(repr, id, is_made).to_le_bytes()).collect();
                xxh3_64_with_seed(&bytes, variant.into())
            }
        };
        let (domain, hash) = (self.domains.entry(repr).or_default(), (hash & !BUNDLE).max(1));
        domain.hashes.resize(domain.hashes.len().max(id as usize + 1), 0);
        domain.hashes[id as usize] = hash;
        if is_made {
            domain.made.insert(hash);
        }
        if domain.ids.insert(hash, id).is_some() {
            self.collide();
        }
        hash
    }

    pub(crate) fn collide(&mut self) {
        self.fault = Some("two values have the same hash; use the native engine".to_owned());
    }

    pub(crate) fn miss(&mut self) {
        self.fault = Some("a value came from another process without its definition".to_owned());
    }

    /// The agreed ids by the database's, unless they are the same.
    pub(crate) fn hashes(&self, repr: Repr) -> Option<&[u64]> {
        self.domains.get(&repr).map(|it| &it.hashes[..])
    }

    /// The database's id of a value.
    pub(crate) fn own(&mut self, repr: Repr, agreed: u64) -> u32 {
        if matches!(repr, Repr::Number | Repr::Unsigned | Repr::Float) {
            return agreed as u32;
        }
        self.domains.get(&repr).and_then(|it| it.ids.get(&agreed)).copied().unwrap_or_else(|| {
            self.miss();
            0
        })
    }

    pub(crate) fn agreed_row(&mut self, reprs: &[Repr], tuple: &[u32]) -> Row {
        tuple.iter().zip(reprs).map(|(&id, &repr)| self.agreed(repr, id, false)).collect()
    }

    /// Takes the facts that the database has been given for a relation.
    pub(crate) fn take_given(&mut self, relation: RelationId) -> Vec<Row> {
        let reprs = self.database.program().relations[relation].reprs();
        let mut tuples = Vec::new();
        let table = self.database.take_given(relation);
        table.for_each(self.database.sets(), |tuple| tuples.push(smallvec::SmallVec::<[u32; 4]>::from_slice(tuple)));
        tuples.iter().map(|tuple| self.agreed_row(&reprs, tuple)).collect()
    }

    fn field_reprs(&self, ty: u32, variant: u32) -> Vec<Repr> {
        let variant = &self.database.values().schema().terms[ty as usize].variants[variant as usize];
        variant.fields.iter().map(|field| field.1).collect()
    }

    /// Adds to `out` the definitions that others may lack of a value, its parts first, unless they are not `is_new`.
    pub(crate) fn define(
        &mut self,
        repr: Repr,
        agreed: u64,
        is_new: &mut dyn FnMut(Repr, u64) -> bool,
        out: &mut Vec<Definition>,
    ) {
        if !self.domains.get(&repr).is_some_and(|it| it.made.contains(&agreed)) || !is_new(repr, agreed) {
            return;
        }
        let id = self.own(repr, agreed);
        match repr {
            Repr::Symbol(domain) => out
                .push(Definition::Symbol { domain, text: self.database.values().symbols(domain).text(id).to_owned() }),
            Repr::Term(ty) => {
                let (variant, fields) = self.database.values().destruct(ty, id);
                let reprs = self.field_reprs(ty, variant);
                let fields = self.agreed_row(&reprs, &fields);
                for (&field, repr) in fields.iter().zip(reprs) {
                    self.define(repr, field, is_new, out);
                }
                out.push(Definition::Term { ty, variant, fields });
            }
            _ => {}
        }
    }

    /// Others know the elements already: those were in rows, whose time was complete before they were bundled.
    pub(crate) fn define_bundle(&mut self, id: u64) -> Definition {
        let (repr, relations) = (self.contents(id).0, &self.database.program().relations);
        let relation = relations.iter().position(|it| it.columns.last().is_some_and(|it| it.1 == repr));
        Definition::Bundle { relation: relation.unwrap_or(0), id, elements: self.unbundle(id).into_vec() }
    }

    /// Others may not have got the definition of a symbol or term yet, so it counts as made here too.
    pub(crate) fn learn(&mut self, definition: &Definition) {
        let (repr, id) = match definition {
            Definition::Symbol { domain, text } => {
                (Repr::Symbol(*domain), self.database.values().intern(*domain, text))
            }
            Definition::Term { ty, variant, fields } => {
                let reprs = self.field_reprs(*ty, *variant);
                let fields: Vec<u32> = fields.iter().zip(reprs).map(|(&it, repr)| self.own(repr, it)).collect();
                (Repr::Term(*ty), self.database.values().construct(*ty, *variant, &fields))
            }
            Definition::Bundle { id, .. } if self.bundles.has(*id) => return,
            Definition::Bundle { relation, elements, .. } => {
                let Some(&(_, repr)) = self.database.program().relations[RelationId::new(*relation)].columns.last()
                else {
                    return;
                };
                let elements: Vec<u32> = elements.iter().map(|&it| self.own(repr, it)).collect();
                let set = self.bundles.operations.of_values(&self.bundles.sets, &elements);
                self.bundle(repr, set);
                return;
            }
        };
        self.agreed(repr, id, true);
    }
}
