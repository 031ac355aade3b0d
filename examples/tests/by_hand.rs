use stagger_examples::by_hand;
use stagger_examples::fountains::{Clock, Fountains, Water};
use stagger_features::light::{Light, Lights, ShadowSettings, Sky, lighting};
use stagger_features::mesh::Meshes;
use stagger_features::model::{MaterialData, MeshData};
use stagger_features::phases::{DEPTH, Opaque};
use stagger_framework::api::{Attachment, Scope};
use stagger_framework::glam::{Affine3A, Vec3};
use stagger_framework::vk::ImageLayout;
use stagger_framework::{
    ByHand, Device, Error, ErrorKind, Format, Frame, Image, ImageDesc, Objects, Renderer, RendererBuilder, Result,
    Swapchain, Target, View, read_image,
};
use stagger_testkit::{Driver, Picture, TestDevice, Tolerance};

use crate::{BLACK, SIZE, count, picture, shoot};

fn image(device: &Device, format: Format) -> Image {
    device.create_image("own", &ImageDesc::new(SIZE, format)).unwrap()
}

fn checked(builder: RendererBuilder<()>) -> Renderer<()> {
    let mut renderer = builder.build().unwrap();
    renderer.graph_options_mut().check_plans = true;
    renderer
}

#[test]
fn the_example_has_a_solid_cube_and_a_blended_ball() {
    let picture = shoot(&TestDevice::builder(Driver::Lavapipe).discrete().shuffle(1).build(), by_hand::render);
    assert!(count(&picture, 'r') > 80 && count(&picture, 'b') > 20 && picture.pixel(0, 0) == BLACK);
}

/// A cube that moves and casts a shadow, in two viewports that have different cascades.
fn two_cameras(device: &Device, drawing: impl FnOnce(RendererBuilder<()>) -> RendererBuilder<()>) -> Picture {
    let (screen, meshes) = (image(device, Format::R8G8B8A8_SRGB), Meshes::new(device));
    let red = meshes.material(&MaterialData::default().with_base_color([1.0, 0.0, 0.0, 1.0]).with_metallic(0.0));
    let spawn = |shape| meshes.spawn(&meshes.mesh(&shape).unwrap(), red.as_ref().unwrap(), Affine3A::IDENTITY);
    let (_floor, cube, mut height) = (spawn(MeshData::plane(4.0, 4.0)), spawn(MeshData::cube(1.0)), 0.0);
    // Lights come first, though their shadow passes need the meshes' upload.
    let builder = Renderer::builder(device)
        .feature(Lights::new(), |_, lights| {
            lights.push(Light::directional(Vec3::new(0.5, -1.0, 0.0), 3.0).shadows(true));
            lights.set_sky(&Sky::uniform([0.1; 3]).reflection_size(8));
            Ok(())
        })
        .feature(meshes.feature(), move |_, packet| {
            height += 0.3;
            packet.set_transform(&cube, Affine3A::from_translation(Vec3::Y * height));
            Ok(())
        })
        .resource(ShadowSettings::default().distance(10.0).cascades(1).map_size(64))
        .target(&screen);
    let mut renderer = checked(drawing(builder));
    let views = [(0.0, 4.0), (0.5, -5.0)].map(|(left, z)| {
        View::perspective(1.0, 0.1).look_at(Vec3::new(0.0, 3.0, z), Vec3::ZERO).viewport([left, 0.0, 0.5, 1.0])
    });
    (0..3).for_each(|_| renderer.render(&(), &views).unwrap());
    renderer.finish().unwrap();
    picture(read_image(device, &screen))
}

#[test]
fn lit_meshes_drawn_by_hand_equal_those_that_a_graph_draws() {
    let device = TestDevice::builder(Driver::Lavapipe).three_queues().shuffle(2).build();
    let depth = image(&device, DEPTH);
    let by_hand =
        two_cameras(&device, |builder| builder.by_hand(move |hand, frame| by_hand::record(hand, frame, &depth)));
    let by_graph = two_cameras(&device, |builder| {
        builder.graph(|graph, frame| {
            for camera in frame.cameras() {
                let (lighting, mut target) = (lighting(graph, frame, camera)?, graph.target(camera));
                let mut depth = graph.image("depth", ImageDesc::new(SIZE, DEPTH));
                lighting.bind(graph.raster("opaque").color(&mut target).depth(&mut depth)).draw_phase::<Opaque>(camera);
            }
            Ok(())
        })
    });
    assert!(count(&by_graph, 'r') > 500);
    by_hand.assert_matches(&by_graph, Tolerance::channel(0));
}

