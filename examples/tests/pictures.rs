use stagger_examples::{compute, custom_feature, fountains, graph_alone, lost_device, split_screen, triangle};
use stagger_framework::ErrorKind;
use stagger_testkit::{Driver, Picture, TestDevice, Tolerance, on_each_driver};

use crate::{BLACK, SIZE, count, hue, picture, shoot};

#[test]
fn the_triangle_has_a_colour_at_each_corner() {
    on_each_driver(|driver| {
        let picture = shoot(&TestDevice::new(driver), triangle::render);
        let corners = [(40, 8), (12, 39), (68, 39)].map(|(x, y)| hue(picture.pixel(x, y)));
        assert_eq!((corners, picture.pixel(8, 8)), (['r', 'g', 'b'].map(Some), BLACK));
    });
}

#[test]
fn the_graph_alone_blurs_the_right_half() {
    on_each_driver(|driver| {
        let picture = shoot(&TestDevice::new(driver), graph_alone::render);
        let reds = |columns: std::ops::Range<u32>| columns.map(|x| picture.pixel(x, 22)[0]).collect::<Vec<_>>();
        let mut sharp = reds(0..40);
        sharp.dedup();
        assert_eq!(sharp, [255, 0, 255, 0, 255, 0]);
        assert!(reds(44..72).iter().all(|red| (20..250).contains(red)), "{:?}", reds(44..72));
    });
}

#[test]
fn compute_alone_finds_the_mandelbrot_set() {
    on_each_driver(|driver| {
        let picture = shoot(&TestDevice::new(driver), compute::render);
        // -0.6 is in the set. The corner escapes at once, so it has the square root of 1/48.
        assert_eq!((picture.pixel(40, 22), picture.pixel(0, 0)), (BLACK, [5, 5, 37, 255]));
    });
}

#[test]
fn a_whole_feature_takes_under_eighty_lines() {
    let source = include_str!("../src/beams.rs");
    assert!(source.lines().count() < 80, "{}", source.lines().count());
    for word in ["unsafe", "!(", "![", "!{", "downcast", "barrier", "rustfmt"] {
        assert!(!source.contains(word), "it has `{word}`");
    }
}

#[test]
fn beams_add_up_where_they_cross() {
    on_each_driver(|driver| {
        let picture = shoot(&TestDevice::new(driver), custom_feature::render);
        // A unit is 11.25 pixels, so the beams end 17 from the middle.
        let pixels = [(52, 22), (40, 10), (52, 10), (40, 22), (28, 10), (60, 22)].map(|(x, y)| picture.pixel(x, y));
        let expected = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4], BLACK, BLACK];
        Picture::from_rgba8(6, 1, pixels.as_flattened())
            .assert_matches(&Picture::from_rgba8(6, 1, expected.as_flattened()), Tolerance::channel(1));
    });
}

#[test]
fn a_despawned_fountain_leaves_a_gap_between_two_that_ripple() {
    on_each_driver(|driver| {
        let picture = shoot(&TestDevice::builder(driver).three_queues().build(), fountains::render);
        let height = |x| (0..SIZE.height).filter(|y| picture.pixel(x, *y) != BLACK).count();
        assert!((26..55).all(|x| height(x) == 0));
        for columns in [2..24, 57..79] {
            // Jets are from 0.2 to 1 high, and a unit is 22.5 pixels.
            let heights: Vec<_> = columns.map(height).filter(|height| *height > 0).collect();
            let (lowest, highest) = (heights.iter().min().unwrap(), heights.iter().max().unwrap());
            assert!((4..=6).contains(lowest) && (21..=23).contains(highest), "{heights:?}");
        }
    });
}

#[test]
fn each_half_of_a_split_screen_has_its_own_ball_in_front() {
    let picture = shoot(&TestDevice::new(Driver::Lavapipe), split_screen::render);
    let hues = [(20, 27), (20, 16), (60, 27), (60, 16)].map(|(x, y)| hue(picture.pixel(x, y)));
    assert_eq!(hues, ['r', 'g', 'g', 'r'].map(Some));
    assert_ne!(picture.pixel(38, 1), picture.pixel(43, 1));
}

/// Loses each device at its own submit, and returns how many were opened.
fn outlive(losses: &[u64]) -> (stagger_framework::Result<Vec<u8>>, usize) {
    let mut devices = Vec::new();
    let open = || {
        let device = TestDevice::new(Driver::Lavapipe);
        if let Some(submit) = losses.get(devices.len()) {
            device.faults().lose_device(*submit);
        }
        let opened = stagger_framework::Device::clone(&device);
        devices.push(device);
        Ok(opened)
    };
    (lost_device::render(open, SIZE), devices.len())
}

#[test]
fn a_game_that_loses_two_devices_ends_on_the_same_picture() {
    let ((calm, one), (shaken, three)) = (outlive(&[]), outlive(&[5, 1]));
    let calm = picture(calm);
    assert_eq!((one, three), (1, 3));
    assert!(count(&calm, 'r') > 100 && calm.pixel(40, 22) == BLACK);
    picture(shaken).assert_matches(&calm, Tolerance::channel(0));
}

#[test]
fn a_game_gives_up_on_a_device_that_is_always_lost() {
    let (outcome, opened) = outlive(&[1; 8]);
    assert_eq!((outcome.unwrap_err().kind(), opened), (ErrorKind::DeviceLost, 4));
}
