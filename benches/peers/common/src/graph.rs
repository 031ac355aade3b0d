//! The shaders of the graph case, and what they must compute.

use crate::Result;
use crate::scene::{GRAPH_IMAGE_SIZE, graph_inputs};

/// SPIR-V of pass 0. Binding 0 is the storage image.
pub const FIRST_SHADER: &[u8] = include_bytes!("../shaders/first.spv");
/// SPIR-V of every later pass. Bindings 1 and 2 are the sampled images.
pub const MIX_SHADER: &[u8] = include_bytes!("../shaders/mix.spv");
/// Work groups along each edge of an image.
pub const GROUPS: u32 = GRAPH_IMAGE_SIZE / 8;
/// The size of one image's texels.
pub const IMAGE_BYTES: usize = (GRAPH_IMAGE_SIZE * GRAPH_IMAGE_SIZE * 4) as usize;

/// Compares the last pass's image with the same arithmetic done on the CPU.
pub fn verify(passes: usize, texels: &[u8]) -> Result {
    let expected = last_image(passes);
    let right = expected.iter().zip(texels).filter(|(a, b)| a == b).count();
    if right != IMAGE_BYTES {
        let wrong = IMAGE_BYTES - right;
        return Err(format!("{wrong} of {IMAGE_BYTES} bytes are wrong in the last image").into());
    }
    println!("verified: the image after {passes} passes is right in all {IMAGE_BYTES} bytes");
    Ok(())
}

fn last_image(passes: usize) -> Vec<u8> {
    let edge = GRAPH_IMAGE_SIZE as u8;
    let mut images: Vec<Vec<u8>> = Vec::new();
    for pass in 0..passes {
        images.push(match graph_inputs(pass) {
            None => (0..edge).flat_map(|y| (0..edge).flat_map(move |x| [x, y, x + y, 1])).collect(),
            Some([previous, halfway]) => std::iter::zip(&images[previous], &images[halfway])
                .map(|(&a, &b)| ((3 * u32::from(a) + u32::from(b) + 1) % 251) as u8)
                .collect(),
        });
    }
    images.pop().unwrap_or_default()
}
