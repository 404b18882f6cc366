//! OxiDD's manager, with a level for each bit of each place, and the operations of relational algebra.
//!
//! A place has levels for 32 bits but uses only those that its domain's codes need. The others cost
//! nothing, and are taken into use when the domain outgrows its bits. Numbers of paths have a fixed width.

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::{BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, HasLevel, InnerNode, ManagerRef};
use oxidd::{Manager as _, Node};
use oxidd_core::function::{EdgeOfFunc, OwnEdgeOfFunc};
use oxidd_core::util::{AllocResult, EdgeDropGuard, Ref};
use oxidd_core::{ApplyCache, HasApplyCache, LevelView};
use oxidd_rules_bdd::simple::BDDOp;
use rustc_hash::FxHashMap;

use crate::codes::Codes;
use crate::domains::{Coding, Domains};
use crate::order::Order;
use crate::places::Place;

pub(crate) type Bdd = BDDFunction;
pub(crate) type Manager<'id> = <Bdd as Function>::Manager<'id>;
pub(crate) type Edge<'a, 'id> = Ref<'a, EdgeOfFunc<'id, Bdd>>;
type Owned<'id> = OwnEdgeOfFunc<'id, Bdd>;

/// Why a rule did not come to its end.
pub(crate) enum Stop {
    /// A domain has a code that its bits cannot hold.
    Narrow,
    /// A trial has had its time.
    Late,
    /// There is no room for another node.
    Full,
    Failed(whither_runtime::Error),
}

impl From<oxidd::error::OutOfMemory> for Stop {
    fn from(_: oxidd::error::OutOfMemory) -> Self {
        Self::Full
    }
}

