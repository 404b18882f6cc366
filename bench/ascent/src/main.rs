//! Runs a case of `bench/datalog` in Ascent: `ascent-cases CASE THREADS FACTS [OUTPUTS]`.
//!
//! One thread means `ascent!`, and more mean `ascent_par!`. It prints the sizes of the results, as `.printsize` does,
//! and writes their tuples only if it is given a directory for them.

mod cases;
mod files;

use std::{env, error::Error};

use files::Files;

/// The allocator that Whither has.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [case, threads, facts, outputs @ ..] = &arguments[..] else {
        return Err("usage: ascent-cases CASE THREADS FACTS [OUTPUTS]".into());
    };
    let run = match case.as_str() {
        "closure" => cases::closure::run,
        "generation" => cases::generation::run,
        "triangles" => cases::triangles::run,
        "andersen" => cases::andersen::run,
        "alias" => cases::alias::run,
        "borrow" => cases::borrow::run,
        "shortest" => cases::shortest::run,
        _ => return Err(format!("there is no case `{case}`").into()),
    };
    let threads = threads.parse()?;
    ascent::rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    Ok(run(&Files { facts: facts.into(), outputs: outputs.first().map(Into::into) }, threads > 1)?)
}
