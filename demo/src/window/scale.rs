//! Trades resolution for frame rate.

const LEAST: f32 = 0.25;
/// The frame times, in seconds, between which the scale is left alone. Both are above one refresh
/// of a 30 Hz display, so waiting for the display never lowers it.
const COMFORTABLE: std::ops::Range<f32> = 0.04..0.07;

/// The share of the window's width and height to render.
pub struct RenderScale {
    scale: f32,
    /// The latest frame times. Their median ignores a single stall, such as a pipeline compiling.
    recent: [f32; 3],
    count: usize,
}

impl RenderScale {
    pub fn new(scale: f32) -> Self {
        Self { scale, recent: [0.0; 3], count: 0 }
    }

    pub fn get(&self) -> f32 {
        self.scale
    }

    pub fn frame_took(&mut self, seconds: f32) {
        self.recent[self.count] = seconds;
        self.count = (self.count + 1) % self.recent.len();
        if self.count > 0 {
            return;
        }
        self.recent.sort_by(f32::total_cmp);
        let time = self.recent[1];
        if !COMFORTABLE.contains(&time) {
            // Cost goes with the area. Steps are small, since frames in flight still have the old scale.
            let change = (COMFORTABLE.start.midpoint(COMFORTABLE.end) / time).sqrt().clamp(0.8, 1.1);
            self.scale = (self.scale * change).clamp(LEAST, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settled(start: f32, mut time_at_full_size: impl FnMut(u32) -> f32) -> f32 {
        let mut scale = RenderScale::new(start);
        (0..90).for_each(|frame| scale.frame_took(time_at_full_size(frame) * scale.get().powi(2)));
        scale.get()
    }

    #[test]
    fn the_scale_settles_where_frames_are_quick_enough() {
        assert_eq!(settled(0.5, |_| 1.0 / 60.0), 1.0);
        assert!(COMFORTABLE.contains(&(0.3 * settled(1.0, |_| 0.3).powi(2))));
        assert_eq!(settled(1.0, |_| 10.0), LEAST);
    }

    #[test]
    fn a_single_stall_changes_nothing() {
        assert_eq!(settled(1.0, |frame| if frame == 88 { 2.0 } else { 0.016 }), 1.0);
    }
}
