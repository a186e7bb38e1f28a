//! The editor of an application's graph.
