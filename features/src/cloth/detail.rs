//! Chooses the cloths that get full detail.

use stagger_framework::{FrameView, ObjectTable, Prepare};

use super::body::Body;

/// A cloth keeps full detail until another is this much more important, so that near ties do not flicker.
const INCUMBENCY: f32 = 1.2;

#[derive(Default)]
pub(super) struct Ranking {
    /// Importance, priority and index.
    cloths: Vec<(f32, f32, usize)>,
}

impl Ranking {
    /// Gives full detail to the `count` most important. Those that no camera sees follow, by priority.
    pub fn assign(&mut self, bodies: &mut ObjectTable<Body>, frame: &Prepare<'_>, count: usize) {
        self.cloths.clear();
        self.cloths.extend(bodies.iter().map(|(id, body)| {
            let cameras = frame.views().filter(|view| view.is_camera() && frame.visible(view).contains(id.index()));
            let pixels = cameras.map(|view| size_on_screen(body, view)).fold(0.0, f32::max);
            let bonus = if body.has_full_detail { INCUMBENCY } else { 1.0 };
            (pixels * body.priority * bonus, body.priority, id.index())
        }));
        if count < self.cloths.len() {
            self.cloths.select_nth_unstable_by(count, |a, b| {
                b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)).then(a.2.cmp(&b.2))
            });
        }
        for (rank, (.., index)) in self.cloths.iter().enumerate() {
            if let Some(body) = bodies.at_mut(*index) {
                body.has_full_detail = rank < count;
            }
        }
    }
}

/// The pixels that its diagonal would span, face on.
fn size_on_screen(body: &Body, view: &FrameView) -> f32 {
    let radius = body.weave.sheet.size.length() / 2.0;
    let distance = if view.is_orthographic() { 1.0 } else { view.position().distance(body.middle).max(radius) };
    radius / distance * view.clip_from_view().y_axis.y.abs() * view.size().height as f32
}
