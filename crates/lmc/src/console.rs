use std::sync::{Arc, Mutex, PoisonError};

use indicatif::ProgressBar;
use riskmodel::{Monitor, Progress};

/// Sends warnings to standard error, above the bar of whatever task is running.
pub(crate) fn monitor() -> Monitor {
    let shown = Arc::new(Mutex::new(None::<ProgressBar>));
    let beneath = shown.clone();
    Monitor::default()
        .on_warning(move |warning| match &*beneath.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(bar) => bar.suspend(|| runkit::warn(warning)),
            None => runkit::warn(warning),
        })
        .on_progress(move |Progress { task, done, total, .. }| {
            let mut bar = shown.lock().unwrap_or_else(PoisonError::into_inner);
            bar.get_or_insert_with(|| runkit::progress_bar(total, task)).set_position(done as u64);
            if done == total {
                *bar = None;
            }
        })
}
