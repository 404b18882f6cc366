//! Numbers the paths of a graph whose cycles are collapsed: Whaley and Lam's Algorithm 4.
//!
//! Each edge into a component gets a block of the component's numbers, into which it shifts the
//! numbers of its source. An edge within a component keeps the number. There are two ways to lay out
//! the blocks:
//!
//! - **Dense**, as in the paper: they follow each other from 1, so an edge adds a constant to a range.
//! - **Prefix**: each is a power of two long and aligned, and together they fill a power of two. An edge
//!   then puts a few bits on top of its source's number, and the bits that nothing needs are left free.
//!   A path has many numbers, but what holds for a source and its target has the same diagram in both,
//!   and what holds on all paths has no nodes for them at all.

use std::collections::hash_map::Entry;

use std::cmp::Reverse;

use num_bigint::BigUint;
use oxidd::BooleanFunction;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use whither_compiler::ir::{Program, Relation, RelationId};
use whither_runtime::Database;
use whither_store::text::Style;
use whither_store::{Repr, SortedRows};
use whither_syntax::Diagnostic;

use crate::columns::type_name;
use crate::convert::Tuples;
use crate::places::Place;
use crate::space::{Bdd, Done, Space};

const USUAL_BITS: usize = 512;
const MAX_BITS: usize = 900;

/// What an `.input` with `paths` asks for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Settings {
    graph: RelationId,
    is_prefix: bool,
    bits: usize,
}

impl Settings {
    pub(crate) fn of(program: &Program, relation: &Relation) -> Result<Self, Diagnostic> {
        let (Some(directive), Some(graph)) = (relation.paths(), relation.demand) else { unreachable!("it has paths") };
        let fault = |message: &str| Err(Diagnostic::error(directive.span, message));
        let is_prefix = match directive.get("numbering") {
            None | Some("dense") => false,
            Some("prefix") => true,
            Some(_) => return fault("`numbering` can be \"dense\" or \"prefix\""),
        };
        let Some(bits) =
            directive.get("bits").map_or(Some(USUAL_BITS), |it| it.parse().ok()).filter(|&it| it <= MAX_BITS)
        else {
            return fault(&format!("`bits` needs a number up to {MAX_BITS}"));
        };
        let (graph_types, types) = (&program.relations[graph].type_names, &relation.type_names);
        let Some([_, label, to]) =
            graph_types.as_array().filter(|it| it[0] == it[2] && it[0] != "symbol" && it[1] != "symbol")
        else {
            return fault(
                "a graph has a source, a label and a target; give symbols types of their own, the same to both ends",
            );
        };
        let is_number = |at: usize| relation.columns[at].1 == Repr::Unsigned && type_name(&types[at]).is_some();
        let fits = match &types[..] {
            [_] => is_number(0),
            [node, _] => node == to && is_number(1),
            [a, b, _] => a == label && b == to && is_prefix && matches!(relation.columns[2].1, Repr::Symbol(_)),
            [a, b, c, d] => a == label && b == to && c == d && is_number(2),
            _ => false,
        };
        if !fits {
            return fault(
                "a relation of paths has (number), (node, number), (label, target, source's number, target's number) or, with \
                 prefixes, (label, target, symbol); a number has a subtype of `unsigned`",
            );
        }
        Ok(Self { graph, is_prefix, bits })
    }
}

struct Edge {
    label: u32,
    target: u32,
    /// The components that it joins.
    from: usize,
    to: usize,
    /// Its block of the target's numbers.
    start: BigUint,
    len: BigUint,
    /// Whether all paths through it share one number, because the bits have run out.
    is_merged: bool,
}

pub(crate) struct Numbering {
    is_prefix: bool,
    /// Each node with its component. Components ascend along the edges.
    nodes: Vec<(u32, usize)>,
    edges: Vec<Edge>,
    /// By component: how many numbers it has, and the indexes of the edges that come into it.
    spans: Vec<BigUint>,
    incoming: Vec<Vec<usize>>,
    /// How many nodes have a merged edge.
    pub(crate) merged: usize,
}

