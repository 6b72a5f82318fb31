fn main() -> std::process::ExitCode {
    runkit::exit_code(sims::run(std::env::args_os()))
}
