use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::limits::{Limits, within};
use crate::model::error::Result;
use crate::model::{ModelError, ModelErrorKind};

const MAX_WARNINGS: usize = 200;
/// A probe of the allocator asks for this much extra, to cover the small requests that follow.
const PROBE_AHEAD_BYTES: u64 = 16 << 20;

/// What a load shares with the thread that waits for it.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    fraction: AtomicU32,
    cancelled: AtomicBool,
}

impl Progress {
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.fraction.load(Relaxed))
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}

#[derive(Clone, Copy)]
pub(super) enum Stage {
    Buffers,
    Images,
    Meshes,
    Animations,
}

/// The running state of one load: memory spent, warnings and progress.
pub(super) struct Job<'a> {
    pub limits: &'a Limits,
    progress: &'a Progress,
    spent: u64,
    /// How far `spent` may rise before the next probe.
    probed: u64,
    warnings: Vec<String>,
}

impl<'a> Job<'a> {
    pub fn new(limits: &'a Limits, progress: &'a Progress) -> Self {
        Self { limits, progress, spent: 0, probed: PROBE_AHEAD_BYTES, warnings: Vec::new() }
    }

    /// Counts memory that is about to be allocated.
    pub fn spend(&mut self, bytes: u64, what: &str) -> Result<()> {
        self.spend_with_scratch(bytes, 0, what)
    }

    /// `scratch` is needed as well, but is freed before the next request.
    pub fn spend_with_scratch(&mut self, bytes: u64, scratch: u64, what: &str) -> Result<()> {
        let needed = bytes.saturating_add(scratch);
        let peak = self.spent.saturating_add(needed);
        within(peak, "bytes of memory", self.limits.memory_bytes, "memory_bytes").map_err(|error| error.at(what))?;
        if peak > self.probed {
            if !can_allocate(needed.saturating_add(PROBE_AHEAD_BYTES)) {
                let cause = format_args!("{what}: {peak} bytes is more memory than this process can get");
                return Err(ModelError::new(ModelErrorKind::Limit, cause));
            }
            self.probed = peak.saturating_add(PROBE_AHEAD_BYTES);
        }
        self.spent = self.spent.saturating_add(bytes);
        Ok(())
    }

    pub fn warn(&mut self, warning: impl std::fmt::Display) {
        if self.warnings.len() < MAX_WARNINGS {
            let warning = warning.to_string();
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        } else if self.warnings.len() == MAX_WARNINGS {
            self.warnings.push("further warnings are left out".into());
        }
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// Reports progress, and fails if nobody waits for the model any more.
    pub fn step(&self, stage: Stage, done: usize, count: usize) -> Result<()> {
        let (start, end) = match stage {
            Stage::Buffers => (0.05, 0.15),
            Stage::Images => (0.15, 0.65),
            Stage::Meshes => (0.65, 0.95),
            Stage::Animations => (0.95, 1.0),
        };
        let fraction: f64 = start + (end - start) * done as f64 / count as f64;
        self.progress.fraction.store((fraction as f32).to_bits(), Relaxed);
        if self.progress.cancelled.load(Relaxed) {
            return Err(ModelError::new(ModelErrorKind::Io, "the load was cancelled"));
        }
        Ok(())
    }
}

/// A failed allocation aborts the process, so a large need is tried first. The pages are never touched.
fn can_allocate(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&mut probe);
    granted
}