/// One fountain, whose compute pass nothing but its write job needs.
fn fountain(
    device: &Device,
    target: impl Into<Target>,
    record: impl FnMut(&mut ByHand, &Frame) -> Result + Send + 'static,
) -> Renderer<()> {
    let objects = Objects::default();
    let fountain = objects.spawn(Vec3::new(0.0, -0.5, -2.0));
    let builder = Renderer::builder(device).feature(Fountains::default(), move |_, events| {
        let _alive = &fountain;
        objects.drain(events);
        Ok(())
    });
    checked(builder.resource(Clock(0.0)).target(target).by_hand(record).serial(true))
}

/// It leaves the rendering scope open.
fn draw_water(hand: &mut ByHand, frame: &Frame) -> Result {
    let Some(camera) = frame.cameras().next() else { return Ok(()) };
    let target = hand.target(camera)?;
    hand.begin_rendering([Attachment::new(target)])?;
    hand.draw_phase::<Water>(camera)
}

fn views() -> [View; 1] {
    [View::perspective(1.0, 0.1)]
}

#[test]
fn a_window_drawn_by_hand_is_presented_with_or_without_a_camera() {
    let device = TestDevice::builder(Driver::SwiftShader).separate_present().rotate_images().build();
    let mut renderer = fountain(&device, &Swapchain::headless(&device, SIZE).unwrap(), draw_water);
    (0..4).for_each(|_| renderer.render(&(), &views()).unwrap());
    assert_eq!((renderer.stats().graph.commands.dispatches, renderer.stats().graph.commands.draws), (1, 1));
    renderer.render(&(), &[]).unwrap();
    renderer.finish().unwrap();
    assert_eq!(device.counters().presents(), 5);
}

#[test]
fn a_mistake_by_hand_costs_one_frame() {
    let device = TestDevice::new(Driver::SwiftShader);
    let screen = image(&device, Format::R8G8B8A8_SRGB);
    let mut renderer = fountain(&device, &screen, |hand, frame| match frame.number() {
        0 => hand.draw_phase::<Water>(&frame.views()[0]),
        1 => draw_water(hand, frame).and(Err(Error::other("no luck"))),
        2 => panic!("dropped it"),
        3 => draw_water(hand, frame),
        _ => Ok(()),
    });
    for (kind, words) in
        [(ErrorKind::Misuse, "begin_rendering"), (ErrorKind::Other, "no luck"), (ErrorKind::Panic, "dropped it")]
    {
        let error = renderer.render(&(), &views()).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
    }
    renderer.render(&(), &views()).unwrap();
    assert!(count(&picture(read_image(&device, &screen)), 'b') > 30);
    renderer.render(&(), &views()).unwrap();
    assert!(picture(read_image(&device, &screen)).pixels().iter().all(|pixel| *pixel == BLACK));
}

/// Moves the target to another layout after drawing, and returns what validation makes of the next use.
fn errors_after_a_detour(comes_back: bool) -> Vec<String> {
    let device = TestDevice::new(Driver::SwiftShader);
    let screen = image(&device, Format::R8G8B8A8_SRGB);
    let mut renderer = fountain(&device, &screen, move |hand, frame| {
        draw_water(hand, frame)?;
        hand.end_rendering();
        let (target, scopes) = (hand.target(&frame.views()[0])?, (Scope::ALL, Scope::ALL));
        let (drawn, read) = (ImageLayout::ATTACHMENT_OPTIMAL, ImageLayout::READ_ONLY_OPTIMAL);
        [(drawn, read), (read, drawn)].into_iter().take(1 + usize::from(comes_back)).try_for_each(|layouts| {
            hand.barriers(|barriers| _ = barriers.image(target.image(), target.range(), scopes, layouts, None))
        })
    });
    renderer.render(&(), &views()).unwrap();
    assert!(count(&picture(read_image(&device, &screen)), 'b') > 30);
    device.take_errors()
}

#[test]
fn a_target_may_change_layout_if_it_changes_back() {
    assert_eq!(errors_after_a_detour(true), [""; 0]);
    assert!(errors_after_a_detour(false).iter().any(|error| error.contains("READ_ONLY_OPTIMAL")));
}
