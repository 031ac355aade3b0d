//! A device that fails its test on any validation error.

use std::{
    fmt,
    ops::Deref,
    sync::atomic::Ordering::SeqCst,
    thread,
    time::{Duration, Instant},
};

use stagger_api::{Device, ValidationLog};

use crate::{Counters, Driver, Faults, TestDeviceBuilder};

/// How long a thread that is winding down may keep its clone of the device.
const GRACE: Duration = Duration::from_secs(3);
const ERRORS_SHOWN: usize = 8;

/// A headless [`Device`] under synchronization validation.
///
/// Dropping it destroys the device and panics if validation reported an error, a leaked object
/// included. It also panics if a clone of the device is still alive, since leaks would then go
/// unseen: declare it before whatever uses it, and last in a struct.
///
/// The first one sets the Vulkan loader's environment variables for the process, so make it
/// before any other use of Vulkan.
pub struct TestDevice {
    // Fields drop in order: the verdict comes after the device's destruction.
    device: Device,
    verdict: Verdict,
}

struct Verdict {
    log: ValidationLog,
    faults: Faults,
    validated: bool,
    place: String,
}

impl TestDevice {
    /// A device with one queue. Panics if the driver or the validation layer is missing.
    #[track_caller]
    pub fn new(driver: Driver) -> Self {
        Self::builder(driver).build()
    }

    /// Starts from what [`new`](Self::new) gives.
    pub fn builder(driver: Driver) -> TestDeviceBuilder {
        TestDeviceBuilder::new(Some(driver))
    }

    /// Starts from the best real GPU, with its own queues and memory.
    pub fn real_gpu() -> TestDeviceBuilder {
        TestDeviceBuilder::new(None)
    }

    pub(crate) fn adopt(device: Device, faults: Faults, validated: bool, place: String) -> Self {
        let log = device.validation_log();
        Self { device, verdict: Verdict { log, faults, validated, place } }
    }

    /// Arms failures.
    pub fn faults(&self) -> &Faults {
        &self.verdict.faults
    }

    /// The counts as they stand now.
    pub fn counters(&self) -> Counters {
        Counters::read(&self.verdict.faults.0)
    }

    /// The validation errors so far, which then no longer fail the test.
    #[must_use = "assert on the errors that were expected"]
    pub fn take_errors(&self) -> Vec<String> {
        self.verdict.log.take()
    }
}

impl Deref for TestDevice {
    type Target = Device;

    fn deref(&self) -> &Device {
        &self.device
    }
}

impl fmt::Debug for TestDevice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TestDevice on {}", self.verdict.place)
    }
}

impl Verdict {
    fn device_is_gone(&self) -> bool {
        let start = Instant::now();
        while self.faults.0.devices.load(SeqCst) > 0 {
            if start.elapsed() > GRACE {
                return false;
            }
            thread::sleep(Duration::from_millis(1));
        }
        true
    }
}

impl Drop for Verdict {
    fn drop(&mut self) {
        let settled = !self.validated || thread::panicking() || self.device_is_gone();
        let errors = self.log.take();
        if !errors.is_empty() {
            let shown = errors[..errors.len().min(ERRORS_SHOWN)].join("\n\n");
            let report = format!("{} validation error(s) on {}:\n\n{shown}", errors.len(), self.place);
            if !thread::panicking() {
                panic!("{report}");
            }
            // A second panic would abort, and these often explain the first.
            eprintln!("{report}");
        }
        assert!(
            settled,
            "the device on {} outlives its TestDevice, so leaks cannot be checked: drop its \
             clones and resources first. {:?}",
            self.place,
            Counters::read(&self.faults.0),
        );
    }
}
