//! Lists the files of `rules`, so that they are built into the binary.

use std::path::Path;
use std::{env, fs};

use walkdir::WalkDir;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=rules");
    let (root, mut list) = (Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("rules"), String::new());
    for entry in WalkDir::new(&root).sort_by_file_name() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|it| it == "dl") {
            let name = path.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
            list += &format!("({name:?}, include_str!({path:?})),\n");
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("rules.rs"), format!("&[{list}]"))?)
}
