//! JSPs, and what is not started.
