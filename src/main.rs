//! The `exactq` command.

fn main() -> std::process::ExitCode {
    exactq::cli::main()
}
