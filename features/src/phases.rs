//! The phases that the stock features submit to, and what a pass that draws each must provide.
//!
//! A feature registers only the phases that it cannot do without. It submits to the others when
//! [`FrameView::has_phase`](stagger_framework::FrameView::has_phase) says that the view runs them.

use stagger_framework::{Format, Order, Phase};

/// The format of scene colour, which is linear and unbounded.
pub const HDR: Format = Format::R16G16B16A16_SFLOAT;
/// The format of depth and of shadow maps.
pub const DEPTH: Format = Format::D32_SFLOAT;
/// The format of motion vectors: a surface's texture coordinate on screen, less last frame's, without jitter.
pub const MOTION: Format = Format::R16G16_SFLOAT;

/// Solid surfaces, before they are shaded. The pass has depth, and [`MOTION`] as colour 0 or no colour.
#[derive(Clone, Copy, Debug)]
pub struct DepthPrepass;

/// Solid surfaces that are lit later. The pass has depth and the G-buffer.
///
/// Where a view runs this phase, the stock features submit to it instead of to [`Opaque`].
#[derive(Clone, Copy, Debug)]
pub struct GBufferFill;

/// Solid surfaces that light themselves. The pass has scene colour, writable depth, and the lighting in set 0.
#[derive(Clone, Copy, Debug)]
pub struct Opaque;

/// Surfaces that blend over the scene. The pass has scene colour, read-only depth, and the lighting in set 0.
#[derive(Clone, Copy, Debug)]
pub struct Transparent;

/// Shadow casters. The pass has depth alone.
#[derive(Clone, Copy, Debug)]
pub struct Shadow;

/// 2D drawing over the finished picture, with no depth. Nodes go by state, as a layer, then back to front.
#[derive(Clone, Copy, Debug)]
pub struct Overlay;

impl Phase for DepthPrepass {
    const ORDER: Order = Order::ByState;
}

impl Phase for GBufferFill {
    const ORDER: Order = Order::ByState;
}

impl Phase for Opaque {
    const ORDER: Order = Order::ByState;
}

impl Phase for Transparent {
    const ORDER: Order = Order::BackToFront;
}

impl Phase for Shadow {
    const ORDER: Order = Order::ByState;
}

impl Phase for Overlay {
    const ORDER: Order = Order::Custom(|node| u64::from(node.state) << 32 | u64::from(!node.depth_key()));
}
