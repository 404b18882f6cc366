//! Relations as files of tab-separated numbers, named as Soufflé names them.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::RwLock;

use ascent::Dual;

pub struct Files {
    pub facts: PathBuf,
    pub outputs: Option<PathBuf>,
}

impl Files {
    pub fn read<const N: usize, T: From<[u32; N]>, R: FromIterator<T>>(&self, relation: &str) -> io::Result<R> {
        let text = fs::read_to_string(self.facts.join(format!("{relation}.facts")))?;
        let tuple = |line: &str| {
            let (mut columns, mut fields) = ([0; N], line.split('\t'));
            for column in &mut columns {
                *column = fields.next().unwrap_or_default().parse().map_err(io::Error::other)?;
            }
            Ok(columns.into())
        };
        text.lines().map(tuple).collect()
    }

    pub fn write<'a>(
        &self,
        relation: &str,
        size: usize,
        mut rows: impl Iterator<Item = &'a (impl Row + 'a)>,
    ) -> io::Result<()> {
        println!("{relation}\t{size}");
        let Some(outputs) = &self.outputs else { return Ok(()) };
        let mut file = BufWriter::new(File::create(outputs.join(format!("{relation}.csv")))?);
        rows.try_for_each(|row| row.write(&mut file))?;
        file.flush()
    }
}

/// A tuple as Ascent stores it.
pub trait Row {
    fn write(&self, to: &mut impl Write) -> io::Result<()>;
}

impl Row for (u32, u32) {
    fn write(&self, to: &mut impl Write) -> io::Result<()> {
        writeln!(to, "{}\t{}", self.0, self.1)
    }
}

impl Row for (u32, u32, u32) {
    fn write(&self, to: &mut impl Write) -> io::Result<()> {
        writeln!(to, "{}\t{}\t{}", self.0, self.1, self.2)
    }
}

impl Row for (u32, u32, Dual<u32>) {
    fn write(&self, to: &mut impl Write) -> io::Result<()> {
        (self.0, self.1, self.2.0).write(to)
    }
}

impl<T: Row> Row for RwLock<T> {
    fn write(&self, to: &mut impl Write) -> io::Result<()> {
        self.read().expect("a panic aborts").write(to)
    }
}
