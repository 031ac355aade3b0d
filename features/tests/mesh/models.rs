use glam::Mat4;
use stagger_features::light::{Light, Lights};
use stagger_features::model::{self, Animation, Channel, Interpolation, Model, ModelParts, Node, Primitive, Property};

use super::*;

/// Red instances in cells 0 and 2, a green skinned quad that its joint puts in cell 3 and moves to
/// cell 4, and a lit one in cell 6, with a light and the row's camera.
fn parts() -> ModelParts {
    let node = |at, fill: &dyn Fn(&mut Node)| {
        let mut node = Node::default();
        node.translation = cell(at).translation.into();
        fill(&mut node);
        node
    };
    let mut parts = ModelParts::default();
    parts.materials = vec![unlit(RED), unlit(GREEN), MaterialData::default().with_base_color(BLUE.extend(1.0))];
    let skinned = quad().with_skin(vec![[0; 4]; 4], vec![Vec4::X; 4]).unwrap();
    for (material, data) in [quad(), skinned, quad()].into_iter().enumerate() {
        parts.meshes.push(model::Mesh::default());
        parts.meshes[material].primitives.push(Primitive::new(data, material));
    }
    let instances = vec![Mat4::IDENTITY, Mat4::from_translation(Vec3::X * 2.0)];
    parts.nodes = vec![
        node(0, &|node| (node.mesh, node.instances) = (Some(0), instances.clone())),
        node(15, &|node| (node.mesh, node.skin) = (Some(1), Some(0))),
        node(3, &|_| {}),
        node(6, &|node| (node.mesh, node.light) = (Some(2), Some(0))),
        node(0, &|node| {
            (node.camera, node.translation, node.scale) = (Some(0), Vec3::new(8.0, 0.0, 10.0), Vec3::splat(3.0))
        }),
    ];
    parts.skins.push(model::Skin::default());
    (parts.skins[0].joints, parts.skins[0].inverse_bind_matrices) = (vec![2], vec![Mat4::IDENTITY]);
    parts.lights.push(model::Light::new(model::LightKind::Directional, BLUE, std::f32::consts::PI));
    let lens = model::Projection::Orthographic { half_width: 8.0, half_height: 0.5, near: 0.0, far: 20.0 };
    parts.cameras.push(model::Camera::new(lens));
    let keys = vec![3.5, 0.0, 0.0, 4.5, 0.0, 0.0];
    let mut walk = Animation::default();
    walk.channels.push(Channel::new(2, Property::Translation, Interpolation::Linear, vec![0.0, 1.0], keys).unwrap());
    parts.animations.push(walk);
    parts
}

#[test]
fn instances_of_a_model_are_placed_and_animated_apart_and_bring_their_lights_and_cameras() {
    on_devices(|device, meshes| {
        let asset = meshes.upload(&Model::new(parts()).unwrap()).unwrap();
        assert!(asset.spawn_scene(1, Affine3A::IDENTITY).unwrap_err().to_string().contains("no scene 1"));
        let (resting, mut walking) = (asset.spawn(Affine3A::IDENTITY), asset.spawn(Affine3A::IDENTITY));
        drop(asset);
        walking.set_transform(Affine3A::from_translation(Vec3::X * 8.0));
        walking.pose_mut().sample(0, 1.0).unwrap();
        assert_eq!(walking.bounds().map(|bounds| (bounds.min.x, bounds.max.x)), Some((8.0, 15.0)));

        let views: Vec<_> = resting.cameras().collect();
        let lights: Vec<_> = resting.lights().map(|(light, at)| Light::from(light).transformed(at)).collect();
        let job: &Job = &|packet| {
            packet.set_model(&walking);
            Ok(())
        };
        let mut stage = Stage::new(device, SIZE, support::plain(Path::Forward), |builder| {
            with_meshes(builder, meshes).feature(Lights::new(), move |_, packet| {
                packet.extend(lights.iter().copied());
                Ok(())
            })
        });
        let lit = BLUE * 0.97;
        let first = [RED, BLACK, RED, GREEN, BLACK, BLACK, lit, BLACK];
        assert_cells(&stage.shoot(&job, &views), &[first, [RED, BLACK, RED, BLACK, GREEN, BLACK, lit, BLACK]].concat());
        drop(resting);
        assert_near(stage.shoot(&job, &views).at(1, 1).truncate(), BLACK, "despawned");
    });
}

#[cfg(feature = "gltf")]
#[test]
fn a_file_is_read_and_uploaded_in_the_background_and_a_missing_one_is_named() {
    on_devices(|device, meshes| {
        let missing = meshes.load(&model::Loader::new(), "no such model.glb").wait().unwrap_err();
        assert!(missing.to_string().contains("no such model.glb"), "{missing}");

        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../../shared/gltf/BoxTextured/glTF/BoxTextured.gltf");
        if !path.exists() {
            return eprintln!("skipped: there is no {}", path.display());
        }
        let (mut loading, mut progress) = (meshes.load(&model::Loader::new(), path), 0.0);
        let asset = loop {
            assert!(std::mem::replace(&mut progress, loading.progress()) <= progress);
            match loading.poll() {
                Some(asset) => break asset.unwrap(),
                None => std::thread::sleep(std::time::Duration::from_millis(1)),
            }
        };
        assert_eq!(loading.progress(), 1.0);
        let _instance = asset.spawn(cell(2));
        Bare::new(device, meshes, Path::Forward).still().assert_motion(&[(2, 0.0)]);
    });
}
