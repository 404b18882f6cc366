//! The HTML file: the page's style and scripts, and its data in blocks that it unpacks when it needs them.
//!
//! A table is a list of JSON rows, and a block is some of them, gzipped and then in Base64. So no
//! character of the analysed program is ever part of the markup. `page/data.js` reads the tables.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::write::GzEncoder;
use rayon::prelude::*;
use serde_json::Value;

const TEMPLATE: &str = include_str!("page/index.html");
const STYLE: &str = include_str!("page/style.css");

/// They become one module, so each comes after those that it imports.
const MODULES: [&str; 10] = [
    include_str!("page/data.js"),
    include_str!("page/dom.js"),
    include_str!("page/names.js"),
    include_str!("page/source.js"),
    include_str!("page/picture.js"),
    include_str!("page/findings.js"),
    include_str!("page/method.js"),
    include_str!("page/search.js"),
    include_str!("page/summary.js"),
    include_str!("page/main.js"),
];

pub(super) struct Table {
    name: &'static str,
    rows_in_block: usize,
    blocks: Vec<String>,
}

impl Table {
    pub(super) fn new<T: Sync>(
        name: &'static str,
        rows_in_block: usize,
        items: &[T],
        row: impl Fn(&T) -> Value + Sync,
    ) -> io::Result<Self> {
        let block = |items: &[T]| {
            let mut packed = GzEncoder::new(Vec::new(), Compression::default());
            packed.write_all(&serde_json::to_vec(&items.iter().map(&row).collect::<Vec<_>>())?)?;
            Ok(STANDARD.encode(packed.finish()?))
        };
        Ok(Self { name, rows_in_block, blocks: items.par_chunks(rows_in_block).map(block).collect::<io::Result<_>>()? })
    }

    /// A table of one row.
    pub(super) fn single(name: &'static str, row: Value) -> io::Result<Self> {
        Self::new(name, 1, &[row], Value::clone)
    }
}

pub(super) fn write(out: &mut dyn Write, tables: &[Table]) -> io::Result<()> {
    for line in TEMPLATE.lines() {
        match line.trim() {
            "<!-- style -->" => writeln!(out, "<style>\n{STYLE}</style>")?,
            "<!-- data -->" => {
                for Table { name, rows_in_block, blocks } in tables {
                    for (index, block) in blocks.iter().enumerate() {
                        let attributes =
                            format!(r#"type="text/plain" id="{name}-{index}" data-rows="{rows_in_block}""#);
                        writeln!(out, "<script {attributes}>{block}</script>")?;
                    }
                }
            }
            "<!-- script -->" => {
                let lines = MODULES.iter().flat_map(|it| it.lines()).filter(|it| !it.starts_with("import "));
                writeln!(out, "<script type=\"module\">\n{}\n</script>", lines.collect::<Vec<_>>().join("\n"))?;
            }
            _ => writeln!(out, "{line}")?,
        }
    }
    Ok(())
}
