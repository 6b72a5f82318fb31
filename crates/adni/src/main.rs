fn main() -> std::process::ExitCode {
    runkit::exit_code(adni::run(std::env::args_os()))
}
