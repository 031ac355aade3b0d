//! A run with no window, in which nothing depends on the clock.

use stagger_framework::{Device, Result};

use crate::trace::Trace;
use crate::{Demo, Options, outputs};

/// Enough for temporal anti-aliasing to settle.
const DEFAULT_FRAMES: u64 = 8;

pub fn run(device: &Device, options: &Options, trace: Option<&Trace>) -> Result {
    let picture = outputs::picture_target(device, options.size())?;
    let mut demo = Demo::new(device, options, &picture)?;
    demo.wait_until_loaded()?;
    for _ in 0..options.frames.unwrap_or(DEFAULT_FRAMES) {
        demo.frame(Demo::STEP)?;
        if let Some(trace) = trace {
            trace.add_passes(demo.renderer().pass_times());
        }
    }
    outputs::save_records(&mut demo, options, trace)?;
    options.out.as_ref().map_or(Ok(()), |file| outputs::save_picture(device, &picture, file))
}
