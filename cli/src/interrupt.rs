//! Ctrl-C, SIGTERM and a closed terminal ask the command to finish, so that files stay whole and the bridge is stopped.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::sleep;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

/// A signal this long after the first ends the program at once. Tools such as `timeout` send two together.
const PATIENCE: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(100);

/// The flag that the signals set. The first call takes them over.
pub fn flag() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    Arc::clone(FLAG.get_or_init(|| {
        let flag = Arc::default();
        if let Err(error) = take_over(Arc::clone(&flag)) {
            eprintln!("warning: Ctrl-C will not stop the bridge: {error}");
        }
        flag
    }))
}

fn take_over(flag: Arc<AtomicBool>) -> io::Result<()> {
    let overdue = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&overdue))?;
        signal_hook::flag::register(signal, Arc::clone(&flag))?;
    }
    // Under `nohup` none of the three is a terminal, and the signal must stay ignored.
    if io::stdin().is_terminal() || io::stdout().is_terminal() || io::stderr().is_terminal() {
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGHUP, Arc::clone(&flag))?;
    }
    std::thread::spawn(move || {
        while !flag.load(Ordering::Relaxed) {
            sleep(POLL);
        }
        sleep(PATIENCE);
        overdue.store(true, Ordering::Relaxed);
    });
    Ok(())
}