impl From<whither_runtime::Error> for Stop {
    fn from(error: whither_runtime::Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Done<T = Bdd> = Result<T, Stop>;

/// Places, each with the one that it is renamed to.
type Moves = Vec<(Place, Place)>;

pub(crate) struct Space {
    manager: BDDManagerRef,
    pub(crate) none: Bdd,
    pub(crate) all: Bdd,
    /// For each place, its group and the level of each bit from the lowest.
    levels: FxHashMap<Place, (usize, Vec<u32>)>,
    /// By domain.
    pub(crate) codes: Vec<Codes>,
    widths: Vec<usize>,
    cubes: FxHashMap<Vec<Place>, Bdd>,
    /// For each rename, its key in the cache and the new level of each level down to the last that moves.
    renames: FxHashMap<Moves, (u32, Vec<u32>)>,
}

impl Space {
    pub(crate) fn new(
        manager: BDDManagerRef,
        domains: &Domains,
        order: &Order,
        codes: Vec<Codes>,
        path_bits: usize,
    ) -> Self {
        let is_path = |domain: usize| domains.all[domain].coding == Coding::Paths;
        let room = |place: &Place| if is_path(place.domain) { path_bits } else { 32 };
        let (mut levels, mut next) = (FxHashMap::<Place, (usize, Vec<u32>)>::default(), 0);
        for (index, group) in order.0.iter().enumerate() {
            for &place in group.iter() {
                levels.insert(place, (index, vec![0; room(&place)]));
            }
            for bit in (0..group.iter().map(room).max().unwrap_or(0)).rev() {
                for place in group.iter().filter(|place| bit < room(place)) {
                    levels.entry(*place).and_modify(|it| it.1[bit] = next);
                    next += 1;
                }
            }
        }
        let (none, all) = manager.with_manager_exclusive(|manager| {
            manager.add_vars(next);
            (Bdd::f(manager), Bdd::t(manager))
        });
        let widths =
            codes.iter().enumerate().map(|(it, codes)| if is_path(it) { path_bits } else { codes.bits() }).collect();
        Self { manager, none, all, levels, codes, widths, cubes: FxHashMap::default(), renames: FxHashMap::default() }
    }

    /// The levels of the bits in use, from the lowest.
    pub(crate) fn bits(&self, place: Place) -> &[u32] {
        &self.levels[&place].1[..self.widths[place.domain]]
    }

    pub(crate) fn are_interleaved(&self, a: Place, b: Place) -> bool {
        self.levels[&a].0 == self.levels[&b].0
    }

    fn is_narrow(&self, place: Place) -> bool {
        self.widths[place.domain] < self.codes[place.domain].bits().min(self.levels[&place].1.len())
    }

    /// Fails unless the places have bits for all codes so far.
    pub(crate) fn fit(&self, places: &[Place]) -> Done<()> {
        if places.iter().any(|&place| self.is_narrow(place)) { Err(Stop::Narrow) } else { Ok(()) }
    }

    /// Gives more bits to each domain that needs them, and some to spare. Returns each of their places,
    /// with the diagram which says that its new bits are 0.
    pub(crate) fn widen(&mut self) -> Done<FxHashMap<Place, Bdd>> {
        let narrow: Vec<Place> = self.levels.keys().copied().filter(|&place| self.is_narrow(place)).collect();
        let (old, mut zeros) = (self.widths.clone(), FxHashMap::default());
        for place in narrow {
            self.widths[place.domain] = (self.codes[place.domain].bits() + 2).min(self.levels[&place].1.len());
            let mut new = self.bits(place)[old[place.domain]..].iter();
            zeros.insert(place, new.try_fold(self.all.clone(), |rest, &level| self.node(level, &rest, &self.none))?);
        }
        self.cubes.clear();
        self.renames.clear();
        Ok(zeros)
    }

    /// `low` where the level's bit is 0, and `high` where it is 1.
    pub(crate) fn node(&self, level: u32, low: &Bdd, high: &Bdd) -> Done {
        self.manager.with_manager_shared(|manager| {
            let [low, high] = [low, high].map(|it| manager.clone_edge(it.as_edge(manager)));
            Ok(Bdd::from_edge(manager, node(manager, level, low, high)?))
        })
    }

    fn cube(&mut self, places: &[Place]) -> Done {
        if !self.cubes.contains_key(places) {
            let mut levels: Vec<u32> = places.iter().flat_map(|&place| self.bits(place)).copied().collect();
            levels.sort_unstable();
            let cube = levels.iter().try_rfold(self.all.clone(), |rest, &level| self.node(level, &self.none, &rest))?;
            self.cubes.insert(places.to_vec(), cube);
        }
        Ok(self.cubes[places].clone())
    }

    /// Projects `places` away.
    pub(crate) fn exists(&mut self, relation: &Bdd, places: &[Place]) -> Done {
        if places.is_empty() { Ok(relation.clone()) } else { Ok(relation.exists(&self.cube(places)?)?) }
    }

    /// The relational product: the join of `a` and `b`, without `places`.
    pub(crate) fn product(&mut self, a: &Bdd, b: &Bdd, places: &[Place]) -> Done {
        if *a == self.none || *b == self.none {
            return Ok(self.none.clone());
        }
        Ok(a.apply_exists(BooleanOperator::And, b, &self.cube(places)?)?)
    }

    /// Moves the bits of the first place of each pair to the second, all at once.
    pub(crate) fn rename(&mut self, relation: &Bdd, pairs: &[(Place, Place)]) -> Done {
        let pairs: Vec<(Place, Place)> = pairs.iter().copied().filter(|(from, to)| from != to).collect();
        if pairs.is_empty() {
            return Ok(relation.clone());
        }
        if !self.renames.contains_key(&pairs) {
            let moves = || pairs.iter().flat_map(|&(from, to)| self.bits(from).iter().zip(self.bits(to)));
            let mut levels: Vec<u32> = (0..moves().map(|it| it.0 + 1).max().unwrap_or(0)).collect();
            for (&from, &to) in moves() {
                levels[from as usize] = to;
            }
            self.renames.insert(pairs.clone(), (oxidd_core::util::new_substitution_id(), levels));
        }
        let (key, levels) = &self.renames[&pairs];
        relation.with_manager_shared(|manager, edge| Ok(Bdd::from_edge(manager, rename(manager, edge, levels, *key)?)))
    }

    /// About how many nodes there are, used or not.
    pub(crate) fn nodes(&self) -> usize {
        self.manager.with_manager_shared(|manager| manager.approx_num_inner_nodes())
    }

    /// Frees unused nodes, and returns how many are left.
    pub(crate) fn collect(&self) -> usize {
        self.manager.with_manager_shared(|manager| {
            manager.gc();
            manager.num_inner_nodes()
        })
    }
}

/// The tuples of `a` that are not in `b`.
pub(crate) fn minus(a: &Bdd, b: &Bdd) -> Done {
    Ok(b.imp_strict(a)?)
}

fn node<'id>(manager: &Manager<'id>, level: u32, low: Owned<'id>, high: Owned<'id>) -> AllocResult<Owned<'id>> {
    if low == high {
        manager.drop_edge(high);
        return Ok(low);
    }
    if [&low, &high].iter().all(|child| manager.get_node(child.borrowed()).level() > level) {
        return manager.level(level).get_or_insert(InnerNode::new(level, [high, low]));
    }
    let [low, high] = [low, high].map(|child| EdgeDropGuard::new(manager, child));
    let test = EdgeDropGuard::new(manager, Bdd::var_edge(manager, level)?);
    Bdd::ite_edge(manager, test.borrowed(), high.borrowed(), low.borrowed())
}

/// OxiDD's `substitute` does this with an if-then-else for each node, and prepares every level for each call.
fn rename<'id>(manager: &Manager<'id>, edge: Edge<'_, 'id>, levels: &[u32], key: u32) -> AllocResult<Owned<'id>> {
    let Node::Inner(inner) = manager.get_node(edge) else { return Ok(manager.clone_edge(edge)) };
    let Some(&level) = levels.get(inner.level() as usize) else { return Ok(manager.clone_edge(edge)) };
    if let Some(([known], [])) = manager.apply_cache().get_extended(manager, BDDOp::Substitute, (&[edge], &[key])) {
        return Ok(known);
    }
    let high = EdgeDropGuard::new(manager, rename(manager, inner.child(0), levels, key)?);
    let low = rename(manager, inner.child(1), levels, key)?;
    let renamed = node(manager, level, low, high.into_edge())?;
    manager.apply_cache().add_extended(manager, BDDOp::Substitute, (&[edge], &[key]), (&[renamed.borrowed()], &[]));
    Ok(renamed)
}
