//! Raster passes.

use std::ops::Range;

use stagger_api::{Depth, Error, RasterDesc, Rect, Result, Scope, Shader, vk};
use vk::{AccessFlags2 as Flags, ImageLayout as Layout, PipelineStageFlags2 as Stages};

use super::pass::{OpenPass, PassBuilder, Raster};
use crate::graph::declaration::Action;
use crate::graph::plan::{Effect, Role, Use};
use crate::graph::{ImageHandle, ShaderStages};
use crate::shaders::FULLSCREEN_VERT;

pub(super) const COLOR: Scope = Scope::new(
    Stages::COLOR_ATTACHMENT_OUTPUT,
    Flags::from_raw(Flags::COLOR_ATTACHMENT_READ.as_raw() | Flags::COLOR_ATTACHMENT_WRITE.as_raw()),
);
const TESTS: Stages = Stages::from_raw(Stages::EARLY_FRAGMENT_TESTS.as_raw() | Stages::LATE_FRAGMENT_TESTS.as_raw());
pub(super) const DEPTH_TEST: Scope = Scope::new(TESTS, Flags::DEPTH_STENCIL_ATTACHMENT_READ);
pub(super) const DEPTH_WRITE: Scope = Scope::new(TESTS, Flags::DEPTH_STENCIL_ATTACHMENT_WRITE);
/// Vulkan counts a depth resolve as colour output too.
const RESOLVE: Scope = Scope::new(Stages::COLOR_ATTACHMENT_OUTPUT, Flags::COLOR_ATTACHMENT_WRITE);

/// The pipeline of [`PassBuilder::fullscreen`], to adjust and pass to [`PassBuilder::draw`] with
/// three vertices. The triangle lies on the far plane, so [`Depth::Test`] draws only the background.
pub const fn fullscreen_pipeline(fragment: &Shader) -> RasterDesc<'_> {
    RasterDesc::new(&FULLSCREEN_VERT, fragment).depth(Depth::Ignore)
}

impl PassBuilder<'_, Raster> {
    /// Draws over what `image` holds, as the next colour attachment. If the handle has several
    /// layers, every draw goes to all of them through multiview.
    pub fn color(self, image: &mut ImageHandle) -> Self {
        self.step(|open| open.color(image, None))
    }

    /// As [`PassBuilder::color`], after clearing all of the image, also outside its area.
    pub fn clear_color(self, image: &mut ImageHandle, value: [f32; 4]) -> Self {
        self.step(|open| open.color(image, Some(value)))
    }

    /// Tests against `image` and writes to it. Unwritten depth starts at zero, the far plane.
    pub fn depth(self, image: &mut ImageHandle) -> Self {
        self.step(|open| open.depth(image, Effect::Modify))
    }

    /// As [`PassBuilder::depth`], after clearing all of the image.
    pub fn clear_depth(self, image: &mut ImageHandle, value: f32) -> Self {
        self.step(|open| open.depth(image, Effect::Clear).map(|()| open.clear_attachment(Role::Depth, [value; 4])))
    }

    /// Tests against `image` without writing to it, so the pass may also sample it.
    pub fn depth_test(self, image: &ImageHandle) -> Self {
        self.step(|open| open.depth(image, Effect::Read))
    }

    /// Resolves the multisampled attachment that was declared last into `image`.
    pub fn resolve(self, image: &mut ImageHandle) -> Self {
        self.step(|open| {
            let role = match open.uses().iter().rev().map(|usage| usage.role).find(|role| *role != Role::Plain) {
                Some(Role::Color(location)) => Role::ColorResolve(location),
                Some(Role::Depth) => Role::DepthResolve,
                _ => {
                    return Err(Error::misuse(format_args!(
                        "the resolve into {:?} does not follow an attachment",
                        image.id
                    )));
                }
            };
            let resource = open.graph.declared.index_of(&image.id)?;
            open.add_use(Use {
                scope: RESOLVE,
                range: image.range,
                resource,
                layout: Layout::ATTACHMENT_OPTIMAL,
                effect: Effect::Overwrite,
                role,
            })
            .map(drop)
        })
    }

    /// Draws to `area`, instead of where the areas of the attachments overlap.
    pub fn area(mut self, area: Rect) -> Self {
        self.open.covers_attachments = false;
        self.open.body().area = area;
        self
    }

    /// Says which shaders use the resources that are declared after this call. It matters where the
    /// graph cannot see the shaders, in a phase or a closure; each draw is checked against it.
    pub fn in_stages(mut self, stages: ShaderStages) -> Self {
        self.open.shader_stages = stages.flags();
        self
    }

    /// Ends the pass by running `fragment` over its area. The shader's `in vec2` at location 0 runs
    /// from 0 at the top left of the area to 1.
    pub fn fullscreen(mut self, fragment: &Shader) {
        self.open.attempt(|open| {
            // Lavapipe 22.3 draws a clipped triangle to the first view only.
            let vertices = if open.node().view_mask == 0 { 0..3 } else { 3..9 };
            let pipeline = open.draw(&fullscreen_pipeline(fragment), vertices, 0..1)?;
            if open.covers_attachments && open.graph.pipelines.pipelines()[pipeline].replaces_color() {
                let colors = open.uses().iter_mut().filter(|usage| matches!(usage.role, Role::Color(_)));
                colors.for_each(|usage| usage.effect = Effect::Overwrite);
            }
            Ok(())
        });
    }

    /// Ends the pass with one draw that needs no vertex buffer.
    pub fn draw(mut self, pipeline: &RasterDesc<'_>, vertices: Range<u32>, instances: Range<u32>) {
        self.open.attempt(|open| open.draw(pipeline, vertices, instances).map(drop));
    }

    /// Ends the pass. It draws the lists from [`PassBuilder::draws`] in order, or with none only clears and resolves.
    pub fn finish(self) {}
}

