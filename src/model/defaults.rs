//! Default values of fields, for serde.

/// For `skip_serializing_if`: a field at its default is left out of the file.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(super) fn one<T: From<u8>>() -> T {
    T::from(1)
}

pub(super) fn is_one<T: From<u8> + PartialEq>(value: &T) -> bool {
    *value == one()
}
