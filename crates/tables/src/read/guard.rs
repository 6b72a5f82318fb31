//! Other people's decoders panic on some damaged files. That is an error here.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });

#[cfg(any(feature = "parquet", feature = "statistical", feature = "xlsx"))]
pub(super) fn damaged(file: &str, format: &str, cause: impl std::fmt::Display) -> crate::Error {
    crate::Error::at(file, format!("cannot read it as {format}: {cause}; save it again, or as CSV"))
}

/// Keeps the panics that are turned into errors off standard error, for the whole process.
///
/// That is a program's choice, so no library calls this.
pub fn silence_caught_panics() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |report| {
            if !IS_GUARDED.get() {
                usual(report);
            }
        }));
    });
}

#[cfg(any(feature = "parquet", feature = "statistical", feature = "xlsx"))]
pub(super) fn against_panics<T>(
    file: &str,
    format: &str,
    read: impl FnOnce() -> crate::Result<T>,
) -> crate::Result<T> {
    let outer = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(read));
    IS_GUARDED.set(outer);
    outcome.unwrap_or_else(|_| Err(damaged(file, format, "it is damaged")))
}
