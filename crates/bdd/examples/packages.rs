//! Times OxiDD beside BuDDy on the operations that the engine uses: a points-to fixpoint by relational
//! product, rename, difference and union. `BUDDY` names BuDDy's shared library, such as Debian's `libbdd.so.0`.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::time::Instant;

use oxidd::bdd::BDDFunction;
use oxidd::{BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, FunctionSubst, HasWorkers};
use oxidd::{Manager, ManagerRef, Subst, WorkerPool};

/// Two interleaved copies of a variable's bits, and below them an object's.
const VARIABLE_BITS: u32 = 15;
const OBJECT_BITS: u32 = 10;
const LEVELS: u32 = 2 * VARIABLE_BITS + OBJECT_BITS;
const NODES: usize = 1 << 24;
const CACHE: usize = 1 << 20;

fn variable_levels(copy: u32) -> Vec<u32> {
    (0..VARIABLE_BITS).map(|bit| 2 * bit + copy).collect()
}

trait Package {
    type Bdd: Clone + PartialEq;
    fn constant(&self, value: bool) -> Self::Bdd;
    fn node(&self, level: u32, low: &Self::Bdd, high: &Self::Bdd) -> Self::Bdd;
    fn or(&self, a: &Self::Bdd, b: &Self::Bdd) -> Self::Bdd;
    fn minus(&self, a: &Self::Bdd, b: &Self::Bdd) -> Self::Bdd;
    /// Joins on the second copy of the variable, and renames the first to it.
    fn image(&self, a: &Self::Bdd, b: &Self::Bdd, cube: &Self::Bdd) -> Self::Bdd;
    fn nodes(&self, of: &Self::Bdd) -> usize;
}

/// The relation of these tuples. Bit `n` of a tuple is that of level `n`.
fn relation<P: Package>(package: &P, levels: &[u32], tuples: Vec<u64>) -> P::Bdd {
    let Some((&level, below)) = levels.split_first().filter(|_| !tuples.is_empty()) else {
        return package.constant(!tuples.is_empty());
    };
    let (low, high) = tuples.into_iter().partition(|tuple| tuple >> level & 1 == 0);
    package.node(level, &relation(package, below, low), &relation(package, below, high))
}

/// The seconds of the fixpoint, and the nodes of its result.
fn solve<P: Package>(package: &P) -> (f64, usize) {
    let (mut rng, count) = (fastrand::Rng::with_seed(1), 1u32 << VARIABLE_BITS);
    let (to, from, objects) = (variable_levels(0), variable_levels(1), Vec::from_iter(2 * VARIABLE_BITS..LEVELS));
    let spread = |levels: &[u32], value: u32| {
        (0..).zip(levels.iter().rev()).map(|(bit, it)| u64::from(value >> bit & 1) << it).sum::<u64>()
    };
    // Most assignments are within a method, and so between near variables.
    let edges = (0..count * 3 / 2).map(|_| {
        let source = rng.u32(..count);
        let target = if rng.u8(..4) == 0 { rng.u32(..count) } else { (source + rng.u32(1..12)) % count };
        spread(&from, source) | spread(&to, target)
    });
    let edges = relation(package, &Vec::from_iter(0..2 * VARIABLE_BITS), edges.collect());
    let sites = (0..1 << OBJECT_BITS).map(|object| spread(&from, rng.u32(..count)) | spread(&objects, object));
    let mut all = relation(package, &[&from[..], &objects].concat(), sites.collect());
    let cube = relation(package, &from, vec![u64::MAX]);

    let (start, mut delta) = (Instant::now(), all.clone());
    while delta != package.constant(false) {
        delta = package.minus(&package.image(&edges, &delta, &cube), &all);
        all = package.or(&all, &delta);
    }
    (start.elapsed().as_secs_f64(), package.nodes(&all))
}

struct Oxidd(oxidd::bdd::BDDManagerRef, Subst<BDDFunction>);

impl Oxidd {
    fn measure(threads: u32) -> (f64, usize) {
        let manager = oxidd::bdd::new_manager(NODES, CACHE, threads);
        let targets = manager.with_manager_exclusive(|manager| {
            manager.add_vars(LEVELS);
            variable_levels(1).into_iter().map(|level| BDDFunction::var(manager, level).unwrap()).collect()
        });
        manager.workers().install(|| solve(&Self(manager.clone(), Subst::new(variable_levels(0), targets))))
    }
}

impl Package for Oxidd {
    type Bdd = BDDFunction;

    fn constant(&self, value: bool) -> BDDFunction {
        self.0.with_manager_shared(|manager| if value { BDDFunction::t(manager) } else { BDDFunction::f(manager) })
    }

