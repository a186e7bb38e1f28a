//! The network as a graph, and routes through it.
