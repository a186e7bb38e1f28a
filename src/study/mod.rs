//! Replications, sweeps and statistics.