/// The exponent of the least power of two that is not below `count`, which is not 0.
fn log(count: &BigUint) -> usize {
    (count - 1u8).bits() as usize
}

impl Numbering {
    /// The graph is complete. Its edges are taken in the order of their texts, so ids do not matter.
    pub(crate) fn new(database: &Database, Settings { graph, is_prefix, bits }: Settings) -> Self {
        let reprs = database.program().relations[graph].reprs();
        let rows = SortedRows::new(database.table(graph), &reprs, database.sets(), database.values(), Style::Plain);
        let (mut graph, mut indexes) = (DiGraph::<u32, u32>::new(), FxHashMap::default());
        for tuple in rows.into_tuples() {
            let [from, to] = [tuple[0], tuple[2]].map(|it| *indexes.entry(it).or_insert_with(|| graph.add_node(it)));
            graph.add_edge(from, to, tuple[1]);
        }
        let (components, mut component_of) = (petgraph::algo::kosaraju_scc(&graph), vec![0; graph.node_count()]);
        for (index, component) in components.iter().rev().enumerate() {
            for node in component.iter() {
                component_of[node.index()] = index;
            }
        }
        let (mut edges, mut incoming) = (Vec::new(), vec![Vec::new(); components.len()]);
        for edge in graph.raw_edges() {
            let [from, to] = [edge.source(), edge.target()].map(|node| component_of[node.index()]);
            if from != to {
                incoming[to].push(edges.len());
            }
            let (start, len) = (BigUint::ZERO, BigUint::ZERO);
            edges.push(Edge {
                label: edge.weight,
                target: graph[edge.target()],
                from,
                to,
                start,
                len,
                is_merged: false,
            });
        }
        let nodes = graph.node_indices().map(|node| (graph[node], component_of[node.index()])).collect();
        let mut numbering = Self { is_prefix, nodes, edges, spans: Vec::new(), incoming, merged: 0 };
        // Dense numbers start at 1.
        let limit = ((BigUint::from(1u8) << bits) - u8::from(!is_prefix)).max(1u8.into());
        for (index, component) in components.iter().rev().enumerate() {
            numbering.merged += if numbering.lay_out(index, &limit) { 0 } else { component.len() };
        }
        numbering
    }

    /// Gives each edge into a component its block. Returns whether all paths are kept apart.
    fn lay_out(&mut self, component: usize, limit: &BigUint) -> bool {
        let (edges, mut incoming) = (&mut self.edges, self.incoming[component].clone());
        for &it in incoming.iter() {
            edges[it].len = self.spans[edges[it].from].clone();
        }
        incoming.sort_by_cached_key(|&it| Reverse(edges[it].len.clone()));
        let mut span: BigUint = incoming.iter().map(|&it| &edges[it].len).sum();
        let is_exact = span <= *limit;
        for &it in &incoming {
            if span > *limit {
                span -= std::mem::replace(&mut edges[it].len, 1u8.into()) - 1u8;
                edges[it].is_merged = true;
            }
        }
        if span > *limit || incoming.is_empty() {
            self.spans.push(1u8.into());
            return is_exact;
        }
        if self.is_prefix {
            let mut spare = (BigUint::from(1u8) << log(&span)) - &span;
            span += &spare;
            // Doubling the longest blocks that fit leaves a multiple of the shortest, until nothing is left.
            while spare != BigUint::ZERO {
                for &it in &incoming {
                    if edges[it].len <= spare {
                        spare -= &edges[it].len;
                        edges[it].len <<= 1;
                    }
                }
            }
            incoming.sort_by_cached_key(|&it| Reverse(edges[it].len.clone()));
        } else {
            incoming.sort_unstable();
        }
        let mut next = BigUint::ZERO;
        for it in incoming {
            edges[it].start = next.clone();
            next += &edges[it].len;
        }
        self.spans.push(span);
        is_exact
    }

    /// How many bits the numbers need.
    pub(crate) fn bits(&self) -> usize {
        let greatest = self.spans.iter().max().cloned().unwrap_or(1u8.into());
        if self.is_prefix { log(&greatest) } else { greatest.bits() as usize }
    }

