//! One file per format: bytes to model, and back.
