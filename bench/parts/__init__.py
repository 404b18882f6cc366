"""The parts of the speed benchmark. Each has `measure`, which fills the log, and `section`, which reads it."""
