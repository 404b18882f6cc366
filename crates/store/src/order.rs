//! Lists a relation in an order that depends on its values and not on their ids.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::text::Style;
use crate::{Repr, Sets, Table, Values};

/// The distinct values of a column of symbols or terms, in the order of their text.
#[derive(Default)]
struct Ranks {
    by_id: Vec<u32>,
    ids: Vec<u32>,
    texts: Vec<String>,
}

/// The tuples of a relation, sorted column by column: numbers by value, all else by text.
pub struct SortedRows<'a> {
    table: &'a Table,
    sets: &'a Sets,
    columns: Vec<(Repr, Ranks)>,
    rows: Vec<u32>,
}

impl<'a> SortedRows<'a> {
    /// Sorts `table`, whose columns are `reprs`. Texts are written in `style`.
    pub fn new(table: &'a Table, reprs: &[Repr], sets: &'a Sets, values: &Values, style: Style) -> Self {
        let rank = |(column, &repr): (usize, &Repr)| {
            if !matches!(repr, Repr::Symbol(_) | Repr::Term(_)) {
                return (repr, Ranks::default());
            }
            let mut texts: Vec<(String, u32)> =
                distinct(table, sets, column).into_iter().map(|id| (values.show(repr, id, style), id)).collect();
            texts.par_sort_unstable();
            let (texts, ids): (Vec<_>, Vec<u32>) = texts.into_iter().unzip();
            let mut by_id = vec![0; ids.iter().max().map_or(0, |&max| max as usize + 1)];
            for (rank, &id) in (0..).zip(&ids) {
                by_id[id as usize] = rank;
            }
            (repr, Ranks { by_id, ids, texts })
        };
        let columns: Vec<_> = reprs.iter().enumerate().map(rank).collect();
        let mut rows: Vec<u32> =
            (0..).zip(table.sets()).filter(|(_, set)| !set.is_empty()).map(|(row, _)| row).collect();
        let ranks =
            |row: u32| table.keys().key(row).iter().zip(&columns).map(|(&value, column)| to_rank(column, value));
        rows.par_sort_unstable_by(|&a, &b| ranks(a).cmp(ranks(b)));
        Self { table, sets, columns, rows }
    }

    /// Appends the text of `value`, which is in `column`.
    pub(crate) fn push_text(&self, column: usize, value: u32, out: &mut String) {
        match &self.columns[column] {
            (Repr::Symbol(_) | Repr::Term(_), ranks) => {
                out.push_str(&ranks.texts[ranks.by_id[value as usize] as usize])
            }
            (repr, _) => crate::text::push_number(*repr, value, out),
        }
    }

    /// The distinct values of a column of symbols or terms, with their texts.
    pub(crate) fn texts(&self, column: usize) -> impl Iterator<Item = (u32, &str)> {
        let ranks = &self.columns[column].1;
        ranks.ids.iter().copied().zip(ranks.texts.iter().map(String::as_str))
    }

    /// The last values of a row, in order.
    fn last_values(&self, row: u32, last: &mut Vec<u32>) {
        let unit = (Repr::Unsigned, Ranks::default());
        let column = self.columns.last().unwrap_or(&unit);
        last.clear();
        self.sets.for_each(self.table.sets()[row as usize], |value| last.push(to_rank(column, value)));
        last.sort_unstable();
        for rank in last.iter_mut() {
            *rank = from_rank(column, *rank);
        }
    }

    /// Calls `visit` with each key and its last values, in order, until it fails.
    pub fn try_for_each<E>(&self, mut visit: impl FnMut(&[u32], &[u32]) -> Result<(), E>) -> Result<(), E> {
        let (mut last, mut listed) = (Vec::new(), None);
        for &row in &self.rows {
            let set = self.table.sets()[row as usize];
            if listed.replace(set) != Some(set) {
                self.last_values(row, &mut last);
            }
            visit(self.table.keys().key(row), &last)?;
        }
        Ok(())
    }

    /// The tuples, in order.
    pub fn into_tuples(mut self) -> impl Iterator<Item = Vec<u32>> + use<'a> {
        std::mem::take(&mut self.rows).into_iter().flat_map(move |row| {
            let (key, arity, mut last) = (self.table.keys().key(row), self.table.arity(), Vec::new());
            self.last_values(row, &mut last);
            last.into_iter().map(move |value| key.iter().copied().chain([value]).take(arity).collect())
        })
    }
}

const SIGN: u32 = 1 << 31;

fn to_rank((repr, ranks): &(Repr, Ranks), value: u32) -> u32 {
    match repr {
        Repr::Unsigned => value,
        Repr::Float if value & SIGN != 0 => !value,
        Repr::Number | Repr::Float => value ^ SIGN,
        Repr::Symbol(_) | Repr::Term(_) => ranks.by_id[value as usize],
    }
}

fn from_rank((repr, ranks): &(Repr, Ranks), rank: u32) -> u32 {
    match repr {
        Repr::Unsigned => rank,
        Repr::Float if rank & SIGN == 0 => !rank,
        Repr::Number | Repr::Float => rank ^ SIGN,
        Repr::Symbol(_) | Repr::Term(_) => ranks.ids[rank as usize],
    }
}

/// The values that occur in one column.
pub(crate) fn distinct(table: &Table, sets: &Sets, column: usize) -> FxHashSet<u32> {
    if column < table.keys().width() {
        return (0..table.sets().len() as u32).map(|row| table.keys().key(row)[column]).collect();
    }
    let mut values = FxHashSet::default();
    let mut ops = crate::SetOps::default();
    sets.for_each(ops.union_all(sets, &mut table.sets().to_vec()), |value| {
        values.insert(value);
    });
    values
}
