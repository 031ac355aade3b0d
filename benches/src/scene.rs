//! The work that Stagger and its peers are all given.
//!
//! The packages in `benches/peers` include this file by path, and each has its own maths crate, so
//! it uses `std` and plain arrays alone. Space is right-handed with Y up.

use std::f32::consts::TAU;

/// Width and height of each view's own colour target.
pub const TARGET_SIZE: [u32; 2] = [640, 360];
/// Vertical field of view of every camera, in radians.
pub const FOV_Y: f32 = TAU / 6.0;
/// Distance to the near plane. No cube is beyond [`Scene::far`].
pub const NEAR: f32 = 0.1;
/// Edge of the one cube mesh, which is centred on its origin and never scaled.
pub const CUBE_SIZE: f32 = 1.0;
/// Radius of the cube's bounding sphere.
pub const CUBE_RADIUS: f32 = CUBE_SIZE * 0.866_025_4;
/// How many opaque, untextured materials the cubes share.
pub const MATERIALS: usize = 16;
/// Where the one directional light shines to. It casts no shadow.
pub const LIGHT_DIRECTION: [f32; 3] = [-0.48, -0.8, -0.36];
/// Width and height of the RGBA8 image that each pass of the graph case writes.
pub const GRAPH_IMAGE_SIZE: u32 = 64;

/// Cameras circle at this share of the scene's radius, which puts half of the cubes in view.
const ORBIT: f32 = 0.78;
const ORBIT_RADIANS_PER_FRAME: f32 = 0.002;
const SPIN_RADIANS_PER_FRAME: f32 = 0.02;

/// Where a cube is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// The centre.
    pub translation: [f32; 3],
    /// A unit quaternion, as x, y, z, w.
    pub rotation: [f32; 4],
}

/// Cubes scattered evenly through a ball, seen by cameras that circle inside it.
///
/// A cube's index says nothing of its place or its material, so nobody gains from the order.
#[derive(Clone, Debug)]
pub struct Scene {
    homes: Vec<[f32; 3]>,
    moving: Vec<usize>,
    views: usize,
    radius: f32,
}

impl Scene {
    /// A scene of `objects` cubes, of which the share `moving` (0 to 1) moves in every frame.
    pub fn new(objects: usize, moving: f64, views: usize) -> Self {
        let radius = 2.0 * CUBE_SIZE * (objects as f32).cbrt();
        let movers = (objects as f64 * moving.clamp(0.0, 1.0)).round() as usize;
        Self {
            homes: (0..objects).map(|object| home(object, radius)).collect(),
            moving: (0..movers).map(|nth| nth * objects / movers).collect(),
            views,
            radius,
        }
    }

    /// How many cubes there are.
    pub fn objects(&self) -> usize {
        self.homes.len()
    }

    /// The heap memory that the scene itself takes.
    pub fn bytes(&self) -> usize {
        size_of_val(self.homes.as_slice()) + size_of_val(self.moving.as_slice())
    }

    /// How many cameras there are.
    pub fn views(&self) -> usize {
        self.views
    }

    /// The cubes that move, in rising order and evenly spread among the others.
    pub fn moving(&self) -> &[usize] {
        &self.moving
    }

    /// A far plane that cuts off no cube.
    pub fn far(&self) -> f32 {
        2.0 * (self.radius + CUBE_SIZE)
    }

    /// The material of a cube, below [`MATERIALS`].
    pub fn material(&self, object: usize) -> usize {
        (noise(object, 3) * MATERIALS as f32) as usize
    }

    /// The pose of a moving cube, which bobs and spins. The others keep their pose of frame 0.
    pub fn pose(&self, object: usize, frame: u32) -> Pose {
        let [x, y, z] = self.homes[object];
        let angle = noise(object, 4) * TAU + frame as f32 * SPIN_RADIANS_PER_FRAME;
        let (sin, cos) = (angle / 2.0).sin_cos();
        Pose { translation: [x, y + sin * cos * CUBE_SIZE, z], rotation: [0.0, sin, 0.0, cos] }
    }

