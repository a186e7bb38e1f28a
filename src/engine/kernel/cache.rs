//! Loading memory into the processor's cache before it is needed.

/// Reads a value for nothing. Many such reads in a row wait for memory at the same time.
#[inline]
pub(in crate::engine) fn prefetch<T: Copy>(value: Option<&T>) {
    if let Some(&value) = value {
        std::hint::black_box(value);
    }
}