    /// The relation with these columns, in whichever of the four forms they are.
    pub(crate) fn relation(&self, space: &mut Space, database: &Database, reprs: &[Repr], places: &[Place]) -> Done {
        if places.len() == 1 {
            return Ok(space.all.clone());
        }
        let (mut keys, mut rests) = (Tuples::default(), Vec::new());
        if let &[node, number] = places {
            let numbers = self.canonical(space, number)?;
            for &(node, _) in self.nodes.iter() {
                keys.push([node]);
            }
            rests.extend(self.nodes.iter().map(|&(_, component)| numbers[component].clone()));
            return space.relation_with(&[node], keys, &rests);
        }
        if let [.., Repr::Symbol(domain)] = *reprs {
            self.edges
                .iter()
                .for_each(|it| keys.push([it.label, it.target, database.values().intern(domain, &self.code(it))]));
            return space.relation(places, keys);
        }
        let mut known = FxHashMap::<_, Bdd>::default();
        for edge in &self.edges {
            let shape = (&self.spans[edge.from], &self.spans[edge.to], &edge.start, &edge.len, edge.is_merged);
            if let Entry::Vacant(place) = known.entry(shape) {
                place.insert(self.shift(space, edge, places[2], places[3])?);
            }
            keys.push([edge.label, edge.target]);
            rests.push(known[&shape].clone());
        }
        space.relation_with(&places[..2], keys, &rests)
    }

    /// For a prefix: how many low bits an edge keeps, and the bits that it sets.
    fn fields(&self, edge: &Edge) -> (usize, std::ops::Range<usize>) {
        let kept = if edge.is_merged { 0 } else { log(&self.spans[edge.from]) };
        (kept, if edge.len == BigUint::ZERO { kept..kept } else { log(&edge.len)..log(&self.spans[edge.to]) })
    }

    /// The bits of the target's number from the highest: `0` or `1`, `?` if free, and `=` if it is the source's.
    fn code(&self, edge: &Edge) -> String {
        let (kept, set) = self.fields(edge);
        let letter = |bit: usize| match bit {
            _ if bit < kept => '=',
            _ if bit < set.start => '?',
            _ => char::from(b'0' + u8::from(edge.start.bit(bit as u64))),
        };
        (0..set.end).rev().map(letter).collect()
    }

    /// The pairs of numbers that an edge joins.
    fn shift(&self, space: &Space, edge: &Edge, from: Place, to: Place) -> Done {
        if self.is_prefix {
            let (kept, set) = self.fields(edge);
            let code = &edge.start >> set.start;
            return space.pattern(&space.bits(to)[set], &code, space.same(from, to, kept)?);
        }
        let sources = space.range(from, &1u8.into(), &(&self.spans[edge.from] + 1u8))?;
        let targets = match edge.is_merged {
            true => space.pattern(space.bits(to), &(&edge.start + 1u8), space.all.clone())?,
            false => space.sum(from, to, &edge.start)?,
        };
        Ok(sources.and(&targets)?)
    }

    /// For each component, one number for each of its paths. With prefixes, that whose free bits are 0.
    fn canonical(&self, space: &Space, place: Place) -> Done<Vec<Bdd>> {
        if !self.is_prefix {
            return self.spans.iter().map(|span| space.range(place, &1u8.into(), &(span + 1u8))).collect();
        }
        let (levels, mut low_bits) = (space.bits(place), Vec::<Bdd>::new());
        for incoming in &self.incoming {
            let mut numbers = if incoming.is_empty() { &space.all } else { &space.none }.clone();
            for edge in incoming.iter().map(|&it| &self.edges[it]) {
                let (kept, set) = self.fields(edge);
                let source = if edge.is_merged { &space.all } else { &low_bits[edge.from] }.clone();
                numbers = numbers.or(&space.pattern(&levels[kept..set.end], &(&edge.start >> kept), source)?)?;
            }
            low_bits.push(numbers);
        }
        let padded = |(numbers, span)| space.pattern(&levels[log(span)..], &BigUint::ZERO, numbers);
        low_bits.into_iter().zip(&self.spans).map(padded).collect()
    }
}
