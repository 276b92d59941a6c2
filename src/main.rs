//! The `awaystep` command.

fn main() -> std::process::ExitCode {
    awaystep::cli::main()
}
