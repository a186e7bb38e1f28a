//! The window alone, for Windows and macOS, where a program that is started from the desktop has no console.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    cloudsketch::window_without_console()
}
