//! Writes facts as tab-separated `.facts` files.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rustc_hash::FxHashSet;
use whither_jvm::{Cell, Facts, Relation};
use whither_store::Staging;

/// The relations in which several methods may state the same fact.
const REPEATING: [Relation; 11] = [
    Relation::StringConstant,
    Relation::ClassConstant,
    Relation::HandleConstant,
    Relation::NamesClass,
    Relation::Shared,
    Relation::HeapType,
    Relation::HeapElement,
    Relation::StandIn,
    Relation::Superclass,
    Relation::MissingClass,
    Relation::SteadyField,
];

pub(crate) struct FactFiles {
    directory: PathBuf,
    staging: Staging,
    files: Vec<BufWriter<File>>,
    seen: FxHashSet<(usize, String)>,
    count: u64,
}

impl FactFiles {
    pub(crate) fn create(directory: &Path) -> Result<Self> {
        let mut staging = Staging::default();
        let create = |relation: &Relation| {
            let file = File::create(staging.path(&directory.join(format!("{}.facts", relation.name())))?);
            Ok(BufWriter::with_capacity(1 << 16, file.with_context(|| cannot_write(directory))?))
        };
        let files = Relation::ALL.iter().filter(|it| !it.is_of_points()).map(create).collect::<Result<_>>()?;
        Ok(Self { directory: directory.to_owned(), staging, files, seen: FxHashSet::default(), count: 0 })
    }

    pub(crate) fn write(&mut self, batches: &[Facts]) -> Result<()> {
        let mut line = String::new();
        for facts in batches {
            let mut in_batch = FxHashSet::default();
            for (relation, cells) in facts.iter() {
                line.clear();
                for &cell in cells {
                    match cell {
                        Cell::Symbol(symbol) => line.push_str(facts.text(symbol)),
                        Cell::Number(number) => line.push_str(&number.cast_signed().to_string()),
                    }
                    line.push('\t');
                }
                line.pop();
                let seen = if REPEATING.contains(&relation) { &mut self.seen } else { &mut in_batch };
                if seen.insert((relation as usize, line.clone())) {
                    self.count += 1;
                    writeln!(self.files[relation as usize], "{line}").with_context(|| cannot_write(&self.directory))?;
                }
            }
        }
        Ok(())
    }

    /// Puts the files in place, and returns the number of facts.
    pub(crate) fn commit(mut self) -> Result<u64> {
        self.files.iter_mut().try_for_each(Write::flush).with_context(|| cannot_write(&self.directory))?;
        self.staging.commit()?;
        Ok(self.count)
    }
}

fn cannot_write(directory: &Path) -> String {
    format!("{}: cannot write to this directory", directory.display())
}
