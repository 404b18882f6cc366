//! `check reaches` into dependencies.
