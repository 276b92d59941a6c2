//! Running another crate's parser, which may panic on a damaged file.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::{Parsed, Remark};

thread_local!(static IS_PARSING: Cell<bool> = const { Cell::new(false) });

/// Turns a panic of `parse` into the given fault, and prints nothing of it.
pub fn contained<T>(parse: impl FnOnce() -> Parsed<T>, fault: Remark) -> Parsed<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_PARSING.get() {
                report(panic);
            }
        }));
    });
    IS_PARSING.set(true);
    let parsed = panic::catch_unwind(AssertUnwindSafe(parse));
    IS_PARSING.set(false);
    parsed.unwrap_or(Err(fault))
}
