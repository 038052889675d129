//! The `bondlab` command.

fn main() -> std::process::ExitCode {
    bondlab::run_command_line()
}