    fn node(&self, level: u32, low: &BDDFunction, high: &BDDFunction) -> BDDFunction {
        self.0.with_manager_shared(|manager| BDDFunction::var(manager, level)).unwrap().ite(high, low).unwrap()
    }

    fn or(&self, a: &BDDFunction, b: &BDDFunction) -> BDDFunction {
        a.or(b).unwrap()
    }

    fn minus(&self, a: &BDDFunction, b: &BDDFunction) -> BDDFunction {
        b.imp_strict(a).unwrap()
    }

    fn image(&self, a: &BDDFunction, b: &BDDFunction, cube: &BDDFunction) -> BDDFunction {
        self.0.with_manager_shared(|manager| _ = (manager.approx_num_inner_nodes() > NODES / 2).then(|| manager.gc()));
        a.apply_exists(BooleanOperator::And, b, cube).unwrap().substitute(&self.1).unwrap()
    }

    fn nodes(&self, of: &BDDFunction) -> usize {
        of.node_count() - 2
    }
}

static BUDDY: std::sync::OnceLock<libloading::Library> = std::sync::OnceLock::new();

/// Calls a function of `bdd.h`.
macro_rules! buddy {
    ($name:ident($($argument:expr => $ty:ty),*) -> $result:ty) => {{
        let (library, name) = (BUDDY.get().unwrap(), stringify!($name));
        // SAFETY: each use gives the types that the header declares, and only one thread calls.
        unsafe { library.get::<unsafe extern "C" fn($($ty),*) -> $result>(name).unwrap()($($argument),*) }
    }};
    ($name:ident($($argument:expr),*)) => { buddy!($name($($argument as c_int => c_int),*) -> c_int) };
}

/// A node that BuDDy is kept from freeing.
#[derive(PartialEq)]
struct Held(c_int);

fn hold(node: c_int) -> Held {
    Held(buddy!(bdd_addref(node)))
}

impl Clone for Held {
    fn clone(&self) -> Self {
        hold(self.0)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        buddy!(bdd_delref(self.0));
    }
}

/// Holds the pairs of the rename.
struct Buddy(*mut c_void);

impl Buddy {
    const AND: c_int = 0;
    const OR: c_int = 2;
    const DIFFERENCE: c_int = 7;

    fn measure(path: &std::ffi::OsStr) -> (f64, usize) {
        // SAFETY: loading BuDDy runs nothing but the constructors of its constants.
        BUDDY.get_or_init(|| unsafe { libloading::Library::new(path) }.expect("BUDDY names a shared library"));
        buddy!(bdd_init(NODES, CACHE));
        buddy!(bdd_gbc_hook(std::ptr::null() => *const c_void) -> *const c_void);
        buddy!(bdd_setvarnum(LEVELS));
        let pairs = buddy!(bdd_newpair() -> *mut c_void);
        for (old, new) in variable_levels(0).into_iter().zip(variable_levels(1)) {
            buddy!(bdd_setpair(pairs => *mut c_void, old as c_int => c_int, new as c_int => c_int) -> c_int);
        }
        solve(&Self(pairs))
    }
}

impl Package for Buddy {
    type Bdd = Held;

    fn constant(&self, value: bool) -> Held {
        hold(value.into())
    }

    fn node(&self, level: u32, low: &Held, high: &Held) -> Held {
        let test = buddy!(bdd_ithvar(level));
        hold(buddy!(bdd_ite(test, high.0, low.0)))
    }

    fn or(&self, a: &Held, b: &Held) -> Held {
        hold(buddy!(bdd_apply(a.0, b.0, Self::OR)))
    }

    fn minus(&self, a: &Held, b: &Held) -> Held {
        hold(buddy!(bdd_apply(a.0, b.0, Self::DIFFERENCE)))
    }

    fn image(&self, a: &Held, b: &Held, cube: &Held) -> Held {
        let product = hold(buddy!(bdd_appex(a.0, b.0, Self::AND, cube.0)));
        hold(buddy!(bdd_replace(product.0 => c_int, self.0 => *mut c_void) -> c_int))
    }

    fn nodes(&self, of: &Held) -> usize {
        buddy!(bdd_nodecount(of.0)) as usize
    }
}

fn main() {
    let mut rows = vec![("OxiDD, one thread", Oxidd::measure(1)), ("OxiDD, two threads", Oxidd::measure(2))];
    rows.extend(std::env::var_os("BUDDY").map(|path| ("BuDDy", Buddy::measure(&path))));
    println!("| package | seconds | nodes of the result |\n| --- | --- | --- |");
    rows.iter().for_each(|(name, (seconds, nodes))| println!("| {name} | {seconds:.1} | {nodes} |"));
    assert!(rows.iter().all(|row| row.1.1 == rows[0].1.1), "the results differ");
}
