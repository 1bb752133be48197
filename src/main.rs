//! The `aircut` command.

fn main() -> std::process::ExitCode {
    aircut::run_command_line()
}
