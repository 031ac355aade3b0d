//! Views: where the world is seen from, and what is drawn there.

mod frame_view;
mod mask;
mod projection;

use std::any::TypeId;

use glam::{Affine3A, Mat4, Vec3, Vec3A};
use stagger_api::{Image, Swapchain};

pub use frame_view::FrameView;

use self::mask::TypeMask;
use self::projection::Projection;
use crate::{Feature, Phase};

/// Where a camera's picture goes. An [`Image`] or a [`Swapchain`] converts to one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Target {
    /// An image from [`Device::create_image`](stagger_api::Device::create_image).
    Image(Image),
    /// A window.
    Window(Swapchain),
}

impl From<&Image> for Target {
    fn from(image: &Image) -> Self {
        Self::Image(image.clone())
    }
}

impl From<&Swapchain> for Target {
    fn from(swapchain: &Swapchain) -> Self {
        Self::Window(swapchain.clone())
    }
}

/// A camera that the game renders, or a view that a feature adds, such as a light's.
///
/// It looks along its negative Z axis with Y up, and takes its aspect ratio from its viewport.
///
/// ```
/// use stagger_framework::View;
/// use stagger_framework::glam::Vec3;
///
/// let left_half = View::perspective(1.0, 0.1).look_at(Vec3::new(0.0, 2.0, 5.0), Vec3::ZERO).viewport([0.0, 0.0, 0.5, 1.0]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct View {
    projection: Projection,
    near: f32,
    far: f32,
    world_from_view: Affine3A,
    pub(crate) id: Option<u64>,
    pub(crate) target: Option<Target>,
    pub(crate) viewport: [f32; 4],
    render_scale: Option<f32>,
    background: [f32; 4],
    layers: u32,
    phases: TypeMask,
    features: TypeMask,
    cut: bool,
    culls_near: bool,
}

impl View {
    /// A perspective view with a vertical field of view in radians, and no far plane.
    pub fn perspective(fov_y: f32, near: f32) -> Self {
        Self::new(Projection::Perspective { fov_y }, near, f32::INFINITY)
    }

    /// An orthographic view that shows `height` world units from bottom to top.
    pub fn orthographic(height: f32, near: f32, far: f32) -> Self {
        Self::new(Projection::Orthographic { height }, near, far)
    }

    /// A view with any projection onto clip space with Y up and reversed depth.
    pub fn custom(clip_from_view: Mat4) -> Self {
        let (near, far) = projection::planes(clip_from_view);
        Self::new(Projection::Custom(clip_from_view), near, far)
    }

    fn new(projection: Projection, near: f32, far: f32) -> Self {
        Self {
            projection,
            near,
            far,
            world_from_view: Affine3A::IDENTITY,
            id: None,
            target: None,
            viewport: [0.0, 0.0, 1.0, 1.0],
            render_scale: None,
            background: [0.0, 0.0, 0.0, 1.0],
            layers: u32::MAX,
            phases: TypeMask::default(),
            features: TypeMask::default(),
            cut: false,
            culls_near: true,
        }
    }

    /// With the far plane at this distance. A custom projection keeps its own.
    pub fn far(mut self, far: f32) -> Self {
        if !matches!(self.projection, Projection::Custom(_)) {
            self.far = far;
        }
        self
    }

    /// Placed in the world by this transform.
    pub fn transform(self, world_from_view: Affine3A) -> Self {
        Self { world_from_view, ..self }
    }

    /// At `eye`, facing `target`, with the world's Y up. Facing straight down, negative Z is up.
    pub fn look_at(self, eye: Vec3, target: Vec3) -> Self {
        let back = Vec3A::from(eye - target).normalize_or(Vec3A::Z);
        let right = Vec3A::Y.cross(back).normalize_or(Vec3A::X);
        self.transform(Affine3A::from_cols(right, back.cross(right), back, eye.into()))
    }

    /// With a number that names it from frame to frame, for its history. By default a camera's is
    /// its place among the frame's views.
    pub fn id(self, id: u64) -> Self {
        Self { id: Some(id), ..self }
    }

    /// Rendered to `target`, instead of the one from [`RendererBuilder::target`](crate::RendererBuilder::target).
    pub fn target(self, target: impl Into<Target>) -> Self {
        Self { target: Some(target.into()), ..self }
    }

    /// Rendered to part of its target: left, top, width and height, as shares from 0 to 1.
    pub fn viewport(self, viewport: [f32; 4]) -> Self {
        Self { viewport, ..self }
    }

    /// Rendered at this share of its size, up to 1. Changing the share allocates and plans nothing.
    pub fn render_scale(self, scale: f32) -> Self {
        Self { render_scale: Some(scale), ..self }
    }

    /// With this linear colour where nothing is drawn, for the graph to clear to.
    pub fn background(self, background: [f32; 4]) -> Self {
        Self { background, ..self }
    }

    /// Seeing only objects that share a bit with `layers`.
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Running phase `P`. Once a phase is named this way, the view runs only those that are.
    pub fn only_phase<P: Phase>(mut self) -> Self {
        self.phases.name(TypeId::of::<P>(), true);
        self
    }

    /// Not running phase `P`.
    pub fn without_phase<P: Phase>(mut self) -> Self {
        self.phases.name(TypeId::of::<P>(), false);
        self
    }

    /// Drawing feature `F`. Once a feature is named this way, the view draws only those that are.
    pub fn only_feature<F: Feature>(mut self) -> Self {
        self.features.name(TypeId::of::<F>(), true);
        self
    }

    /// Not drawing feature `F`.
    pub fn without_feature<F: Feature>(mut self) -> Self {
        self.features.name(TypeId::of::<F>(), false);
        self
    }

    /// Marks a jump of the camera, which makes its history invalid for this frame.
    pub fn cut(self, cut: bool) -> Self {
        Self { cut, ..self }
    }

    /// Keeps objects in front of the near plane visible, as a directional light's shadow view must.
    pub fn without_near_culling(self) -> Self {
        Self { culls_near: false, ..self }
    }
}
