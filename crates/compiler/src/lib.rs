//! Checks Datalog programs and plans their joins
