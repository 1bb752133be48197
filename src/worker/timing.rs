//! With `AIRCUT_TIMING` set, the window says how long its work takes. `benches/window` reads that.

use std::io::Write;
use std::sync::LazyLock;
use std::time::Instant;

static IS_WANTED: LazyLock<bool> = LazyLock::new(|| std::env::var_os("AIRCUT_TIMING").is_some());

/// Writes a line to standard error: `what`, and the milliseconds that it took.
pub(crate) fn note_time(what: &str, since: Instant) {
    if *IS_WANTED {
        let line = format!("{what} {:.2}\n", since.elapsed().as_secs_f64() * 1000.0);
        let _ = std::io::stderr().write_all(line.as_bytes());
    }
}
