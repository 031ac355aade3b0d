//! The view of the graph's images.

use glam::{Affine3A, Vec3};
use stagger_features::egui::{Channels, Inspector, ShownImage};
use stagger_features::light::{Light, Lights, ShadowSettings};
use stagger_features::mesh::Meshes;
use stagger_features::model::{MaterialData, MeshData};
use stagger_features::phases::{DEPTH, HDR, Overlay};
use stagger_features::standard::{self, Path, Settings};
use stagger_framework::{Device, Format, Graph, ImageDesc, Renderer, vk};
use stagger_testkit::{Driver, on_each_driver};

use super::panel::Panel;
use super::{assert_near, camera, overlay_graph, picture_of, srgb_image};
use crate::support::device;

fn desc(format: Format) -> ImageDesc {
    ImageDesc::new((4, 2), format)
}

fn declare_images(graph: &mut Graph) {
    for (name, desc, value) in [
        ("hdr", desc(HDR), [4.0, 2.0, 0.0, 1.0]),
        ("hdr", desc(HDR), [f32::NAN; 4]),
        ("depth", desc(DEPTH), [0.5; 4]),
        ("unsigned", desc(Format::R8_UINT), [51.0; 4]),
        ("signed", desc(Format::R16G16_SINT), [-2.0, 0.0, 0.0, 0.0]),
        ("samples", desc(HDR).with_samples(4), [0.0, 0.5, 0.0, 1.0]),
        ("depth samples", desc(DEPTH).with_samples(4), [0.2; 4]),
    ] {
        let _ = graph.image(name, desc.with_clear(value));
    }
    let cube = graph.image("cube", ImageDesc::cube(4, HDR).with_all_mips());
    graph.transfer("one face").clear(&mut cube.mip(1).layer(4), [0.0, 0.0, 1.0, 1.0]);
    let _ = graph.image("unwritten", desc(HDR));
}

/// The sRGB codes of 0.2 and 0.5 are 124 and 188.
#[test]
fn each_kind_of_image_is_shown_in_its_range_or_says_why_not() {
    on_each_driver(|driver| {
        let device = device(driver);
        let volume = device.create_texture("volume", &ImageDesc::volume((1, 1), 3, Format::R8_UNORM), &[0, 51, 255]);
        let halves = device.create_texture("halves", &ImageDesc::new((1, 2), Format::R8_UNORM), &[255, 0]);
        let closed = device.place_image("closed", &desc(HDR).with_usage(vk::ImageUsageFlags::TRANSFER_DST), None);
        let imports = [volume, halves, closed].map(Result::unwrap);
        let builder = Renderer::builder(&device).graph(move |graph, frame| {
            imports.iter().for_each(|image| _ = graph.import_image(image));
            graph.queue(&frame.views()[0], |graph, _, _| {
                declare_images(graph);
                Ok(())
            });
            overlay_graph(graph, frame)
        });
        let mut panel = Panel::new(builder, Inspector::new());
        let near_top = |panel: &mut Panel| {
            panel.frames(2);
            let preview = panel.preview.unwrap_or_else(|| panic!("{:?}", panel.inspector.image_problem()));
            panel.picture().pixel(preview.center().x as u32, preview.top() as u32 + 2)
        };

        panel.frames(2);
        panel.click("Images");
        panel.frames(2);
        panel.click("Choose an image");
        panel.click("depth");
        assert_near(near_top(&mut panel), [188; 3], "chosen from the list");

        for (image, expected) in [
            (ShownImage::new("hdr").range(0.0, 4.0), [255, 188, 0]),
            (ShownImage::new("hdr").range(1.0, 6.0).channels(Channels::Green), [124; 3]),
            (ShownImage::new("hdr #2"), [255, 0, 255]),
            (ShownImage::new("unsigned"), [124; 3]),
            (ShownImage::new("signed").range(-4.0, 0.0), [188, 255, 255]),
            (ShownImage::new("samples").sample(99), [0, 188, 0]),
            (ShownImage::new("depth samples").sample(1), [124; 3]),
            (ShownImage::new("cube").mip(1).layer(4), [0, 0, 255]),
            (ShownImage::new("volume").layer(1), [124; 3]),
            (ShownImage::new("halves"), [255; 3]),
        ] {
            panel.inspector.show_image(image.clone());
            assert_near(near_top(&mut panel), expected, &format!("{image:?}"));
        }
        for (image, reason) in [
            (ShownImage::new("unwritten"), "`unwritten` has not been written"),
            (ShownImage::new("cube").mip(1).layer(3), "`cube` has not been written"),
            (ShownImage::new("closed"), "`closed` cannot be sampled"),
            (ShownImage::new("gone"), "no image `gone`"),
        ] {
            panel.inspector.show_image(image);
            panel.frames(2);
            assert!(panel.says(reason) && panel.preview.is_none(), "{:?}", panel.inspector.image_problem());
        }
    });
}

/// The bytes of each frame, and the names of the images. No camera draws the panel, which would cover the scene.
fn film(device: &Device, settings: Settings, shown: &[Option<String>]) -> (Vec<Vec<u8>>, Vec<String>) {
    let meshes = Meshes::new(device);
    let (mesh, material) = (meshes.mesh(&MeshData::cube(1.0)), meshes.material(&MaterialData::default()));
    let _cube = meshes.spawn(&mesh.unwrap(), &material.unwrap(), Affine3A::IDENTITY);
    let builder = standard::builder(device, settings).feature(meshes.feature(), |_, _| Ok(()));
    let builder = builder.resource(ShadowSettings::default().map_size(32)).feature(Lights::new(), |_, packet| {
        packet.push(Light::directional(Vec3::new(-1.0, -2.0, -3.0), 3.0).shadows(true));
        Ok(())
    });
    let (mut panel, scene) = (Panel::new(builder, Inspector::new()), srgb_image(device, (16, 12)));
    panel.renderer.set_target(&scene);
    panel.views = vec![camera().look_at(Vec3::new(1.0, 1.0, 2.0), Vec3::ZERO).without_phase::<Overlay>()];
    let frames = shown.iter().map(|name| {
        name.iter().for_each(|name| panel.inspector.show_image(ShownImage::new(name).mip(1).layer(1).sample(3)));
        panel.frames(1);
        let is_listed = name.as_ref().is_some_and(|name| !name.is_empty());
        assert_eq!(panel.inspector.image_problem().filter(|_| is_listed), None);
        picture_of(device, &scene).bytes().to_vec()
    });
    (frames.collect(), panel.inspector.image_names())
}

fn show_every_image(driver: Driver) {
    let device = device(driver);
    let deferred = (Settings::default().with_path(Path::Deferred), "g-buffer shape");
    for (settings, expected) in [deferred, (Settings::default().with_msaa(true), "resolved depth")] {
        let (_, names) = film(&device, settings, &vec![Some(String::new()); 2]);
        assert!(names.len() > 8 && names.iter().any(|name| name == expected), "{names:?}");
        let shown: Vec<_> = [None, None].into_iter().chain(names.into_iter().map(Some)).collect();
        let (plain, _) = film(&device, settings, &vec![None; shown.len()]);
        assert!(plain[0].chunks(4).any(|pixel| pixel != &plain[0][..4]), "the scene is blank");
        assert!(film(&device, settings, &shown).0 == plain, "showing an image changed the scene");
    }
}

#[test]
fn every_image_of_a_deferred_and_a_multisampled_frame_is_shown_and_no_pixel_changes() {
    on_each_driver(show_every_image);
}
