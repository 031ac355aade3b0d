//! Cameras, their masks, and views that features add.

use stagger_framework::glam::{Affine3A, Vec3};
use stagger_framework::*;
use stagger_testkit::{Driver, TestDevice, on_each_driver};

use super::scene::*;

fn shown(renderer: &mut Renderer<World>, screen: &Image, world: &World, views: &[View]) -> Result<Vec<Color>> {
    renderer.render(world, views)?;
    renderer.finish()?;
    read_image(renderer.device(), screen)
}

#[test]
fn two_cameras_fill_the_halves_of_one_target_with_one_plan_and_timed_passes() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).discrete().build();
        let screen = screen(&device);
        let mut renderer = game(&device).target(&screen).build().unwrap();
        renderer.graph_options_mut().check_plans = true;
        renderer.graph_options_mut().time_passes = true;
        let half = |left, color| camera().viewport([left, 0.0, 0.5, 1.0]).background(color);
        let views = [half(0.0, [1.0, 0.0, 0.0, 1.0]), half(0.5, [0.0, 0.0, 1.0, 1.0])];
        (0..8).for_each(|_| renderer.render(&World::default(), &views).unwrap());
        renderer.finish().unwrap();
        assert_eq!(pixels(&device, &screen), [RED, RED, BLUE, BLUE]);
        assert_eq!((renderer.stats().frames, renderer.stats().graph.plan_compiles), (8, 1));
        assert_eq!(renderer.pass_times().iter().count(), renderer.stats().graph.passes as usize);
    });
}

struct Unused;

impl Phase for Unused {
    const ORDER: Order = Order::ByState;
}

#[test]
fn masks_and_switches_choose_what_a_view_draws() {
    let device = TestDevice::new(Driver::Lavapipe);
    let (screen, world) = (screen(&device), [vec![Column(0, RED)], vec![Column(1, BLUE)]]);
    let mut renderer = game(&device).phase::<Unused>().target(&screen).build().unwrap();
    let cases = [
        (camera(), [RED, BLUE], 2),
        (camera().only_feature::<Columns<0>>(), [RED, BLACK], 1),
        (camera().without_feature::<Columns<0>>(), [BLACK, BLUE], 1),
        (camera().only_phase::<Paint>(), [RED, BLUE], 2),
        (camera().only_phase::<Unused>(), [BLACK, BLACK], 0),
        (camera().without_phase::<Unused>(), [RED, BLUE], 2),
        (camera().without_phase::<Paint>(), [BLACK, BLACK], 0),
    ];
    for (view, expected, nodes) in cases {
        assert_eq!(shown(&mut renderer, &screen, &world, &[view]).unwrap()[..2], expected);
        assert_eq!(renderer.stats().nodes, nodes);
    }
    for (enabled, expected) in [(false, [RED, BLACK]), (true, [RED, BLUE])] {
        renderer.set_feature_enabled::<Columns<1>>(enabled).unwrap();
        assert_eq!(shown(&mut renderer, &screen, &world, &[camera()]).unwrap()[..2], expected);
    }
    assert_fails(renderer.set_feature_enabled::<Mirror>(true), ErrorKind::Misuse, &["Mirror"]);
}

/// Adds a view that draws only the second feature.
struct Mirror;

impl Feature for Mirror {
    type Packet = ();

    fn update(&mut self, _: &mut (), frame: &mut Update) -> Result {
        frame.add_view(&camera().only_feature::<Columns<1>>().background([0.0, 1.0, 0.0, 1.0]), (4, 1)).map(drop)
    }
}

#[test]
fn a_view_that_a_feature_adds_is_prepared_by_the_others_and_can_be_drawn() {
    let device = TestDevice::new(Driver::Lavapipe);
    let (screen, world) = (screen(&device), [vec![Column(0, RED)], vec![Column(1, BLUE)]]);
    let builder = game(&device).feature(Mirror, |_, _| Ok(())).target(&screen).graph(|graph, frame| {
        let [camera, added] = frame.views() else { return Err(Error::other("there are not two views")) };
        assert!(camera.is_camera() && !added.is_camera());
        let (color, mut target) = (paint(graph, added), graph.target(camera));
        graph.transfer("show").blit(&color, &mut target);
        Ok(())
    });
    let mut renderer = builder.build().unwrap();
    assert_eq!(shown(&mut renderer, &screen, &world, &[camera()]).unwrap(), [GREEN, BLUE, GREEN, GREEN]);
    assert_eq!((renderer.stats().views, renderer.stats().nodes), (2, 3));
}

#[test]
fn the_target_is_cleared_as_views_and_objects_come_and_go() {
    on_each_driver(|driver| {
        let device = TestDevice::new(driver);
        let (screen, (full, painted)) = (screen(&device), world(1));
        let mut renderer = game(&device).target(&screen).build().unwrap();
        let mut show = |world: &World, views: &[View]| shown(&mut renderer, &screen, world, views).unwrap();
        let nowhere = [0.0, f32::NAN, -1.0].map(|width| camera().viewport([0.0, 0.0, width, 1.0]));
        for (world, views) in [(&World::default(), &[camera()][..]), (&full, &[]), (&full, &nowhere)] {
            assert!(show(world, views).iter().all(|pixel| pixel[..3] == [0; 3]));
            assert_eq!(show(&full, &[camera()]), painted);
            assert!(show(world, views).iter().all(|pixel| pixel[..3] == [0; 3]));
        }
    });
}

#[test]
fn a_degenerate_camera_is_harmless_and_a_wrong_one_is_named() {
    let device = TestDevice::new(Driver::Lavapipe);
    let (screen, (world, painted)) = (screen(&device), world(1));
    let mut renderer = game(&device).build().unwrap();
    let mut show = |views: &[View]| shown(&mut renderer, &screen, &world, views);
    assert_fails(show(&[camera()]), ErrorKind::Misuse, &["view 0", "no target"]);
    let twin = camera().target(&screen).id(7);
    assert_fails(show(&[twin.clone(), twin]), ErrorKind::Misuse, &["view 1", "id 7"]);
    for view in [
        camera().transform(Affine3A::NAN),
        camera().transform(Affine3A::from_scale(Vec3::ZERO)),
        camera().look_at(Vec3::INFINITY, Vec3::ZERO).render_scale(f32::NAN),
        View::orthographic(0.0, 1.0, 1.0),
    ] {
        assert_eq!(show(&[view.target(&screen)]).unwrap(), painted);
    }
}
