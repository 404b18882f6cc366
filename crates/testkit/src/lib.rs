//! Test support: the reference evaluator, program generators and Java helpers
