//! Replay and the answers to "why?".
