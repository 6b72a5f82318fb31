//! A thin binding of `riskmodel` for R. Every call is a job on other threads, which R waits for in
//! short turns. So Ctrl-C is R's own, and neither an interrupt nor a panic crosses the boundary.

#![cfg(feature = "r")]

mod columns;
mod requests;

use std::panic::AssertUnwindSafe;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use riskmodel::Monitor;
use riskmodel::internal::with_r_arguments;
use savvy::{ListSexp, NullSexp, OwnedListSexp, OwnedStringSexp, Sexp, savvy};

use self::columns::Input;
use self::requests::Answer;

const TURN: Duration = Duration::from_millis(100);

struct Running {
    answer: Receiver<Result<Answer, String>>,
    monitor: Arc<Monitor>,
    /// The share of the current task that is done.
    progress: Arc<Mutex<f64>>,
}

#[savvy]
struct Job(AssertUnwindSafe<Running>);

impl Drop for Job {
    fn drop(&mut self) {
        self.0.monitor.cancel();
    }
}

/// `request` is JSON, `model` the text of a model's file or empty, and `threads` 0 for all cores.
#[savvy]
fn start(request: &str, model: &str, columns: ListSexp, threads: i32) -> savvy::Result<Job> {
    let inputs = columns
        .iter()
        .map(|(name, column)| Input::new(name, column))
        .collect::<savvy::Result<Vec<_>>>()?;
    let (request, model, progress) =
        (request.to_owned(), model.to_owned(), Arc::new(Mutex::new(0.0)));
    let shared = progress.clone();
    let monitor = Arc::new(Monitor::default().on_progress(move |own| {
        *shared.lock().unwrap_or_else(PoisonError::into_inner) = own.done as f64 / own.total as f64;
    }));
    // A pool of its own, since rayon's global one would not survive a fork by mclapply.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.max(0) as usize).build()?;
    let ((sender, answer), watched) = (channel(), monitor.clone());
    std::thread::Builder::new().spawn(move || {
        let answer = pool.install(|| requests::answer(&request, &model, inputs, &watched));
        // Nobody listens after an interrupt.
        sender.send(answer.map_err(|error| error.to_string())).ok();
    })?;
    Ok(Job(AssertUnwindSafe(Running { answer, monitor, progress })))
}

/// The share that is done, or at the end a list of `warnings` and either an `error` or the answer.
#[savvy]
fn wait(job: &Job) -> savvy::Result<Sexp> {
    let answer = match job.0.answer.recv_timeout(TURN) {
        Ok(answer) => answer,
        Err(RecvTimeoutError::Disconnected) => Err("the library failed; please report this".into()),
        Err(RecvTimeoutError::Timeout) => {
            let share = *job.0.progress.lock().unwrap_or_else(PoisonError::into_inner);
            return share.try_into();
        }
    };
    let warnings = job.0.monitor.take_warnings();
    let warnings =
        Vec::from_iter(warnings.iter().map(|warning| with_r_arguments(&warning.to_string())));
    let mut list = OwnedListSexp::new(3, true)?;
    list.set_name_and_value(0, "warnings", OwnedStringSexp::try_from_slice(warnings)?)?;
    match answer {
        Ok(Answer { json, columns }) => {
            list.set_name_and_value(
                1,
                "json",
                OwnedStringSexp::try_from_scalar(json.to_string())?,
            )?;
            list.set_name_and_value(2, "columns", columns::to_list(columns)?)?;
        }
        Err(error) => list.set_name_and_value(
            1,
            "error",
            OwnedStringSexp::try_from_scalar(with_r_arguments(&error))?,
        )?,
    }
    list.into()
}

#[savvy]
fn cancel(job: &Job) -> savvy::Result<Sexp> {
    job.0.monitor.cancel();
    Ok(NullSexp.into())
}
