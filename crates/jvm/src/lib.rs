//! Reads Java programs and turns them into SSA and Datalog facts
