//! Analyses a program, and lists what one of its methods may call.
//!
//! ```sh
//! cargo run --release --example callees -- antlr.jar antlr.Tool main
//! ```

use whither::java::Analysis;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [input, class, method] = &arguments[..] else { return Err("usage: callees INPUT MAIN_CLASS METHOD".into()) };

    let results = Analysis::new([input]).main_class(class).named("sharp").run("out")?;
    for warning in &results.warnings {
        eprintln!("{warning}");
    }
    for callee in results.callees(format!("{class}.{method}"))? {
        println!("{callee}");
    }
    Ok(())
}