    /// Where a camera is. It looks at the origin with Y up, and moves even if no cube does.
    pub fn eye(&self, view: usize, frame: u32) -> [f32; 3] {
        let angle = TAU * view as f32 / self.views as f32 + frame as f32 * ORBIT_RADIANS_PER_FRAME;
        let (sin, cos) = angle.sin_cos();
        [sin, 0.0, cos].map(|axis| axis * ORBIT * self.radius)
    }

    /// Whether the bounding sphere of a cube at `centre` is inside every plane of a camera.
    ///
    /// This is slow: it is what a renderer's own culling is checked against.
    pub fn sees(&self, view: usize, frame: u32, centre: [f32; 3]) -> bool {
        let [eye_x, _, eye_z] = self.eye(view, frame);
        let [x, y, z] = centre;
        let distance = eye_x.hypot(eye_z);
        let depth = distance - (x * eye_x + z * eye_z) / distance;
        let sideways = (x * eye_z - z * eye_x) / distance;
        let inside = |offset: f32, slope: f32| offset.abs() - depth * slope <= CUBE_RADIUS * slope.hypot(1.0);
        let slope = (FOV_Y / 2.0).tan();
        depth >= NEAR - CUBE_RADIUS && inside(y, slope) && inside(sideways, slope * aspect())
    }

    /// The pose of any cube, moving or not, once `frame` has been simulated.
    pub fn current_pose(&self, object: usize, frame: u32) -> Pose {
        let moves = self.moving.binary_search(&object).is_ok();
        self.pose(object, if moves { frame } else { 0 })
    }

    /// How many cubes [`Scene::sees`] accepts in a frame, summed over the views.
    pub fn visible(&self, frame: u32) -> usize {
        (0..self.objects())
            .map(|object| self.current_pose(object, frame).translation)
            .map(|centre| (0..self.views).filter(|&view| self.sees(view, frame, centre)).count())
            .sum()
    }
}

/// Width over height of every view.
pub fn aspect() -> f32 {
    TARGET_SIZE[0] as f32 / TARGET_SIZE[1] as f32
}

/// The linear RGBA base colour of a material.
pub fn material_color(material: usize) -> [f32; 4] {
    let level = |step: usize| 0.1 + 0.25 * step as f32;
    [level(material % 4), level(material / 4), 0.4, 1.0]
}

/// The passes whose images a pass of the graph case samples. Pass 0 samples none, and passes 1 and
/// 2 sample one image twice.
pub fn graph_inputs(pass: usize) -> Option<[usize; 2]> {
    Some([pass.checked_sub(1)?, pass / 2])
}

fn home(object: usize, radius: f32) -> [f32; 3] {
    let height = 2.0 * noise(object, 0) - 1.0;
    let ring = (1.0 - height * height).sqrt();
    let (sin, cos) = (TAU * noise(object, 1)).sin_cos();
    let distance = radius * noise(object, 2).cbrt();
    [ring * cos, height, ring * sin].map(|axis| axis * distance)
}

/// A repeatable number in `0.0..1.0`, mixed with the constants of SplitMix64.
fn noise(object: usize, channel: u64) -> f32 {
    let mut bits = (object as u64 * 8 + channel + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 40) as f32 / (1 << 24) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_camera_sees_about_half_of_the_cubes() {
        let scene = Scene::new(10_000, 0.0, 4);
        for (view, frame) in [(0, 0), (1, 0), (2, 500), (3, 2000)] {
            let seen = (0..scene.objects())
                .filter(|&object| scene.sees(view, frame, scene.pose(object, 0).translation))
                .count();
            assert!((4700..5400).contains(&seen), "view {view} sees {seen}");
        }
    }

    #[test]
    fn only_the_requested_share_moves() {
        for (share, expected) in [(0.0, 0), (0.01, 10), (1.0, 1000)] {
            let scene = Scene::new(1000, share, 1);
            let moved =
                (0..1000).filter(|&object| scene.current_pose(object, 1) != scene.current_pose(object, 2)).count();
            assert_eq!(moved, expected);
        }
    }

    #[test]
    fn materials_are_used_about_equally() {
        let scene = Scene::new(16_000, 0.0, 1);
        let mut uses = [0; MATERIALS];
        (0..scene.objects()).for_each(|object| uses[scene.material(object)] += 1);
        assert!(uses.iter().all(|n| (900..1100).contains(n)), "{uses:?}");
    }
}
