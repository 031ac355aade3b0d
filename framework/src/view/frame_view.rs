//! A view as one frame sees it: with its size, matrices and masks worked out.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};
use stagger_api::{Error, Format, ImageDesc, Result, Ring, RingSlice, Size};

use super::View;
use crate::phase::Registry;
use crate::{Frustum, ImageHandle, Phase};

/// A [`View`] in the frame that is being rendered.
#[derive(Clone)]
pub struct FrameView {
    index: usize,
    id: u64,
    size: Size,
    render_scale: Option<f32>,
    target: Option<ImageHandle>,
    world_from_view: Mat4,
    view_from_world: Mat4,
    clip_from_view: Mat4,
    previous_clip_from_world: Mat4,
    /// The plane whose distance is a point's depth.
    depth_plane: Vec4,
    frustum: Frustum,
    planes: (f32, f32),
    jitter: Vec2,
    background: [f32; 4],
    layers: u32,
    phases: u64,
    features: u64,
    cut: bool,
    uniform: Option<RingSlice>,
    registry: Arc<Registry>,
}

/// The block in `stagger/view.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Uniform {
    matrices: [Mat4; 7],
    position_and_near: Vec4,
    forward_and_far: Vec4,
    background: [f32; 4],
    size: [f32; 2],
    uv_scale: Vec2,
    jitter: Vec2,
    orthographic: u32,
    frame: u32,
}

impl FrameView {
    pub(crate) fn new(
        view: &View,
        registry: &Arc<Registry>,
        (index, id): (usize, u64),
        size: Size,
        target: Option<ImageHandle>,
    ) -> Result<Self> {
        let clip_from_view = view.projection.matrix(size.width as f32 / size.height as f32, view.near, view.far);
        let view_from_world = Mat4::from(view.world_from_view.inverse());
        let frustum = Frustum::from_view_projection(clip_from_view * view_from_world);
        Ok(Self {
            index,
            id,
            size,
            render_scale: view.render_scale,
            target,
            world_from_view: view.world_from_view.into(),
            view_from_world,
            clip_from_view,
            previous_clip_from_world: clip_from_view * view_from_world,
            depth_plane: -view_from_world.row(2),
            frustum: if view.culls_near { frustum } else { frustum.without_near_plane() },
            planes: (view.near, view.far),
            jitter: Vec2::ZERO,
            background: view.background,
            layers: view.layers,
            phases: view.phases.bits(registry.phase_ids())?,
            features: view.features.bits(registry.features.iter().map(|(id, _)| *id))?,
            cut: view.cut,
            uniform: None,
            registry: registry.clone(),
        })
    }

    /// Its place in [`Frame::views`](crate::Frame::views).
    #[inline]
    pub fn index(&self) -> usize {
        self.index
    }

    /// The number that names it from frame to frame.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Whether the game asked for it, rather than a feature.
    pub fn is_camera(&self) -> bool {
        self.target.is_some()
    }

    /// Its full size in pixels: that of a camera's viewport.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Its size within its render scale.
    pub fn rendered_size(&self) -> Size {
        self.image(Format::UNDEFINED).rendered_size(0)
    }

    /// The description of an image of its size and render scale.
    pub fn image(&self, format: Format) -> ImageDesc {
        let desc = ImageDesc::new(self.size, format);
        self.render_scale.map_or(desc, |scale| desc.with_render_scale(scale))
    }

    /// Where it is.
    #[inline]
    pub fn position(&self) -> Vec3 {
        self.world_from_view.w_axis.truncate()
    }

    /// The direction that it faces.
    pub fn forward(&self) -> Vec3 {
        -self.world_from_view.z_axis.truncate().normalize_or_zero()
    }

    /// How far in front of it a point lies, which is what phases sort by.
    #[inline]
    pub fn depth_of(&self, point: Vec3) -> f32 {
        self.depth_plane.dot(point.extend(1.0))
    }

    /// Its transform.
    pub fn world_from_view(&self) -> Mat4 {
        self.world_from_view
    }

