//! The file that lists the processes of a run, and what happens when one of them dies.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use whither_datalog::dataflow::Cluster;

const PATIENCE: Duration = Duration::from_secs(25);

pub(super) fn read(path: &Path, process: usize) -> Result<Cluster> {
    let (text, mut addresses) = (whither_store::text::read_lines(path)?, Vec::new());
    let lines = (1..).zip(text.lines().map(|line| line.split('#').next().unwrap_or("").trim()));
    for (number, line) in lines.filter(|it| !it.1.is_empty()) {
        let (host, port) = line.rsplit_once(':').unwrap_or(("127.0.0.1", line));
        let is_host = !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_:[]%".contains(c));
        let Some(port) = port.parse::<u16>().ok().filter(|&port| port > 0 && is_host) else {
            bail!("{}:{number}: expected HOST:PORT or PORT, and not `{line}`", path.display());
        };
        let address = format!("{host}:{port}");
        if addresses.contains(&address) {
            bail!("{}:{number}: {address} is listed twice", path.display());
        }
        addresses.push(address);
    }
    if process >= addresses.len() {
        bail!(
            "{}: there is no process {process}, as {} are listed and the first is 0",
            path.display(),
            addresses.len()
        );
    }
    Ok(Cluster { addresses, process, patience: PATIENCE })
}

/// Results are written only after the connections have closed, so ending the process loses nothing.
pub(super) fn exit_if_one_is_lost(cluster: Cluster) {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let Some(process) = Cluster::lost() else { return usual(panic) };
        tell!("error: lost {}, or it has lost another; earlier results are unchanged", cluster.name(process));
        std::process::exit(1);
    }));
}
