//! Pointer analysis for Java, written as Datalog