    /// The inverse of its transform.
    pub fn view_from_world(&self) -> Mat4 {
        self.view_from_world
    }

    /// Its projection, without jitter.
    pub fn clip_from_view(&self) -> Mat4 {
        self.clip_from_view
    }

    /// Both together, without jitter.
    pub fn clip_from_world(&self) -> Mat4 {
        self.clip_from_view * self.view_from_world
    }

    /// The distance of its near plane.
    pub fn near(&self) -> f32 {
        self.planes.0
    }

    /// The distance of its far plane, which may be infinite.
    pub fn far(&self) -> f32 {
        self.planes.1
    }

    /// Whether its rays are parallel.
    pub fn is_orthographic(&self) -> bool {
        self.clip_from_view.z_axis.w == 0.0
    }

    /// What it culls against.
    pub fn frustum(&self) -> &Frustum {
        &self.frustum
    }

    /// The layers that it sees.
    pub fn layers(&self) -> u32 {
        self.layers
    }

    /// The linear colour where nothing is drawn.
    pub fn background(&self) -> [f32; 4] {
        self.background
    }

    /// Whether the camera has jumped since the last frame.
    pub fn is_cut(&self) -> bool {
        self.cut
    }

    /// Whether it runs phase `P`.
    pub fn has_phase<P: Phase>(&self) -> bool {
        self.registry.find::<P>().is_some_and(|phase| self.runs_phase(phase))
    }

    /// Stops it running phase `P`, for a feature that knows that the graph will not draw it.
    pub fn skip_phase<P: Phase>(&mut self) {
        self.phases &= !self.registry.find::<P>().map_or(0, |phase| 1 << phase);
    }

    /// Shifts its picture by this many pixels, right and down, as temporal anti-aliasing does.
    pub fn set_jitter(&mut self, pixels: Vec2) {
        self.jitter = pixels * Vec2::new(2.0, -2.0) / Vec2::from(self.rendered_size().to_f32());
    }

    #[inline]
    pub(crate) fn runs_phase(&self, phase: usize) -> bool {
        self.phases & (1 << phase) != 0
    }

    #[inline]
    pub(crate) fn feature_mask(&self) -> u64 {
        self.features
    }

    pub(crate) fn keep_phases(&mut self, mask: u64) {
        self.phases &= mask;
    }

    pub(crate) fn keep_features(&mut self, mask: u64) {
        self.features &= mask;
    }

    #[inline]
    pub(crate) fn registry(&self) -> &Registry {
        &self.registry
    }

    pub(crate) fn target(&self) -> Option<ImageHandle> {
        self.target
    }

    pub(crate) fn uniform(&self) -> Result<RingSlice> {
        self.uniform.ok_or_else(|| Error::misuse("the view is not ready to be bound until prepare"))
    }

    pub(crate) fn set_previous(&mut self, clip_from_world: Mat4) {
        if !self.cut {
            self.previous_clip_from_world = clip_from_world;
        }
    }

    pub(crate) fn upload(&mut self, ring: &mut Ring, frame: u64) -> Result {
        let clip_from_view = Mat4::from_translation(self.jitter.extend(0.0)) * self.clip_from_view;
        let (view_from_clip, size) = (clip_from_view.inverse(), self.rendered_size().to_f32());
        let uniform = Uniform {
            matrices: [
                self.view_from_world,
                self.world_from_view,
                clip_from_view,
                view_from_clip,
                clip_from_view * self.view_from_world,
                self.world_from_view * view_from_clip,
                self.previous_clip_from_world,
            ],
            position_and_near: self.position().extend(self.near()),
            forward_and_far: self.forward().extend(self.far()),
            background: self.background,
            size,
            uv_scale: Vec2::from(size) / Vec2::from(self.size.to_f32()),
            jitter: self.jitter,
            orthographic: self.is_orthographic().into(),
            frame: frame as u32,
        };
        self.uniform = Some(ring.push(&[uniform])?);
        Ok(())
    }
}
