//! Phases drawn by hand: the game has no graph, and makes its own barriers and rendering scopes.

use stagger_features::light::{Light, Lights, ShadowSettings};
use stagger_features::mesh::Meshes;
use stagger_features::model::{AlphaMode, MaterialData, MeshData};
use stagger_features::phases::{DEPTH, Opaque, Transparent};
use stagger_framework::api::{Attachment, Scope};
use stagger_framework::glam::{Affine3A, Vec3};
use stagger_framework::vk::{AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stages};
use stagger_framework::{ByHand, Device, Format, Frame, Image, ImageDesc, Renderer, Result, Size, View, read_image};

/// Draws each camera's meshes straight to its target. `depth` is the game's own, and as large as the targets.
pub fn record(hand: &mut ByHand, frame: &Frame, depth: &Image) -> Result {
    let tests = Scope::new(
        Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS,
        Access::DEPTH_STENCIL_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
    );
    let output =
        Scope::new(Stages::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_READ | Access::COLOR_ATTACHMENT_WRITE);
    for camera in frame.cameras() {
        // The camera before, in this frame or the last, drew to the same depth and maybe the same target.
        hand.barriers(|barriers| {
            let layouts = (Layout::UNDEFINED, Layout::ATTACHMENT_OPTIMAL);
            barriers.image(depth, depth.desc().subresources(), (tests, tests), layouts, None).global(output, output);
        })?;
        let (target, viewport) = (hand.target(camera)?, hand.viewport(camera)?);
        hand.begin_rendering([Attachment::new(target), Attachment::new(depth).clear([0.0; 4])])?;
        hand.set_area(viewport);
        hand.draw_phase::<Opaque>(camera)?;
        hand.draw_phase::<Transparent>(camera)?;
        hand.end_rendering();
    }
    Ok(())
}

/// Renders a cube and its shadow behind a glass ball, and returns the pixels.
pub fn render(device: &Device, size: Size) -> Result<Vec<u8>> {
    let screen = device.create_image("screen", &ImageDesc::new(size, Format::R8G8B8A8_SRGB))?;
    let depth = device.create_image("depth", &ImageDesc::new(size, DEPTH))?;
    let meshes = Meshes::new(device);
    let paint = |color: [f32; 4]| MaterialData::default().with_base_color(color).with_metallic(0.0);
    let spawn = |shape, material, position: [f32; 3]| -> Result<_> {
        let transform = Affine3A::from_translation(position.into());
        Ok(meshes.spawn(&meshes.mesh(&shape)?, &meshes.material(&material)?, transform))
    };
    let _objects = [
        spawn(MeshData::plane(6.0, 4.0), paint([0.5, 0.5, 0.5, 1.0]), [0.0, -0.5, 0.0])?,
        spawn(MeshData::cube(1.0), paint([0.8, 0.02, 0.02, 1.0]), [0.0; 3])?,
        spawn(
            MeshData::sphere(0.4, 24),
            paint([0.0, 0.2, 1.0, 0.6]).with_alpha_mode(AlphaMode::Blend),
            [-0.7, 0.2, 1.0],
        )?,
    ];

    // The features' own passes still run first: the meshes' uploads, and the lights' shadow maps.
    let mut renderer = Renderer::builder(device)
        .feature(meshes.feature(), |_, _| Ok(()))
        .feature(Lights::new(), |_, lights| {
            lights.push(Light::directional(Vec3::new(1.0, -0.8, -0.4), 3.0).shadows(true));
            Ok(())
        })
        .resource(ShadowSettings::default().distance(8.0).cascades(1).map_size(512))
        .by_hand(move |hand, frame| record(hand, frame, &depth))
        .target(&screen)
        .build()?;

    for _ in 0..2 {
        renderer.render(&(), &[View::perspective(0.8, 0.1).look_at(Vec3::new(0.0, 2.0, 4.0), Vec3::ZERO)])?;
    }
    renderer.finish()?;
    read_image(device, &screen)
}
