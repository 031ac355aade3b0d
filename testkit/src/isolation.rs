//! Runs a test's body away from the rest: on a watched thread, or in a process of its own.

use std::{
    env, panic,
    process::Command,
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

/// Names the one test that a process was started for.
const ALONE: &str = "STAGGER_TEST_ALONE";
/// Shows that the body ran. A filter that matches no test also exits with success.
const FINISHED: &str = "stagger-testkit: the body finished";

/// Runs `work` on another thread, and fails the test if it has not returned within `limit`.
///
/// The limit is there to catch hangs, so make it generous. A hung thread is left behind.
#[track_caller]
pub fn watchdog<T: Send + 'static>(limit: Duration, work: impl FnOnce() -> T + Send + 'static) -> T {
    let (running, ended) = mpsc::channel::<()>();
    let name = thread::current().name().unwrap_or("watched").to_owned();
    let worker = thread::Builder::new().name(name).spawn(move || {
        let _running = running;
        work()
    });
    let worker = worker.expect("cannot start the watched thread");
    if ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
        panic!("hung: still running after {limit:?}");
    }
    worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
}

/// Runs `body` in a process where no other test runs, so that process-wide counts are its own.
///
/// It starts the test program again for the calling test alone. Make it the whole of a `#[test]`
/// function, since code around it runs in both processes.
#[track_caller]
pub fn alone(body: impl FnOnce()) {
    let current = thread::current();
    let test = current.name().filter(|&name| name != "main");
    let Some(test) = test else {
        // A program with its own `main`, such as a doc test, has no other tests to avoid.
        return body();
    };
    if env::var_os(ALONE).is_some_and(|name| name == test) {
        // The harness's own thread allocates just after it has started this one.
        thread::sleep(Duration::from_millis(20));
        body();
        println!("{FINISHED}");
        return;
    }
    let program = env::current_exe().expect("cannot find the test program");
    let output = Command::new(program)
        .args([test, "--exact", "--include-ignored", "--nocapture", "--test-threads=1"])
        .env(ALONE, test)
        .output()
        .expect("cannot start the test program again");
    let printed = String::from_utf8_lossy(&output.stdout);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && printed.contains(FINISHED),
        "`{test}` did not pass in its own process ({}):\n{printed}{errors}",
        output.status,
    );
    print!("{printed}{errors}");
}
