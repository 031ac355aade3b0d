//! Compute only: a shader fills a buffer with the Mandelbrot set, and the host reads it back.

use stagger_framework::{Device, GraphRunner, Result, Size};

use crate::shaders::{MANDELBROT_COMP, mandelbrot_comp};

/// Runs one dispatch, and returns the buffer.
pub fn render(device: &Device, Size { width, height }: Size) -> Result<Vec<u8>> {
    let readback = GraphRunner::new(device, 1)?.run(|graph| {
        let mut pixels = graph.buffer("pixels", u64::from(width) * u64::from(height) * 4);
        graph
            .compute("mandelbrot")
            .overwrite(mandelbrot_comp::PIXELS, &mut pixels)
            .push(&[width, height])
            .dispatch_threads(&MANDELBROT_COMP, [width, height, 1]);
        graph.read_buffer(&pixels)
    })?;
    // A game would go on with its frame until `readback.is_ready()`.
    readback.wait()
}
