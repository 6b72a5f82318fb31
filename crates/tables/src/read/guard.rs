//! Other people's decoders panic on some damaged files. That is an error here, and prints nothing.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::{Error, Result};

thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });

pub(super) fn damaged(file: &str, format: &str, cause: impl std::fmt::Display) -> Error {
    Error::at(file, format!("cannot read it as {format}: {cause}; save it again, or as CSV"))
}

pub(super) fn against_panics<T>(
    file: &str,
    format: &str,
    read: impl FnOnce() -> Result<T>,
) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |report| {
            if !IS_GUARDED.get() {
                usual(report);
            }
        }));
    });
    let outer = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_GUARDED.set(outer);
    outcome.unwrap_or_else(|_| Err(damaged(file, format, "it is damaged")))
}
