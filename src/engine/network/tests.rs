//! Transfers worked by hand, and against a slow solver.
