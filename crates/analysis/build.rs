//! Lists the files of `rules`, so that they are built into the library.

use std::path::PathBuf;
use std::{env, fs};

use walkdir::WalkDir;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A package has its own copy, which `cargo package` makes by following the link `rules`. In a checkout that link
    // may be a text file, as it is on Windows, and then the rules are those at the top.
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let places = [package.join("rules"), package.join("..").join("..").join("rules")];
    let Some(root) = places.iter().find(|place| place.join("analysis.dl").is_file()) else {
        let [own, top] = places.each_ref().map(|place| place.display());
        return Err(format!("found no rules to build in: there is no analysis.dl in {own} or {top}").into());
    };
    println!("cargo::rerun-if-changed={}", root.display());

    let mut list = String::new();
    for entry in WalkDir::new(root).sort_by_file_name() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|it| it == "dl" || it == "models" || it == "spec") {
            let name = path.strip_prefix(root)?.to_string_lossy().replace('\\', "/");
            list += &format!("({name:?}, include_str!({path:?})),\n");
        }
    }
    Ok(fs::write(PathBuf::from(env::var("OUT_DIR")?).join("rules.rs"), format!("&[{list}]"))?)
}
