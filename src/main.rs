//! The `cloudsketch` program.

fn main() -> std::process::ExitCode {
    cloudsketch::command_line()
}
