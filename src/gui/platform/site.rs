//! The site that links open.

/// The address to use until the user gives one. A desktop build sets it through the variable `CLOUDSKETCH_SITE`.
#[cfg(not(target_arch = "wasm32"))]
pub(crate) fn default_site() -> Option<String> {
    option_env!("CLOUDSKETCH_SITE").filter(|site| !site.is_empty()).map(String::from)
}

/// The page's own address.
#[cfg(target_arch = "wasm32")]
pub(crate) fn default_site() -> Option<String> {
    Some(super::browser::page::site())
}
