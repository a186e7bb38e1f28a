//! Routes against a plain search, and models for the tests of the network.
