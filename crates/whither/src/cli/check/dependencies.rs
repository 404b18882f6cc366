//! `whither check DIR dependencies`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use whither_analysis::{Audit, Dependency, Reached, Store};
use whither_datalog::message::grouped;

use super::Format;
use crate::cli::print;
use crate::export::{dependencies, vex};

/// The start of the year 10000, which RFC 3339 cannot write.
const END_OF_TIME: u64 = 253_402_300_800;

#[derive(clap::Args)]
pub(super) struct Options {
    /// For dependencies, a folder, zip or file of advisories in the OSV format; may be repeated
    #[arg(long, value_name = "PATH")]
    advisories: Vec<PathBuf>,
    /// For OpenVEX, the package URL or other IRI of the program [default: from the first input's coordinates]
    #[arg(long, value_name = "IRI", value_parser = iri)]
    product: Option<String>,
    /// For OpenVEX, the person or organisation that makes the statements [default: Unknown Author]
    #[arg(long, value_name = "NAME")]
    author: Option<String>,
}

fn iri(text: &str) -> Result<String, &'static str> {
    let is_scheme = |it: &str| it.starts_with(char::is_alphabetic) && !it.contains('/');
    let has_scheme = text.split_once(':').is_some_and(|(scheme, _)| is_scheme(scheme));
    if has_scheme && !text.contains(|c: char| c.is_whitespace() || c.is_control()) {
        Ok(text.to_owned())
    } else {
        Err("it should be like pkg:maven/com.example/shop@1.0 or https://example.com/shop")
    }
}

impl Options {
    /// Refuses what would have no effect.
    pub(super) fn vet(&self, is_this_check: bool, format: Format) -> Result<()> {
        let (is_vex, has_advisories) = (format == Format::Openvex, !self.advisories.is_empty());
        ensure!(is_this_check || !has_advisories, "--advisories is for the check `dependencies`");
        ensure!(has_advisories || !is_vex, "--format openvex is for `check DIR dependencies --advisories PATH`");
        ensure!(
            is_vex || self.product.is_none() && self.author.is_none(),
            "--product and --author need --format openvex"
        );
        Ok(())
    }

    /// Returns the number of findings.
    pub(super) fn run(&self, store: &Store, format: Format, sources: &[PathBuf]) -> Result<u64> {
        let timestamp = if format == Format::Openvex { timestamp()? } else { String::new() };
        let audit = store.audit(&self.advisories)?;
        let findings = audit.dependencies.iter().filter(|it| it.is_finding()).count() as u64;
        let printed = match format {
            Format::Text => print::all(audit.dependencies.iter().cloned(), print::Format::Text),
            Format::Json => print::all(audit.dependencies.iter().cloned(), print::Format::Json),
            Format::Sarif => dependencies::write_sarif(&audit, sources, &mut io::BufWriter::new(io::stdout().lock())),
            Format::Openvex => self.print_vex(&audit, &timestamp),
        };
        match printed {
            // Whoever reads the output has seen enough, but the status still tells of the findings.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(findings),
            printed => printed?,
        }
        for caveat in &audit.caveats {
            tell!("warning: {}", whither_datalog::message::printable(caveat));
        }
        let (advisories, jars): (Vec<_>, Vec<_>) = audit.dependencies.iter().partition(|it| it.advisory.is_some());
        let mut tallies = format!("findings: {}; jars: {}", grouped(findings), tally(&jars));
        if !self.advisories.is_empty() {
            let read = grouped(audit.advisories as u64);
            tallies += &format!("; advisories for Maven: {read}; matches: {}", tally(&advisories));
        }
        tell!("{tallies}");
        Ok(findings)
    }

    fn print_vex(&self, audit: &Audit, timestamp: &str) -> io::Result<()> {
        let product = self.product.clone().or_else(|| audit.product.purl());
        if product.is_none() {
            tell!("warning: the program has no coordinates; say what it is called with --product");
        }
        if audit.dependencies.iter().all(|it| it.advisory.is_none()) {
            tell!(
                "warning: no advisory matches, so the document has no statement, though OpenVEX's schema asks for one"
            );
        }
        let document = vex::Document {
            author: self.author.as_deref().unwrap_or("Unknown Author"),
            product: product.as_deref().unwrap_or("pkg:generic/application"),
            timestamp,
        };
        writeln!(io::stdout(), "{:#}", document.json(&audit.dependencies))
    }
}

/// Now, or the time that a reproducible build has set.
fn timestamp() -> Result<String> {
    let time = match std::env::var("SOURCE_DATE_EPOCH") {
        Ok(text) if !text.is_empty() => {
            let seconds = text.parse().ok().filter(|&seconds| seconds < END_OF_TIME);
            let seconds =
                seconds.with_context(|| format!("SOURCE_DATE_EPOCH: `{text}` is not a time in seconds since 1970"))?;
            SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)
        }
        _ => SystemTime::now(),
    };
    Ok(humantime::format_rfc3339_seconds(time).to_string())
}

fn tally(all: &[&Dependency]) -> String {
    let count = |reached: &[Reached]| all.iter().filter(|it| reached.contains(&it.reached)).count();
    let (yes, unknown, no) = (count(&[Reached::High, Reached::Low]), count(&[Reached::Unknown]), count(&[Reached::No]));
    if all.is_empty() {
        "0".to_owned()
    } else {
        format!("{} ({yes} reached, {unknown} unknown, {no} not reached)", all.len())
    }
}
