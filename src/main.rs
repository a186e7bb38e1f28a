//! The `cloudsketch` program.

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    cloudsketch::command_line()
}

#[cfg(target_arch = "wasm32")]
fn main() {
    cloudsketch::launch_in_page();
}