impl OpenPass<'_> {
    fn draw(&mut self, desc: &RasterDesc<'_>, vertices: Range<u32>, instances: Range<u32>) -> Result<usize> {
        if !self.body().lists.is_empty() {
            return Err(Error::misuse("a pass that draws lists ends with `finish` or `run`"));
        }
        let pipeline = self.graph.pipelines.raster(desc, &self.graph.pass_targets)?;
        self.body().action = Action::Draw { pipeline: pipeline as u32, vertices, instances };
        self.reflect(pipeline).map(|()| pipeline)
    }

    fn color(&mut self, image: &ImageHandle, clear: Option<[f32; 4]>) -> Result {
        let location = self.graph.pass_targets.color_formats().len() as u8;
        if location == 8 {
            return Err(Error::misuse("a pass has at most eight colour attachments"));
        }
        let role = Role::Color(location);
        self.attach(image, COLOR, if clear.is_some() { Effect::Clear } else { Effect::Modify }, role)?;
        self.graph.pass_targets = self.graph.pass_targets.color(image.desc.format());
        clear.into_iter().for_each(|value| self.clear_attachment(role, value));
        Ok(())
    }

    fn depth(&mut self, image: &ImageHandle, effect: Effect) -> Result {
        if self.uses().iter().any(|usage| usage.role == Role::Depth) {
            return Err(Error::misuse(format_args!("{:?} is a second depth attachment", image.id)));
        }
        let read_only = effect == Effect::Read;
        self.attach(image, if read_only { DEPTH_TEST } else { DEPTH_TEST | DEPTH_WRITE }, effect, Role::Depth)?;
        self.graph.pass_targets = self.graph.pass_targets.depth(image.desc.format(), read_only);
        Ok(())
    }

    fn attach(&mut self, image: &ImageHandle, scope: Scope, effect: Effect, role: Role) -> Result {
        let resource = self.graph.declared.index_of(&image.id)?;
        let is_first = self.uses().iter().all(|usage| usage.role == Role::Plain);
        let (desc, layers) = (image.desc, image.range.layers);
        let problem = if desc.is_depth() != (role == Role::Depth) {
            Some(if desc.is_depth() {
                "has a depth format, so it cannot be a colour attachment"
            } else {
                "has no depth format, so it cannot be a depth attachment"
            })
        } else if image.range.mips > 1 {
            Some("has several mip levels; draw to one with `mip`")
        } else if layers > 6 {
            Some("has more layers than the 6 that multiview draws at once; draw to one with `layer`")
        } else {
            None
        };
        if let Some(problem) = problem {
            return Err(Error::misuse(format_args!("`{}` {problem}", self.graph.declared.resource_name(resource))));
        }
        let layout = if effect == Effect::Read { Layout::READ_ONLY_OPTIMAL } else { Layout::ATTACHMENT_OPTIMAL };
        self.add_use(Use { scope, range: image.range, resource, layout, effect, role })?;

        let view_mask = if layers > 1 { (1 << layers) - 1 } else { 0 };
        self.node().view_mask = view_mask;
        self.graph.pass_targets = self.graph.pass_targets.samples(desc.samples()).view_mask(view_mask);
        let area = self.body().area;
        self.body().area =
            if is_first && self.covers_attachments { image.area() } else { area.intersection(image.area()) };
        self.covers_attachments &= image.area_is_whole();
        Ok(())
    }
}
