//! Choosing an image of the graph, and how it is shown.

use egui::{Color32, ComboBox, Rect, Sense, Slider, SliderClamping, Ui, Vec2, pos2};
use stagger_framework::{ImageDesc, Size};

use super::tap::{Link, PREVIEW, Request, channel_layout};

/// In pixels.
const LARGEST_PREVIEW: f32 = 2048.0;

/// An image of the graph, the part of it to show, and how. A part beyond the last is the last.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct ShownImage {
    pub(super) name: Option<String>,
    pub(super) mip: u32,
    pub(super) layer: u32,
    pub(super) sample: u32,
    pub(super) channels: Channels,
    range: Option<[f32; 2]>,
}

/// The channels of a [`ShownImage`]. One alone is shown in grey.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channels {
    /// Red, green and blue, or the only channel.
    #[default]
    Color,
    /// The first.
    Red,
    /// The second.
    Green,
    /// The third.
    Blue,
    /// The fourth.
    Alpha,
}

impl ShownImage {
    /// One of [`Inspector::image_names`](super::Inspector::image_names).
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }

    /// At this mip level.
    pub fn mip(self, mip: u32) -> Self {
        Self { mip, ..self }
    }

    /// At this layer, cube face, or slice of a 3D image.
    pub fn layer(self, layer: u32) -> Self {
        Self { layer, ..self }
    }

    /// At this sample of each pixel.
    pub fn sample(self, sample: u32) -> Self {
        Self { sample, ..self }
    }

    /// With only these channels.
    pub fn channels(self, channels: Channels) -> Self {
        Self { channels, ..self }
    }

    /// With these values as black and white. The default is 0 to 1, or to the largest integer of the format.
    pub fn range(self, black: f32, white: f32) -> Self {
        Self { range: Some([black, white]), ..self }
    }

    pub(super) fn range_for(&self, desc: &ImageDesc) -> [f32; 2] {
        self.range.unwrap_or_else(|| [0.0, full_scale(desc)])
    }
}

fn full_scale(desc: &ImageDesc) -> f32 {
    if !desc.is_integer() {
        return 1.0;
    }
    let (layout, is_signed) = channel_layout(desc.format());
    let bits = layout.split(char::is_alphabetic).filter_map(|digits| digits.parse::<i32>().ok()).max().unwrap_or(8);
    2f32.powi(bits - i32::from(is_signed)) - 1.0
}

pub(super) fn ui(ui: &mut Ui, shown: &mut ShownImage, link: &Link) {
    let (images, problem) = {
        let shared = link.lock();
        (shared.images.clone(), shared.problem.clone())
    };
    let list = ComboBox::from_id_salt("image").width(ui.available_width()).height(400.0);
    list.selected_text(shown.name.as_deref().unwrap_or("Choose an image")).show_ui(ui, |ui| {
        for (name, _) in &images {
            if ui.selectable_label(shown.name.as_ref() == Some(name), name).clicked() {
                *shown = ShownImage::new(name);
            }
        }
    });
    let desc = images.iter().find(|(name, _)| shown.name.as_ref() == Some(name)).map(|(_, desc)| desc);
    let mut size = Size::new(1, 1);
    if let Some(desc) = desc {
        ui.label(format!("{}, {:?}", desc.size(), desc.format()));
        controls(ui, shown, desc);
        let texels = Vec2::from(desc.rendered_size(shown.mip).to_f32()).max(Vec2::splat(1.0));
        let pixels_per_point = ui.ctx().pixels_per_point();
        let side = (ui.available_width() * pixels_per_point).clamp(1.0, LARGEST_PREVIEW);
        let pixels = (texels * side / texels.max_elem()).floor().max(Vec2::splat(1.0));
        size = Size::new(pixels.x as u32, pixels.y as u32);
        if problem.is_none() {
            let (rect, _) = ui.allocate_exact_size(pixels / pixels_per_point, Sense::hover());
            // On whole pixels, so that filtering leaves it sharp.
            let rect = Rect::from_min_size((rect.min * pixels_per_point).round(), pixels) / pixels_per_point;
            ui.painter().image(PREVIEW, rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
        }
    }
    if let Some(problem) = problem {
        ui.colored_label(ui.visuals().warn_fg_color, problem);
    }
    link.lock().request = Some(Request { shown: shown.clone(), size });
}

fn controls(ui: &mut Ui, shown: &mut ShownImage, desc: &ImageDesc) {
    ui.spacing_mut().slider_width = (ui.available_width() - 140.0).max(60.0);
    let layers = if desc.depth() > 1 { ("slice", desc.depth()) } else { ("layer", desc.layers()) };
    for (part, (name, count)) in [
        (&mut shown.mip, ("mip", desc.mips())),
        (&mut shown.layer, layers),
        (&mut shown.sample, ("sample", desc.samples())),
    ] {
        *part = (*part).min(count.saturating_sub(1));
        if count > 1 {
            ui.add(Slider::new(part, 0..=count - 1).text(name));
        }
    }

    let [mut black, mut white] = shown.range_for(desc);
    let whites = if desc.is_integer() { 1.0..=full_scale(desc) } else { 1e-3..=1e4 };
    let slider = Slider::new(&mut white, whites).logarithmic(true).clamping(SliderClamping::Never);
    let mut changed = ui.add(slider.text("white")).changed();
    let reach = white.abs().max(f32::MIN_POSITIVE);
    changed |= ui.add(Slider::new(&mut black, -reach..=reach).clamping(SliderClamping::Never).text("black")).changed();
    if changed {
        shown.range = Some([black, white]);
    }

    ui.horizontal(|ui| {
        use Channels::{Alpha, Blue, Color, Green, Red};
        for (channels, name) in [(Color, "RGB"), (Red, "R"), (Green, "G"), (Blue, "B"), (Alpha, "A")] {
            ui.selectable_value(&mut shown.channels, channels, name);
        }
    });
}
