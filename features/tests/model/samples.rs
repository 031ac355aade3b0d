//! The Khronos sample models, where they lie beside the workspace.

use std::path::{Path, PathBuf};

use glam::Vec3;
use stagger_features::model::{Model, ModelErrorKind, Pose, UvSet};

use super::asset::*;

fn samples() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/gltf");
    if !folder.is_dir() {
        eprintln!("skipped: the Khronos sample models are not at {}", folder.display());
    }
    folder.is_dir().then_some(folder)
}

fn entries(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
}

#[test]
fn every_sample_loads_whole_and_draco_is_refused_by_name() {
    let Some(folder) = samples() else { return };
    let mut loaded = 0;
    for path in entries(folder).flat_map(entries).flat_map(entries) {
        if !path.extension().is_some_and(|extension| extension == "gltf" || extension == "glb") {
            continue;
        }
        if path.parent().unwrap().ends_with("glTF-Draco") {
            assert_refused(Model::load(path), ModelErrorKind::Unsupported, "KHR_draco_mesh_compression");
            continue;
        }
        let model = Model::load(&path).unwrap();
        let only_extensions = model.warnings().iter().all(|warning| warning.starts_with("the extension"));
        assert!(only_extensions, "{path:?}: {:?}", model.warnings());
        assert!(Pose::new(&model).bounds(model.default_scene()).unwrap().radius() > 0.0, "{path:?}");
        loaded += 1;
    }
    assert!(loaded > 0);
}

#[test]
fn generated_tangents_agree_with_those_that_blender_exported() {
    let Some(folder) = samples() else { return };
    let model = Model::load(folder.join("NormalTangentMirrorTest/glTF-Binary/NormalTangentMirrorTest.glb")).unwrap();
    let (exported, generated) = (mesh(&model), mesh(&model).clone().with_generated_tangents(UvSet::First));
    for (&before, &after) in exported.indices().iter().zip(generated.indices()) {
        let (before, after) =
            (exported.tangents().unwrap()[before as usize], generated.tangents().unwrap()[after as usize]);
        assert!(before.dot(after) > 1.99, "{after} is not {before}");
    }
}

#[test]
fn the_running_fox_stays_inside_its_bounds_and_nearly_fills_them() {
    let Some(folder) = samples() else { return };
    let model = Model::load(folder.join("Fox/glTF-Binary/Fox.glb")).unwrap();
    let (fox, mut pose) = (mesh(&model), Pose::new(&model));
    pose.sample(2, 0.4).unwrap();
    let skinned = (0..fox.positions().len()).map(|vertex| -> Vec3 {
        let influences = fox.joints().unwrap()[vertex].into_iter().zip(fox.weights().unwrap()[vertex].to_array());
        let moved = |joint| pose.joint_matrices(0)[usize::from(joint)].transform_point3(fox.positions()[vertex]);
        influences.map(|(joint, weight)| moved(joint) * weight).sum()
    });
    let (exact, bounds) = (stagger_features::model::Bounds::from_points(skinned).unwrap(), pose.bounds(0).unwrap());
    assert_eq!(bounds.union(exact), bounds);
    assert!(bounds.radius() < exact.radius() * 1.3, "{bounds:?} around {exact:?}");
    assert_ne!(Some(bounds), Pose::new(&model).bounds(0));
}
