fn main() -> std::process::ExitCode {
    runkit::exit_code(figures::run(std::env::args_os()))
}
