//! Where to cut the cycles of a stratum.
//!
//! What a relation gains is read in the same round, unless the relation is *fed back* to the next. Every cycle needs one
//! that is. The fewer there are, the fewer the rounds, and each round costs something at every operator.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use whither_compiler::ir::RelationId;

pub(crate) struct Cut {
    pub(crate) fed_back: Vec<RelationId>,
    /// The derived relations, each after those that it reads in the same round.
    pub(crate) order: Vec<RelationId>,
}

/// `rules` has the head of each, and what it reads.
pub(crate) fn cut(rules: &[(RelationId, Vec<RelationId>)]) -> Cut {
    let (mut reads, mut fed_back) = (DiGraphMap::<RelationId, ()>::new(), Vec::new());
    for it in rules.iter() {
        reads.add_node(it.0);
    }
    for (head, read) in rules.iter().flat_map(|(head, body)| body.iter().map(move |read| (*head, *read))) {
        if reads.contains_node(read) {
            reads.add_edge(head, read, ());
        }
    }
    loop {
        let components = kosaraju_scc(&reads);
        let busiest = components.iter().filter_map(|members| {
            let degree = |it, way| reads.neighbors_directed(it, way).filter(|other| members.contains(other)).count();
            let weight = |it| (reads.contains_edge(it, it), degree(it, Incoming) * degree(it, Outgoing));
            let ((_, ways_through), relation) = members.iter().map(|&it| (weight(it), it)).max()?;
            if ways_through > 0 { Some(relation) } else { None }
        });
        let busiest: Vec<RelationId> = busiest.collect();
        if busiest.is_empty() {
            return Cut { fed_back, order: components.concat() };
        }
        for relation in busiest {
            let readers: Vec<RelationId> = reads.neighbors_directed(relation, Incoming).collect();
            for reader in readers {
                reads.remove_edge(reader, relation);
            }
            fed_back.push(relation);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn two_cycles_are_cut_where_they_meet() {
        let id = super::RelationId::new;
        let rules = [(0, vec![2, 9]), (0, vec![3]), (1, vec![0]), (2, vec![1]), (3, vec![0])];
        let cut = super::cut(&rules.map(|(head, body)| (id(head), body.into_iter().map(id).collect())));
        assert_eq!(cut.fed_back, [id(0)]);
        let place = |relation| cut.order.iter().position(|&it| it == id(relation)).unwrap();
        assert!(place(1) < place(2) && place(0) == 3, "{:?}", cut.order);
    }
}
