//! Turns the game's views into the frame's cameras, now that their targets' sizes are known.

use glam::Mat4;
use stagger_api::{Error, Rect, Result, Size};

use super::packet::FramePacket;
use crate::{Frame, FrameView, Graph, ImageHandle, Target};

#[derive(Default)]
pub(super) struct Cameras {
    /// Each camera of the last submitted frame, by id.
    previous: Vec<(u64, Mat4)>,
    /// Whether the frame has windows, and none of them can be drawn to.
    pub all_windows_hidden: bool,
}

impl Cameras {
    pub fn resolve(&mut self, packet: &FramePacket, graph: &mut Graph, frame: &mut Frame) -> Result {
        let (mut hidden, mut shown) = (false, false);
        let mut open = |target: &Target| -> Result<Option<ImageHandle>> {
            match target {
                Target::Image(image) => {
                    let handle = graph.import_image(image);
                    graph.mark_target(&handle);
                    Ok(Some(handle))
                }
                Target::Window(swapchain) => graph
                    .swapchain(swapchain)
                    .inspect(|image| *(if image.is_some() { &mut shown } else { &mut hidden }) = true),
            }
        };
        // Opened even with no views, so that it is still cleared.
        let default = packet.settings.target.as_ref().map(&mut open).transpose()?;
        for (position, view) in (0..).zip(&packet.views) {
            let named = |error: Error| error.context(format_args!("view {position}"));
            let target = match &view.target {
                Some(target) => open(target).map_err(named)?,
                None => default.ok_or_else(|| {
                    named(Error::misuse(
                        "it has no target; give it one, or the renderer with `RendererBuilder::target`",
                    ))
                })?,
            };
            let Some(target) = target.map(|target| target.mip(0)) else { continue };
            let area = pixels(view.viewport, target.size());
            if area.size.is_empty() {
                continue;
            }
            let id = view.id.unwrap_or(position);
            if frame.views.iter().any(|other| other.id() == id) {
                return Err(named(Error::misuse(format_args!("another view also has the id {id}"))));
            }
            let mut camera =
                FrameView::new(view, &frame.registry, (frame.views.len(), id), area.size, Some(target.with_area(area)))
                    .map_err(named)?;
            if let Some((_, previous)) = self.previous.iter().find(|(other, _)| *other == id) {
                camera.set_previous(*previous);
            }
            frame.views.push(camera);
        }
        self.all_windows_hidden = hidden && !shown;
        graph.check()
    }

    pub fn remember(&mut self, frame: &Frame) {
        self.previous.clear();
        self.previous.extend(frame.cameras().map(|camera| (camera.id(), camera.clip_from_world())));
    }
}

/// Edges are rounded, not sizes, so that neighbouring viewports leave no gap.
fn pixels([left, top, width, height]: [f32; 4], size: Size) -> Rect {
    let edge = |share: f32, side: u32| ((share * side as f32).round() as u32).min(side);
    let (x, y) = (edge(left, size.width), edge(top, size.height));
    Rect::new(
        x,
        y,
        (edge(left + width, size.width).saturating_sub(x), edge(top + height, size.height).saturating_sub(y)),
    )
}
