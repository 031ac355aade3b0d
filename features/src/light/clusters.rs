//! Assigns lights to the clusters of a view.
//!
//! A cluster is where a column, a row and a depth slice meet. Each of those slabs has a bit for
//! every light that touches it, and a shader ANDs its three. So 32³ clusters take 96 masks, and
//! none can overflow.

use glam::{Mat4, Vec3, Vec4, Vec4Swizzles};
use stagger_framework::FrameView;

const SLABS: usize = 32;

/// The words in each mask.
pub(super) fn words(lights: usize) -> usize {
    lights.div_ceil(32)
}

/// Fills `masks` from the lights' bounding spheres, and returns the shader's `slab_from_world`.
pub(super) fn assign(view: &FrameView, spheres: &[(Vec3, f32)], masks: &mut Vec<u32>) -> Mat4 {
    let clip = view.clip_from_world();
    let from_near = -view.view_from_world().row(2) - Vec4::W * view.near();
    // The last slice starts before the farthest centre, and has no end.
    let reach = (spheres.iter().filter(|(_, radius)| radius.is_finite()))
        .map(|(center, _)| from_near.dot(center.extend(1.0)))
        .fold(1e-6, f32::max);
    let depth = from_near / reach.min(view.far() - view.near()).min(1e9);

    // The outer planes stand a pixel off the screen, where jitter can look.
    let across = |row: Vec4, pixels: f32| {
        planes(|share| {
            let edge = share * 2.0 - 1.0;
            row - clip.row(3) * if edge.abs() == 1.0 { edge * (1.0 + 2.0 / pixels) } else { edge }
        })
    };
    let [width, height] = view.rendered_size().to_f32();
    let slices = planes(|share| depth - Vec4::W * (share * share));
    let axes = [across(clip.row(0), width), across(clip.row(1), height), slices];

    let words = words(spheres.len());
    masks.clear();
    masks.resize((3 * SLABS * words).max(1), 0);
    for (light, (center, radius)) in spheres.iter().enumerate() {
        for (axis, planes) in axes.iter().enumerate() {
            let distances = planes.map(|plane| plane.dot(center.extend(1.0)));
            for slab in (0..SLABS).filter(|&slab| distances[slab] >= -radius && distances[slab + 1] <= *radius) {
                masks[(axis * SLABS + slab) * words + light / 32] |= 1 << (light % 32);
            }
        }
    }
    Mat4::from_cols(clip.row(0), clip.row(1), depth, clip.row(3)).transpose()
}

/// The planes between the slabs of one axis, scaled to give distances.
fn planes(at_share: impl Fn(f32) -> Vec4) -> [Vec4; SLABS + 1] {
    std::array::from_fn(|index| {
        let plane = at_share(index as f32 / SLABS as f32);
        plane / plane.xyz().length()
    })
}
