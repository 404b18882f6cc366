//! What containers start.
