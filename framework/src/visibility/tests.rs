use fastrand::Rng;
use glam::{Mat4, Quat, Vec3, Vec4, vec3, vec4};

use super::cull::Culler;
use super::{Bounds, Frustum, Visible, cull, kernel};

const ODD_VALUES: [f32; 8] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 0.0, -0.0, 1e-42];

type Sphere = (Vec3, f32, u32);

/// Looks down -Z with a right angle of view; clip depth is `scale * z + offset`.
fn perspective(scale: f32, offset: f32) -> Mat4 {
    Mat4::from_cols(Vec4::X, Vec4::NEG_Y, vec4(0.0, 0.0, scale, -1.0), vec4(0.0, 0.0, offset, 0.0))
}

/// Reversed, from 1 to 9 down -Z, and 4 to each side.
fn orthographic() -> Mat4 {
    Mat4::from_translation(vec3(0.0, 0.0, 1.125)) * Mat4::from_scale(vec3(0.25, 0.25, 0.125))
}

fn point(rng: &mut Rng, extent: f32) -> Vec3 {
    (vec3(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0) * extent
}

fn random_matrix(rng: &mut Rng) -> Mat4 {
    let projection = [perspective(0.0, 1.0), perspective(0.125, 1.125), orthographic()][rng.usize(..3)];
    projection * Mat4::from_rotation_translation(Quat::from_scaled_axis(point(rng, 3.0)), point(rng, 2.0))
}

fn rarely_odd(rng: &mut Rng, value: f32) -> f32 {
    if rng.u8(..24) == 0 { ODD_VALUES[rng.usize(..ODD_VALUES.len())] } else { value }
}

fn bounds_of(spheres: &[Sphere]) -> Bounds {
    let mut bounds = Bounds::default();
    for (index, &(center, radius, layers)) in spheres.iter().enumerate() {
        bounds.set(index, center, radius, layers);
    }
    bounds
}

fn seen(bounds: &Bounds, matrix: Mat4, layers: u32) -> Vec<u32> {
    let mut out = [Visible::default()];
    cull(bounds, &[(Frustum::from_view_projection(matrix), layers)], &mut out);
    out[0].iter().collect()
}

fn assert_matches_reference(spheres: &[Sphere], views: &[(Frustum, u32)], split_tests: usize) {
    let bounds = bounds_of(spheres);
    for (position, kernel) in kernel::supported().enumerate() {
        let mut out = vec![Visible { words: vec![u64::MAX; 7] }; views.len()];
        Culler { kernel, split_tests }.cull(&bounds, views, &mut out);
        for ((frustum, view_layers), visible) in views.iter().zip(&out) {
            let mut expected = vec![0; spheres.len().div_ceil(64)];
            for (index, &(center, radius, layers)) in spheres.iter().enumerate() {
                let sees = layers & view_layers != 0 && frustum.intersects_sphere(center, radius);
                expected[index / 64] |= u64::from(sees) << (index % 64);
            }
            assert_eq!(visible.words(), expected, "kernel {position}, {frustum:?}");
        }
    }
}

fn random_scene(rng: &mut Rng, objects: usize, views: usize) -> (Vec<Sphere>, Vec<(Frustum, u32)>) {
    let spheres = (0..objects).map(|index| {
        let [x, y, z, radius] = point(rng, 8.0).extend(rng.f32()).to_array().map(|value| rarely_odd(rng, value));
        (vec3(x, y, z), radius, if index / 64 % 2 == 0 { rng.u32(..4).rotate_right(1) } else { 1 })
    });
    let spheres = spheres.collect();
    let views = (0..views).map(|_| {
        let matrix = random_matrix(rng).to_cols_array().map(|value| rarely_odd(rng, value));
        let frustum = Frustum::from_view_projection(Mat4::from_cols_array(&matrix));
        (if rng.bool() { frustum } else { frustum.without_near_plane() }, rng.u32(..4).rotate_right(1))
    });
    (spheres, views.collect())
}

#[test]
fn every_kernel_matches_the_scalar_reference_on_odd_input() {
    let mut rng = Rng::with_seed(1);
    for (objects, views) in [(0, 2), (5, 0), (1, 3), (63, 16), (64, 17), (65, 90), (513, 8), (1100, 40)] {
        let (spheres, views) = random_scene(&mut rng, objects, views);
        assert_matches_reference(&spheres, &views, usize::MAX);
    }
}

#[test]
fn every_kernel_rounds_like_the_reference_where_a_sphere_just_touches() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..12 {
        let frustum = Frustum::from_view_projection(random_matrix(&mut rng));
        let mut spheres = Vec::new();
        for _ in 0..128 {
            let center = point(&mut rng, 50.0);
            let distances = frustum.planes().iter().map(|[a, b, c, d]| center.x * a + center.y * b + center.z * c + d);
            let radius = -distances.fold(f32::INFINITY, f32::min);
            assert!(
                frustum.intersects_sphere(center, radius) && !frustum.intersects_sphere(center, radius.next_down())
            );
            spheres.extend([(center, radius, 1), (center, radius.next_down(), 1)]);
        }
        assert_matches_reference(&spheres, &[(frustum, 1)], usize::MAX);
    }
}

#[test]
fn splitting_over_threads_changes_no_bit() {
    let (spheres, views) = random_scene(&mut Rng::with_seed(3), 1500, 24);
    for threads in [1, 2, 8] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| assert_matches_reference(&spheres, &views, 1000));
    }
}

