fn main() -> std::process::ExitCode {
    runkit::exit_code(lmc::run(std::env::args_os()))
}
