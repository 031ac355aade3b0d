//! Data on its way back from the GPU.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bytemuck::Pod;

use super::GpuFrame;
use crate::error::ensure;
use crate::resource::Location;
use crate::{Buffer, Error, Result};

/// Bytes that a frame copies to the host. Clones share them, and any thread may ask.
#[derive(Clone, Debug)]
pub struct Readback(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    buffer: Buffer,
    serial: u64,
    submitted: AtomicBool,
}

impl Readback {
    /// Host memory for `size` bytes that `frame` will write. A render graph does this for you.
    pub fn new(frame: &GpuFrame, name: &str, size: u64) -> Result<Self> {
        let buffer = Buffer::new(frame.device().core(), name, size, Location::Readback)?;
        Ok(Self(Arc::new(Inner { buffer, serial: frame.serial(), submitted: AtomicBool::new(false) })))
    }

    /// The buffer to copy into, in that frame only, followed by a barrier to the host stage.
    pub fn buffer(&self) -> &Buffer {
        &self.0.buffer
    }

    /// Says that the copy has been submitted. Without it, the frame counts as failed.
    pub fn mark_submitted(&self) {
        self.0.submitted.store(true, Ordering::Release);
    }

    /// Whether [`Readback::wait`] would return at once.
    pub fn is_ready(&self) -> bool {
        self.0.buffer.core().has_finished(self.0.serial).unwrap_or(true)
    }

    /// Waits for the frame to finish, and returns the data: an image's rows are tightly packed.
    pub fn wait<T: Pod>(&self) -> Result<Vec<T>> {
        let buffer = &self.0.buffer;
        let name = buffer.name();
        buffer
            .core()
            .wait_for_work(self.0.serial)
            .map_err(|error| error.context(format_args!("reading back `{name}`")))?;
        if !self.0.submitted.load(Ordering::Acquire) {
            return Err(Error::other(format_args!("`{name}` was not read back, because its frame failed")));
        }
        let (size, item) = (buffer.size() as usize, size_of::<T>());
        ensure!(
            item > 0 && size.is_multiple_of(item),
            "the {size} bytes of `{name}` are no whole number of {item}-byte values"
        );
        let mut values = vec![T::zeroed(); size / item];
        // SAFETY: the memory is mapped and coherent, and the frame that wrote it has finished.
        let bytes = unsafe { std::slice::from_raw_parts(buffer.mapped()?, size) };
        bytemuck::cast_slice_mut(&mut values).copy_from_slice(bytes);
        Ok(values)
    }
}
