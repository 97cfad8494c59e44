//! The `aa-sipp` command.

fn main() -> std::process::ExitCode {
    aa_sipp_fleet::cli::main()
}
