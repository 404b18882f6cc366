//! Comparisons, functions, terms and aggregates.

use smallvec::SmallVec;
use whither_compiler::ir::{Comparison, Literal, Var};
use whither_compiler::plan::Slot;
use whither_store::{Repr, Set};

use super::{Block, Machine, Tuple};
use crate::worker::Context;
use crate::{functions, operators};

impl<'a> Machine<'a, '_> {
    fn repr(&self, variable: Var) -> Repr {
        self.rule.variables[variable].repr
    }

    /// The type of a term, and the number of its words.
    fn term_type(&self, term: Var) -> (u32, usize) {
        let Repr::Term(ty) = self.repr(term) else { unreachable!("typing makes every constructed value a term") };
        (ty, self.context.shared.program.schema.terms[ty as usize].width())
    }

    pub(super) fn compare(&mut self, test: Comparison, left: Var, right: Var) -> bool {
        let reprs = [self.repr(left), self.repr(right)];
        operators::compare(self.context.shared, self.context.worker, test, reprs, self.bound[left], self.bound[right])
    }

    pub(super) fn compute(&mut self, literal: &Literal) -> Option<u32> {
        match *literal {
            Literal::Constant(variable, ref constant) => {
                self.version.constants.iter().find(|it| it.0 == variable && it.1 == *constant).map(|it| it.2)
            }
            Literal::Apply { function, ref arguments, result } => {
                let reprs: SmallVec<[Repr; 4]> = arguments.iter().chain([&result]).map(|&it| self.repr(it)).collect();
                let (values, Context { shared, worker, .. }) = (self.values(arguments), &mut *self.context);
                functions::apply(shared, worker, function, &reprs, &values)
            }
            Literal::Construct { term, variant, ref fields, .. } => {
                let (ty, width) = self.term_type(term);
                let mut words: Tuple = [variant].into_iter().chain(self.values(fields)).collect();
                words.resize(width, 0);
                Some(self.context.shared.values.pack(ty, &words))
            }
            _ => unreachable!("the planner computes only constants, functions and terms"),
        }
    }

    pub(super) fn range_loop(&mut self, block: &Block<'a>, index: usize, literal: &Literal, slot: Slot) -> bool {
        let Literal::Apply { arguments, .. } = literal else { unreachable!("a range is a function") };
        let (repr, values) = (self.repr(arguments[0]), self.values(arguments));
        let activity = &self.context.shared.activity;
        let elements = operators::range(repr, &values).take_while(|_| !activity.is_interrupted());
        self.each(block, index, elements, |this, value| this.put(slot, value))
    }

    pub(super) fn unpack(&mut self, literal: &Literal, slots: &[Slot]) -> bool {
        let Literal::Construct { term, variant, .. } = *literal else { unreachable!("the planner unpacks only terms") };
        let (ty, width) = self.term_type(term);
        let mut words = Tuple::from_elem(0, width);
        self.context.shared.values.unpack(ty, self.bound[term], &mut words);
        words[0] == variant && slots.iter().zip(&words[1..]).all(|(&slot, &value)| self.put(slot, value))
    }

    pub(super) fn holders(&self, literal: &Literal, field: usize) -> Set {
        let Literal::Construct { term, variant, fields, .. } = literal else { unreachable!("only terms have fields") };
        self.context.shared.holders.get((self.term_type(*term).0, *variant, field as u32), self.bound[fields[field]])
    }
}
