//! Bad input is an error that names its cause.

use glam::{Affine3A, Vec3};
use stagger_features::cloth::{Cloth, ClothPacket, Cloths, Collider, Sheet, Wind};
use stagger_framework::{Error, ErrorKind};
use stagger_testkit::{Driver, TestDevice};

use super::{Rig, at, square};

#[track_caller]
fn assert_names(error: Error, cause: &str) {
    assert!(error.kind() == ErrorKind::Misuse && error.to_string().contains(cause), "{error:?} lacks `{cause}`");
}

#[test]
fn a_bad_sheet_is_refused_by_name() {
    let device = TestDevice::builder(Driver::Lavapipe).build();
    let rig = Rig::new(&device);
    let cases = [
        (Sheet::new(0.0, 1.0), "width is 0"),
        (Sheet::new(1.0, f32::NAN), "height is NaN"),
        (square().resolution(1, 8), "resolution is 1 by 8"),
        (square().resolution(65, 64), "at most 4096"),
        (square().resolution(u32::MAX, u32::MAX), "resolution"),
        (square().mass(0.0), "mass"),
        (square().stretch_compliance(-1.0), "stretch compliance"),
        (square().shear_compliance(f32::NAN), "shear compliance"),
        (square().bend_compliance(f32::INFINITY), "bend compliance"),
        (square().stretch_limit(-0.1), "stretch limit"),
        (square().damping(-1.0), "damping"),
        (square().thickness(-1.0), "thickness"),
        (square().friction(2.0), "friction"),
        (square().warm_up(11.0), "warm-up"),
        (square().roughness(2.0), "roughness"),
        (square().alpha_cutoff(2.0), "alpha cutoff"),
        (square().priority(-1.0), "priority"),
        (square().color([1.0, f32::NAN, 1.0, 1.0]), "colour"),
        (square().pin(9, 2), "column 9, row 2"),
        (square().pin_row(9), "row 9"),
        (square().pin_to_anchor(0, 0, 256, Vec3::ZERO), "anchor is 256"),
        (square().pin_to_anchor(0, 0, 0, Vec3::NAN), "distance from its anchor"),
        (square().texture(&rig.screen), "texture `screen`"),
    ];
    for (sheet, cause) in cases {
        assert_names(rig.collection.spawn(sheet).unwrap_err(), cause);
    }
}

#[test]
fn a_bad_packet_fails_its_frame_by_name_and_keeps_its_good_changes() {
    type Mistake = fn(&[Cloth], &mut ClothPacket);
    let device = TestDevice::builder(Driver::Lavapipe).build();
    let mut rig = Rig::new(&device);
    rig.spawn(square().pin_row(0));
    rig.world.cloths.push(Cloths::new(&device).spawn(square()).unwrap());
    let cases: [(Mistake, &str); 9] = [
        (|_, packet| packet.set_gravity(Vec3::NAN), "gravity"),
        (|_, packet| packet.set_wind(Wind::new(Vec3::INFINITY)), "wind"),
        (|_, packet| packet.set_wind(Wind::default().gusts(-1.0)), "gusts"),
        (|_, packet| packet.add_collider(Collider::sphere(Vec3::ZERO, -1.0)), "collider 0: its radius"),
        (|_, packet| packet.add_collider(Collider::capsule(Vec3::ZERO, Vec3::NAN, 1.0)), "collider 0: its distance"),
        (|_, packet| packet.add_collider(Collider::plane(Vec3::ZERO, Vec3::ZERO)), "collider 0: its normal"),
        (|cloths, packet| packet.set_anchor(&cloths[0], 3, Affine3A::IDENTITY), "no anchor 3"),
        (|cloths, packet| packet.set_priority(&cloths[0], f32::NAN), "priority"),
        (|cloths, packet| packet.set_priority(&cloths[1], 1.0), "another `Cloths`"),
    ];
    for (mistake, cause) in cases {
        rig.extract(move |cloths, packet| {
            mistake(cloths, packet);
            packet.set_transform(&cloths[0], at(0.0, 7.0, 0.0));
        });
        assert_names(rig.try_frame().unwrap_err(), cause);
    }
    rig.world.cloths.truncate(1);
    rig.extract(|_, _| {});
    assert_eq!(rig.run(1)[0][4], Vec3::Y * 7.0);
}

#[test]
fn positions_that_no_frame_has_read_are_an_error() {
    let device = TestDevice::builder(Driver::Lavapipe).build();
    let mut rig = Rig::new(&device);
    let request = rig.collection.spawn(square()).unwrap().read_positions();
    assert_names(request.wait().unwrap_err(), "no frame has read");
    rig.try_frame().unwrap();
    assert_names(request.wait().unwrap_err(), "dropped");
}
