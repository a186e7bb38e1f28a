//! The preview of a file before it is imported.
