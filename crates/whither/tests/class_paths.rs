//! Where `java` runs a class path, the analysis reads the same classes.
//!
//! `Main` calls `Lib.run`. Each copy of `Lib` has its own mark, which it prints, and a method of that name. So a JVM
//! says which copy it has loaded, and the reachable methods say which copy has been analysed.

mod arguments;
mod changes;
mod damage;
mod dependencies;
mod kit;
mod launching;
mod layouts;
mod manifests;
mod owners;
mod zips;
