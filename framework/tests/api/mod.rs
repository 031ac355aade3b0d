//! The device layer, used directly.

mod devices;
mod lifetimes;
mod misuse;
mod pipelines;
mod uploads;

use stagger_framework::api::*;

use crate::frame::scene::{PATIENCE, assert_fails};
use crate::support::shader;

/// Frames of one command list each.
struct Frames {
    pacer: FramePacer,
    recorder: Recorder,
}

impl Frames {
    fn new(device: &Device) -> Self {
        Self { pacer: FramePacer::new(device, 2).unwrap(), recorder: Recorder::new(device) }
    }

    fn run<T>(&mut self, record: impl FnOnce(&GpuFrame, &mut Recording) -> Result<T>) -> Result<(T, CommandCounts)> {
        let frame = self.pacer.begin()?;
        let mut recording = self.recorder.record(&frame, Queue::Graphics)?;
        let value = record(&frame, &mut recording)?;
        let list = recording.finish()?;
        let counts = list.counts();
        frame.submitter()?.submit(Queue::Graphics, Submission::default().run(list))?;
        Ok((value, counts))
    }

    /// Lends `record` a buffer of `size` bytes to fill.
    fn start_reading(&mut self, size: u64, record: impl FnOnce(&mut Recording, &Buffer) -> Result) -> Readback {
        let outcome = self.run(|frame, recording| {
            let readback = Readback::new(frame, "result", size)?;
            record(recording, readback.buffer())?;
            let host = Scope::new(vk::PipelineStageFlags2::HOST, vk::AccessFlags2::HOST_READ);
            recording.barriers(|barriers| _ = barriers.global(Scope::ALL, host))?;
            Ok(readback)
        });
        let readback = outcome.unwrap().0;
        readback.mark_submitted();
        readback
    }

    fn read(&mut self, words: u64, record: impl FnOnce(&mut Recording, &Buffer) -> Result) -> Vec<u32> {
        self.start_reading(words * 4, record).wait().unwrap()
    }
}

/// A compute shader that stores a `uint` in the buffer at binding 0.
fn storing(declarations: &str, value: &str) -> &'static Shader {
    let text = format!("layout(binding = 0) writeonly buffer Out {{ uint result; }}; {declarations}");
    shader("store.comp", &format!("{text} void main() {{ result = {value}; }}"))
}
