//! Split screen: two cameras, each with half of one target, see a scene from opposite sides.

use stagger_features::light::{Light, Lights};
use stagger_features::mesh::Meshes;
use stagger_features::model::{MaterialData, MeshData};
use stagger_features::standard::{self, Settings};
use stagger_framework::glam::{Affine3A, Vec3};
use stagger_framework::{Device, Format, ImageDesc, Result, Size, View, read_image};

/// Renders a few frames, and returns the last one's pixels.
pub fn render(device: &Device, size: Size) -> Result<Vec<u8>> {
    let screen = device.create_image("screen", &ImageDesc::new(size, Format::R8G8B8A8_SRGB))?;
    let meshes = Meshes::new(device);
    let ball = meshes.mesh(&MeshData::sphere(0.5, 24))?;
    let paint = |color: [f32; 4]| meshes.material(&MaterialData::default().with_base_color(color).with_metallic(0.0));
    let _red = meshes.spawn(&ball, &paint([0.8, 0.02, 0.02, 1.0])?, Affine3A::from_translation(Vec3::Z));
    let _green = meshes.spawn(&ball, &paint([0.02, 0.8, 0.02, 1.0])?, Affine3A::from_translation(-Vec3::Z));

    let mut renderer = standard::builder(device, Settings::default())
        .feature(meshes.feature(), |_, _| Ok(()))
        .feature(Lights::new(), |_, lights| {
            lights.push(Light::directional(Vec3::new(0.5, -1.0, -1.0), 3.0));
            lights.push(Light::directional(Vec3::new(-0.5, -1.0, 1.0), 3.0));
            Ok(())
        })
        .target(&screen)
        .build()?;

    // Each camera has its own culling, sorting and anti-aliasing history. The objects are shared.
    let player = |eye| View::perspective(1.0, 0.1).look_at(eye, Vec3::ZERO);
    let views = [
        player(Vec3::new(0.0, 1.0, 3.0)).viewport([0.0, 0.0, 0.5, 1.0]).background([0.05, 0.08, 0.2, 1.0]),
        player(Vec3::new(0.0, 1.0, -3.0)).viewport([0.5, 0.0, 0.5, 1.0]).background([0.1, 0.1, 0.1, 1.0]),
    ];
    for _ in 0..4 {
        renderer.render(&(), &views)?;
    }
    renderer.finish()?;
    read_image(device, &screen)
}
