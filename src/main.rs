//! The `lzscope` program.

fn main() -> std::process::ExitCode {
    lzscope::main()
}
