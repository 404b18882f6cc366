//! Own code and dependencies.
