//! Ctrl-C, SIGTERM and SIGHUP ask the command to finish, so that files stay whole and the bridge is stopped.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// A signal this long after the first ends the program at once. Tools such as `timeout` send two together.
const PATIENCE: Duration = Duration::from_secs(2);
const KILLED_BY_SIGINT: i32 = 130;

/// The flag that the signals set. The first call takes them over.
pub fn flag() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    Arc::clone(FLAG.get_or_init(|| {
        let flag = Arc::new(AtomicBool::new(false));
        let (to_set, mut first) = (Arc::clone(&flag), None);
        let handler = move || {
            if first.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                std::process::exit(KILLED_BY_SIGINT);
            }
            to_set.store(true, Ordering::Relaxed);
        };
        if let Err(error) = ctrlc::set_handler(handler) {
            eprintln!("warning: Ctrl-C will not stop the bridge: {error}");
        }
        flag
    }))
}