#[test]
fn a_point_is_inside_exactly_when_clipping_keeps_it() {
    let mut rng = Rng::with_seed(4);
    let mut inside = 0;
    for _ in 0..5000 {
        let (matrix, center) = (random_matrix(&mut rng), point(&mut rng, 10.0));
        let clip = matrix * center.extend(1.0);
        let margin = (clip.w - clip.x.abs()).min(clip.w - clip.y.abs()).min(clip.z).min(clip.w - clip.z);
        if margin.abs() > 1e-4 {
            assert_eq!(Frustum::from_view_projection(matrix).intersects_sphere(center, 0.0), margin > 0.0);
            inside += usize::from(margin > 0.0);
        }
    }
    assert!(inside > 200);
}

#[test]
fn near_and_far_planes_hold_for_each_kind_of_projection() {
    let depths = [0.4, 0.6, 9.4, 9.6, 1e30];
    let bounds = bounds_of(&depths.map(|depth| (Vec3::NEG_Z * depth, 0.5, 1)));
    assert_eq!(seen(&bounds, perspective(0.125, 1.125), 1), [1, 2], "reversed");
    assert_eq!(seen(&bounds, perspective(-1.125, -1.125), 1), [1, 2], "forward");
    assert_eq!(seen(&bounds, perspective(0.0, 1.0), 1), [1, 2, 3, 4], "reversed and infinite");
    assert_eq!(seen(&bounds, perspective(-1.0, -1.0), 1), [1, 2, 3, 4], "forward and infinite");
    assert_eq!(seen(&bounds, orthographic(), 1), [1, 2], "orthographic");
}

#[test]
fn without_its_near_plane_a_shadow_view_keeps_casters_toward_the_light() {
    let frustum = Frustum::from_view_projection(orthographic());
    let open = frustum.without_near_plane().without_near_plane();
    assert!(!frustum.intersects_sphere(Vec3::Z * 100.0, 1.0));
    assert!(open.intersects_sphere(Vec3::Z * 100.0, 1.0));
    assert!(!open.intersects_sphere(Vec3::Z * -11.0, 1.0));
    assert!(!open.intersects_sphere(vec3(6.0, 0.0, 100.0), 1.0));
}

#[test]
fn broken_spheres_are_hidden_and_infinite_ones_always_seen() {
    let ahead = Vec3::NEG_Z * 5.0;
    let bounds = bounds_of(&[
        (ahead, 0.0, 1),
        (Vec3::MAX, f32::INFINITY, 1),
        (ahead, f32::NAN, 1),
        (ahead.with_x(f32::NAN), f32::INFINITY, 1),
        (ahead.with_y(f32::INFINITY), f32::INFINITY, 1),
        (ahead.with_z(f32::NEG_INFINITY), 1.0, 1),
    ]);
    assert_eq!(seen(&bounds, perspective(0.0, 1.0), 1), [0, 1]);
    assert_eq!(seen(&bounds, Mat4::ZERO, 1), [0, 1]);
    assert_eq!(seen(&bounds, Mat4::NAN, 1), [1]);
}

#[test]
fn edits_change_only_what_they_name() {
    let (matrix, ahead) = (perspective(0.0, 1.0), Vec3::NEG_Z * 5.0);
    let mut bounds = Bounds::default();
    bounds.set(70, ahead, 1.0, 0b01);
    bounds.set(2, -ahead, 2.0, 0b10);
    assert_eq!((bounds.len(), bounds.center(2), bounds.radius(2)), (71, -ahead, 2.0));
    assert_eq!(seen(&bounds, matrix, !0), [70]);
    bounds.set_sphere(2, ahead, 1.0);
    assert_eq!(seen(&bounds, matrix, 0b10), [2]);
    bounds.set_layers(70, 0b10);
    assert_eq!(seen(&bounds, matrix, 0b10), [2, 70]);

    bounds.remove(2);
    bounds.remove(70);
    bounds.remove(9000);
    for index in [2, 3, 71, 9000] {
        bounds.set_sphere(index, ahead, 1.0);
    }
    for index in [4, 70, 71, 9000] {
        bounds.set_layers(index, 1);
    }
    assert!(seen(&bounds, matrix, !0).is_empty());
    assert!(bounds.center(9000).is_nan() && bounds.radius(70).is_nan());

    bounds.set(0, ahead, 1.0, 1);
    bounds.clear();
    assert!(bounds.is_empty());
    bounds.set(1, ahead, 1.0, 1);
    assert_eq!(seen(&bounds, matrix, !0), [1]);
}

#[test]
fn masks_are_reused_and_one_without_a_view_is_emptied() {
    let bounds = bounds_of(&[(Vec3::NEG_Z * 5.0, 1.0, 1); 200]);
    let view = (Frustum::from_view_projection(orthographic()), 1);
    let mut out = [Visible::default(), Visible::default()];
    cull(&bounds, &[view, view], &mut out);
    let memory = out.each_ref().map(|visible| visible.words().as_ptr());
    cull(&bounds, &[view], &mut out);
    assert_eq!(out.each_ref().map(Visible::count), [200, 0]);
    assert_eq!(out.each_ref().map(|visible| visible.words().as_ptr()), memory);
}

#[test]
fn every_way_to_read_a_mask_agrees() {
    let mut visible = Visible { words: vec![0, 1 | 1 << 63, 0, 0, 0b110, 0] };
    let expected = [64, 127, 257, 258];
    let mut visited = Vec::new();
    visible.for_each(|index| visited.push(index));
    assert_eq!(visited, expected);
    assert!(visible.iter().eq(expected));
    assert!((0..1000).filter(|&index| visible.contains(index as usize)).eq(expected));
    assert_eq!(visible.count(), 4);
    visible.clear();
    assert_eq!(visible.iter().next(), None);
}
