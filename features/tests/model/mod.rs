mod built;

#[cfg(feature = "gltf")]
mod animation;
#[cfg(feature = "gltf")]
mod asset;
#[cfg(feature = "gltf")]
mod cost;
#[cfg(feature = "gltf")]
mod extensions;
#[cfg(feature = "gltf")]
mod files;
#[cfg(feature = "gltf")]
mod geometry;
#[cfg(feature = "gltf")]
mod limits;
#[cfg(feature = "gltf")]
mod mutation;
#[cfg(feature = "gltf")]
mod refusals;
#[cfg(feature = "gltf")]
mod samples;
#[cfg(feature = "gltf")]
mod scenes;
#[cfg(feature = "gltf")]
mod textures;

use glam::Vec3;

#[track_caller]
fn assert_near(found: Vec3, expected: impl Into<Vec3>) {
    let expected = expected.into();
    assert!(found.abs_diff_eq(expected, 1e-4), "{found} is not {expected}");
}
