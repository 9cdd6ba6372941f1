fn main() -> std::process::ExitCode {
    roundwise::cli::main()
}
