//! The tests of the command and the library, as one program so that they are linked once and share the cores.

mod bad_input;
mod bdd;
mod checks;
mod cloning;
mod commands;
mod contexts;
mod cost;
mod dataflow;
mod entries;
mod examples;
mod export;
mod hostile;
mod java;
mod manual;
mod must;
mod must_random;
mod packaging;
mod report;
mod run;
mod support;
mod taint;
mod why;
