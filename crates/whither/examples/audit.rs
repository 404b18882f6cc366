//! Asks stored results whether a method is reached, and by which calls. It gives up after a minute.
//!
//! ```sh
//! cargo run --release --example audit -- out java.lang.Runtime.exec
//! ```

use std::time::Duration;

use whither::java::{Check, Results};
use whither::{Cancellation, Control};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [directory, method] = &arguments[..] else { return Err("usage: audit DIR METHOD".into()) };

    let cancellation = Cancellation::new();
    let control = Control::new().cancellation(cancellation.clone()).on_progress(|progress| eprintln!("{progress}"));
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(60));
        cancellation.cancel();
    });

    let results = Results::open(directory)?;
    let checked = results.with_control(control).check(Check::new("reaches").method(method))?;
    for finding in &checked.findings {
        println!("{} in {}: {}", finding.place, finding.place.method.name(), finding.message);
        for step in &finding.flow {
            println!("    {}: {}", step.place, step.text);
        }
    }
    // Without these, no findings would seem to mean "never".
    for warning in results.warnings.iter().chain(&checked.warnings) {
        eprintln!("{warning}");
    }
    Ok(())
}
