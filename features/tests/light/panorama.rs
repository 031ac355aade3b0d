//! Skies from Radiance files.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Affine3A, Quat, Vec3};
use stagger_features::light::Sky;
use stagger_features::model::MeshData;
use stagger_features::standard::Path;
use stagger_testkit::Driver;

use crate::support::rig::{Camera, Rig, assert_near, material, matte, on_each_path};
use crate::support::{device, plain};

fn file(width: u32, height: u32, rows: impl IntoIterator<Item = u8>) -> Vec<u8> {
    format!("#?RADIANCE\n# test\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n").bytes().chain(rows).collect()
}

/// Each channel is 1 on the positive side of its axis, and 0 on the other.
fn octants() -> Vec<u8> {
    let pixel = |x: u32, y: u32| {
        let (sine, cosine) = (((x as f32 + 0.5) / 64.0 - 0.5) * 2.0 * PI).sin_cos();
        [128 * u8::from(sine > 0.0), 128 * u8::from(y < 16), 128 * u8::from(cosine < 0.0), 129]
    };
    file(64, 32, (0..32).flat_map(|y| (0..64).flat_map(move |x| pixel(x, y))))
}

#[test]
fn a_panorama_is_seen_mirrored_and_integrated_the_right_way_round() {
    on_each_path((1, 1), |rig| {
        let sky = Sky::from_hdr(rig.renderer().device(), "octants", &octants()).unwrap().reflection_size(32);
        // Two directions on each face of the cube.
        let faces = [Vec3::new(1.0, 0.4, 0.5), Vec3::new(0.4, 1.0, -0.5), Vec3::new(-0.5, 0.4, 1.0)];
        let directions = faces.into_iter().flat_map(|face| [face, -face, face * Vec3::new(-1.0, 1.0, -1.0)]);
        for (direction, turn) in directions.map(Vec3::normalize).zip([0.0, 0.0, FRAC_PI_2].into_iter().cycle()) {
            rig.world.sky = Some(sky.clone().rotation(turn));
            let in_sky = Quat::from_rotation_y(-turn) * direction;
            let color = in_sky.signum().max(Vec3::ZERO);
            rig.clear();
            assert_near(rig.shoot(&Camera::perspective(Vec3::ZERO, direction)).at(0, 0).truncate(), color, 0.01, "sky");

            let facing = Affine3A::from_quat(Quat::from_rotation_arc(Vec3::Y, direction));
            // A half space gives a surface (1 + cosine) / 2 of its light.
            for (surface, expected) in [(material([1.0; 3], 1.0, 0.0), color), (matte(), (in_sky + 1.0) / 2.0)] {
                rig.clear();
                rig.add(MeshData::plane(4.0, 4.0), surface, facing);
                let pixel = rig.shoot(&Camera::perspective(direction, Vec3::ZERO)).at(0, 0).truncate();
                assert!(pixel.abs_diff_eq(expected, 0.04), "{direction}: {pixel}, not {expected}");
            }
        }
    });
}

#[test]
fn every_encoding_of_a_row_and_every_exponent_is_read() {
    let device = device(Driver::SwiftShader);
    let mut rig = Rig::new(&device, (1, 1), plain(Path::Forward));
    let runs_and_literals = [2, 2, 0, 8, 136, 128, 3, 64, 64, 64, 133, 64, 136, 3, 136, 130];
    let color = Vec3::new(2.0, 1.0, 3.0 / 64.0);
    for (bytes, expected) in [
        (file(8, 1, runs_and_literals), color),
        (file(8, 1, [128, 64, 3, 130].repeat(8)), color),
        (file(258, 1, [128, 64, 3, 130, 1, 1, 1, 1, 1, 1, 1, 1]), color),
        (file(1, 1, [128, 64, 0, 114]), Vec3::new(2.0, 1.0, 0.0) / 65536.0),
        (file(1, 1, [255, 255, 255, 0]), Vec3::ZERO),
        (file(1, 1, [255, 0, 0, 255]), Vec3::X * 32000.0),
    ] {
        rig.world.sky = Some(Sky::from_hdr(&device, "row", &bytes).unwrap().reflection_size(16));
        let pixel = rig.shoot(&Camera::perspective(Vec3::ZERO, Vec3::X)).at(0, 0).truncate();
        assert!(pixel.abs_diff_eq(expected, expected.x * 0.01), "{pixel}, not {expected}");
    }
}

