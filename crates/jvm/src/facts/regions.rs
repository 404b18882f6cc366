//! What the branches on the way to each block have shown.
//!
//! A test that tells something adds a *finding* on each of its ways out, so the findings of a method are a tree. A block
//! has those that all ways into it share.

use super::numbers::{Numbers, Range};
use super::outcomes::{Branches, Outcome};
use crate::ssa::{Body, Value};

/// An index into [`Regions::findings`]. `None` is the root, where nothing is known.
pub(super) type Region = Option<usize>;

pub(super) enum Shows<'a> {
    Null(Value),
    Instance(Value, &'a str),
    NoInstance(Value, &'a str),
    /// The way is taken only if the number is in one of the ranges.
    Number(Value, Vec<Range>),
    /// Numbers decide each of several ways into the block, as after `if (a || b)`. The block is both ends of the way.
    AnyWay,
}

pub(super) struct Finding<'a> {
    pub(super) shows: Shows<'a>,
    /// The block that branches, and its successor.
    pub(super) way: (usize, usize),
    pub(super) outer: Region,
}

#[derive(Default)]
pub(super) struct Regions<'a> {
    /// Each comes after its outer one.
    pub(super) findings: Vec<Finding<'a>>,
    of_block: Vec<Region>,
    /// For each block, the findings of the ways out of it.
    ways: Vec<std::ops::Range<usize>>,
}

impl<'a> Regions<'a> {
    pub(super) fn of(body: &'a Body<'a>, branches: &Branches<'a>, numbers: &Numbers<'a>) -> Self {
        let count = body.blocks.len();
        let mut regions = Self { findings: Vec::new(), of_block: vec![None; count], ways: vec![0..0; count] };
        let mut is_done = vec![false; count];
        for id in body.reverse_postorder() {
            let block = &body.blocks[id];
            let incoming = block.predecessors.iter().filter(|&&it| is_done[it]).map(|&it| regions.of_way(it, id));
            let mut outer = incoming.reduce(|one, other| regions.common(one, other)).flatten();
            if block.predecessors.len() > 1 && block.predecessors.iter().all(|&it| regions.is_decided(it, id)) {
                regions.findings.push(Finding { shows: Shows::AnyWay, way: (id, id), outer });
                outer = Some(regions.findings.len() - 1);
            }
            let first = regions.findings.len();
            for &next in &block.successors {
                let shows = match branches.outcome(block, next) {
                    Some(Outcome::Null(value)) => Some(Shows::Null(value)),
                    Some(Outcome::Instance(value, class)) => Some(Shows::Instance(value, class)),
                    Some(Outcome::NoInstance(value, class)) => Some(Shows::NoInstance(value, class)),
                    _ => numbers.needed(block, next).map(|(value, ranges)| Shows::Number(value, ranges)),
                };
                regions.findings.extend(shows.map(|shows| Finding { shows, way: (id, next), outer }));
            }
            (regions.of_block[id], regions.ways[id], is_done[id]) = (outer, first..regions.findings.len(), true);
        }
        // The way back into a loop was passed over. It shows at least as much, unless the loop has a second entrance.
        let holds = |(id, region): (usize, &Region)| {
            let mut predecessors = body.blocks[id].predecessors.iter();
            regions.any_way(id).is_some()
                || predecessors.all(|&it| regions.common(regions.of_way(it, id), *region) == *region)
        };
        if regions.of_block.iter().enumerate().all(holds) { regions } else { Self::default() }
    }

    pub(super) fn of_block(&self, block: usize) -> Region {
        self.of_block.get(block).copied().flatten()
    }

    /// The findings of the ways out of a block.
    pub(super) fn leaving(&self, block: usize) -> std::ops::Range<usize> {
        self.ways.get(block).cloned().unwrap_or_default()
    }

    pub(super) fn of_way(&self, from: usize, to: usize) -> Region {
        self.leaving(from).find(|&it| self.findings[it].way.1 == to).or(self.of_block(from))
    }

    fn is_decided(&self, from: usize, to: usize) -> bool {
        self.findings[self.leaving(from)].iter().any(|it| it.way.1 == to && matches!(it.shows, Shows::Number(..)))
    }

    /// The finding of a block that is entered by any of several ways.
    pub(super) fn any_way(&self, block: usize) -> Option<usize> {
        let is_own = |it: &Finding<'_>| matches!(it.shows, Shows::AnyWay) && it.way.1 == block;
        self.of_block(block).filter(|&it| is_own(&self.findings[it]))
    }

    /// The findings that hold in a region, the latest first.
    pub(super) fn holding(&self, region: Region) -> impl Iterator<Item = usize> {
        std::iter::successors(region, |&it| self.findings[it].outer)
    }

    fn common(&self, mut one: Region, mut other: Region) -> Region {
        while one != other {
            let later = if one > other { &mut one } else { &mut other };
            *later = later.and_then(|it| self.findings[it].outer);
        }
        one
    }
}
