//! The editor of formula policies.
