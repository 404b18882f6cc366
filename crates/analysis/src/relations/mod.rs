//! Every relation that Rust reads or writes, with its columns. No other module spells a relation's name.
//!
//! A relation is a struct with a field for each column. The struct is generic in what a field holds, so the same type
//! is a tuple of ids, a tuple of texts, and a pattern:
//!
//! ```text
//! HeapSite<u32>           HeapSite { object: 7, file: 3, line: 12 }
//! HeapSite<String>        HeapSite { object: "<B: void m()>/new C@0", file: "B.java", line: "12" }
//! HeapSite<Option<&str>>  HeapSite { file: Some("B.java"), ..any() }
//! ```
//!
//! Each look-up compares the columns with those of the `.decl`, and fails if they differ. The tests do so for every
//! relation in every built-in program that must have it.

/// Declares relations, and `$group` as the list of them.
macro_rules! relations {
    ($(#[$doc:meta])* $group:ident: $($name:ident $(= $written:literal)? ($($column:ident: $kind:ident),*);)*) => {
        $(#[$doc])*
        pub const $group: &[&$crate::relations::Declaration] =
            &[$(<$name as $crate::relations::Relation>::DECLARATION),*];

        $(relations!(@one $name, relations!(@name $name $($written)?), $($column: $kind),*);)*
    };
    (@name $name:ident) => { stringify!($name) };
    (@name $name:ident $written:literal) => { $written };
    (@one $name:ident, $written:expr,) => {
        #[allow(missing_docs)]
        pub struct $name;

        impl $crate::relations::Relation for $name {
            const DECLARATION: &'static $crate::relations::Declaration =
                &$crate::relations::Declaration { name: $written, columns: &[] };
        }

        impl From<$name> for $crate::relations::Fact {
            fn from(_: $name) -> Self {
                Self { relation: <$name as $crate::relations::Relation>::DECLARATION, texts: Vec::new() }
            }
        }
    };
    (@one $name:ident, $written:expr, $($column:ident: $kind:ident),+) => {
        #[allow(missing_docs)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name<T = u32> {
            $(pub $column: T,)+
        }

        impl<T> $crate::relations::Relation for $name<T> {
            const DECLARATION: &'static $crate::relations::Declaration = &$crate::relations::Declaration {
                name: $written,
                columns: &[$((stringify!($column), $crate::relations::Kind::$kind)),+],
            };
        }

        impl<T> $crate::relations::Tuple for $name<T> {
            type Cell = T;
            type With<U> = $name<U>;

            fn from_cells(cells: impl IntoIterator<Item = T>) -> Self {
                let mut cells = cells.into_iter();
                Self { $($column: cells.next().expect("the columns have been compared"),)+ }
            }

            fn into_cells(self) -> impl Iterator<Item = T> {
                [$(self.$column),+].into_iter()
            }
        }

        impl<T: ToString> From<$name<T>> for $crate::relations::Fact {
            fn from(tuple: $name<T>) -> Self {
                let texts = vec![$(tuple.$column.to_string()),+];
                Self { relation: <$name as $crate::relations::Relation>::DECLARATION, texts }
            }
        }
    };
}

pub mod analysis;
pub mod checks;
pub(crate) mod running;
pub mod stored;
#[cfg(test)]
mod tests;
pub mod why;

use anyhow::{Result, ensure};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A symbol. Stored results have terms as symbols too.
    Symbol,
    /// A signed number.
    Number,
    /// An unsigned number.
    Unsigned,
    /// Whatever the rules choose, such as a context.
    Any,
}

/// What Rust expects of a relation.
#[derive(Debug, PartialEq, Eq)]
pub struct Declaration {
    /// Its name in the rules.
    pub name: &'static str,
    /// The name and kind of each column. A name that is a keyword of Rust starts with `r#`.
    pub columns: &'static [(&'static str, Kind)],
}

impl Declaration {
    /// Fails unless a relation with these `columns` is the one that Rust expects.
    pub(crate) fn compare<'a>(&self, columns: impl Iterator<Item = (&'a str, Kind)> + Clone) -> Result<()> {
        let expected = || self.columns.iter().map(|&(name, kind)| (name.trim_start_matches("r#"), kind));
        let agree = |((name, kind), (found_name, found_kind)): ((&str, Kind), (&str, Kind))| {
            name == found_name && (kind == found_kind || kind == Kind::Any)
        };
        ensure!(
            columns.clone().count() == self.columns.len() && expected().zip(columns.clone()).all(agree),
            "Whither reads `{}` with the columns ({}), but it has ({})",
            self.name,
            listed(expected()),
            listed(columns)
        );
        Ok(())
    }
}

fn listed<'a>(columns: impl Iterator<Item = (&'a str, Kind)>) -> String {
    let column = |(name, kind): (&str, Kind)| match kind {
        Kind::Symbol => format!("{name}: symbol"),
        Kind::Number => format!("{name}: number"),
        Kind::Unsigned => format!("{name}: unsigned"),
        Kind::Any => name.to_owned(),
    };
    Vec::from_iter(columns.map(column)).join(", ")
}

/// A relation that Rust knows.
pub trait Relation {
    /// Its name and columns.
    const DECLARATION: &'static Declaration;
    /// Its name.
    const NAME: &'static str = Self::DECLARATION.name;
}

/// A tuple of a relation that has columns.
pub trait Tuple: Relation + Sized {
    /// What each field holds.
    type Cell;
    /// The same relation, with something else in each field.
    type With<U>: Tuple<Cell = U>;

    /// The tuple of the first cells. There must be one for each column.
    fn from_cells(cells: impl IntoIterator<Item = Self::Cell>) -> Self;

    /// The cells, in the order of the columns.
    fn into_cells(self) -> impl Iterator<Item = Self::Cell>;
}

/// The name of a relation.
pub const fn name<R: Relation>() -> &'static str {
    R::NAME
}

/// The pattern that every tuple matches.
pub(crate) fn any<'a, R: Tuple<Cell = Option<&'a str>>>() -> R {
    R::from_cells(std::iter::repeat(None))
}

/// A tuple of any relation, as texts.
#[derive(Clone)]
pub struct Fact {
    pub(crate) relation: &'static Declaration,
    pub(crate) texts: Vec<String>,
}
