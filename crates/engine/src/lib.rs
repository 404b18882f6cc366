//! Whither's native Datalog engine
