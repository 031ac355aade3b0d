use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Vec2, Vec3, Vec4};
use stagger_features::cloth::{Cloths, Sheet};
use stagger_features::light::Lights;
use stagger_features::mesh::Meshes;
use stagger_features::model::{AlphaMode, MaterialData, MeshData};
use stagger_features::sprite::{Sprite, Sprites};
use stagger_features::standard::Path;
use stagger_testkit::on_each_driver;

use crate::canvas::{BLUE, assert_near, flat_camera};
use crate::support::{Stage, device, plain};

#[test]
fn transparent_sprites_meshes_and_cloth_blend_in_order_of_depth() {
    on_each_driver(|driver| {
        let device = device(driver);
        let (sprites, meshes, cloths) = (Sprites::new(&device), Meshes::new(&device), Cloths::new(&device));
        let atlas = sprites.atlas("green", (1, 1), &[0, 255, 0, 255]).unwrap();
        let red = MaterialData::default().with_base_color([1.0, 0.0, 0.0, 0.5]).with_unlit(true);
        let red = meshes.material(&red.with_alpha_mode(AlphaMode::Blend)).unwrap();
        let pane = meshes.spawn(&meshes.mesh(&MeshData::plane(4.0, 4.0)).unwrap(), &red, Affine3A::IDENTITY);
        let veil = Sheet::new(4.0, 4.0).resolution(2, 2).pin_row(0).pin_row(1).color([0.0, 0.0, 0.0, 0.5]);
        let veil = cloths.spawn(veil.transparent(true)).unwrap();

        // The world is the Z of the sprite and of the mesh. The cloth is black, at zero.
        let mut stage = Stage::<[f32; 2]>::new(&device, (4, 4), plain(Path::Forward), |builder| {
            builder
                .feature(Lights::new(), |_, _| Ok(()))
                .feature(sprites.feature(), move |[z, _], packet| {
                    packet.push(Sprite::world(atlas.whole(), Vec3::Z * z, Vec2::splat(4.0)).tint([1.0, 1.0, 1.0, 0.5]));
                    Ok(())
                })
                .feature(meshes.feature(), move |[_, z], packet| {
                    let facing = Affine3A::from_rotation_x(FRAC_PI_2);
                    packet.set_transform(&pane, Affine3A::from_translation(Vec3::Z * z) * facing);
                    Ok(())
                })
                .feature(cloths.feature(), move |_, packet| {
                    packet.set_transform(&veil, Affine3A::from_translation(Vec3::Y * 2.0));
                    Ok(())
                })
        });
        for depths in [[2.0, 1.0], [1.0, 2.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -2.0], [-2.0, -1.0]] {
            // Each layer gives half of its colour, and halves everything behind it.
            let share =
                |z: f32| depths.iter().chain(&[0.0]).filter(|other| **other >= z).fold(1.0, |share, _| share / 2.0);
            let expected = Vec4::new(share(depths[1]), share(depths[0]), 0.125, 1.0);
            let shot = stage.shoot(&depths, &[flat_camera(2.0).background(BLUE)]);
            assert_near(shot.at(1, 1).into(), expected.into(), 0.02);
        }
    });
}
