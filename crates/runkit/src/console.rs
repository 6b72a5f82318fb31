use std::fmt::Display;
use std::io::{self, ErrorKind, Read, Write};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Writes results to standard output. A reader that has gone away is no error.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    print_from(text.as_ref())
}

pub(crate) fn print_from(mut text: impl Read) -> Result<()> {
    let mut output = io::stdout().lock();
    match io::copy(&mut text, &mut output).and_then(|_| output.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

fn tell(kind: &str, message: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// Writes a warning to standard error.
pub fn warn(message: impl Display) {
    tell("warning", message);
}

/// Reports an error and turns it into exit code 2.
pub fn exit_code(outcome: Result<ExitCode>) -> ExitCode {
    outcome.unwrap_or_else(|error| {
        tell("error", format!("{error:#}").trim_end());
        ExitCode::from(2)
    })
}

/// A bar on standard error, drawn only if that is a terminal, and cleared when dropped.
pub fn progress_bar(length: usize, what: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} {elapsed}");
    let bar =
        ProgressBar::new(length as u64).with_message(what).with_finish(ProgressFinish::AndClear);
    bar.with_style(style.expect("the template is valid"))
}

/// Applies `--threads`. Without it, every core is used.
pub fn use_threads(threads: Option<usize>) -> Result<()> {
    let Some(threads) = threads else { return Ok(()) };
    ensure!((1..=1_024).contains(&threads), "--threads: {threads} is not from 1 to 1024");
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global().context("--threads")
}