#[test]
fn a_bad_file_is_refused_by_name_and_before_memory_is_taken() {
    let device = device(Driver::SwiftShader);
    for (bytes, cause) in [
        (b"\x89PNG".to_vec(), "not a Radiance picture"),
        (b"#?RADIANCE\nFORMAT".to_vec(), "header is cut short"),
        (b"#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n".to_vec(), "format"),
        (b"#?RADIANCE\n\n+X 1 -Y 1\n".to_vec(), "-Y height +X width"),
        (file(0, 4, []), "0x4"),
        (file(16384, 16384, []), "16384x16384"),
        (file(8192, 4096, []), "row 0"),
        (file(1, 2, [1, 2, 3, 4]), "row 1"),
        (file(8, 1, [2, 2, 0, 8, 137, 1]), "row 0"),
        (file(8, 1, [2, 2, 0, 8, 0, 0]), "row 0"),
        (file(8, 1, [1, 1, 1, 8]), "row 0"),
    ] {
        let error = Sky::from_hdr(&device, "bad.hdr", &bytes).unwrap_err().to_string();
        assert!(error.starts_with("bad.hdr") && error.contains(cause), "{error}");
    }
    let error = Sky::load(&device, "no/such.hdr").unwrap_err().to_string();
    assert!(error.starts_with("no/such.hdr"), "{error}");

    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("octants.hdr");
    std::fs::write(&path, octants()).unwrap();
    drop(Sky::load(&device, path).unwrap());

    let mut random = fastrand::Rng::with_seed(1);
    let refused = (0..300).filter(|_| {
        let mut bytes = file(8, 2, [2, 2, 0, 8, 136, 128, 3, 64, 64, 64, 133, 64, 136, 3, 136, 130].repeat(2));
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
        Sky::from_hdr(&device, "damaged", &bytes).is_err()
    });
    assert!((50..290).contains(&refused.count()));
}

#[test]
fn one_bright_texel_lights_a_surface_by_its_cosine() {
    let device = device(Driver::SwiftShader);
    let mut rig = Rig::new(&device, (1, 1), plain(Path::Forward));
    let texels = (0..256 * 128).flat_map(|index| if index == 40 * 256 + 100 { [128, 128, 128, 140] } else { [0; 4] });
    rig.world.sky = Some(Sky::from_hdr(&device, "sun", &file(256, 128, texels)).unwrap().reflection_size(16));
    let (polar, around) = (40.5 / 128.0 * PI, (100.5 / 256.0 - 0.5) * 2.0 * PI);
    let to_sun = Vec3::new(around.sin() * polar.sin(), polar.cos(), -around.cos() * polar.sin());
    let facing_it = 2048.0 * (PI / 128.0).powi(2) * polar.sin() / PI;
    for normal in [to_sun, Vec3::Y, Vec3::NEG_X, Vec3::NEG_Z, Vec3::X, Vec3::new(-1.0, 2.0, 1.0).normalize()] {
        rig.clear();
        rig.add(MeshData::plane(4.0, 4.0), matte(), Affine3A::from_quat(Quat::from_rotation_arc(Vec3::Y, normal)));
        let share = rig.shoot(&Camera::perspective(normal, Vec3::ZERO)).at(0, 0).x / facing_it;
        assert!((share - normal.dot(to_sun).max(0.0)).abs() < 0.1, "{normal}: {share}, not {}", normal.dot(to_sun));
    }
}
