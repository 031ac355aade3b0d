use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use glam::{Mat4, Quat, Vec3, Vec4};
use gltf::json;
use gltf::json::accessor::Type;
use gltf::json::extensions::scene::khr_lights_punctual as punctual;

use super::accessor::Accessor;
use super::document::{Document, known};
use super::each;
use super::job::Job;
use super::limits::{total, within};
use crate::model::error::{Result, ensure, invalid, item};
use crate::model::hierarchy::Hierarchy;
use crate::model::scene::unit_rotation;
use crate::model::{Camera, Light, LightKind, Mesh, ModelParts, Node, Projection, Scene};

/// Reads what needs no buffer, so that a bad hierarchy is refused before the slow stages.
pub(super) fn read_hierarchy(document: &Document, parts: &mut ModelParts, job: &mut Job) -> Result<()> {
    parts.nodes = document.nodes.iter().map(node).collect();
    let depth = Hierarchy::new(&parts.nodes)?.depth as u64;
    within(depth, "levels of nodes", job.limits.hierarchy_depth, "hierarchy_depth")?;
    parts.default_scene = document.scene;
    parts.scenes = (document.scenes.iter())
        .map(|scene| Scene { name: scene.name.clone().unwrap_or_default(), roots: scene.nodes.clone() })
        .collect();
    parts.cameras = each("camera", &document.cameras, |index, source| {
        let projection = projection(source)?.unwrap_or_else(|| {
            job.warn(format_args!("camera {index} has a lens that shows nothing; a usual one takes its place"));
            Projection::Perspective { fov_y: FRAC_PI_4, aspect: None, near: 0.1, far: None }
        });
        Ok(Camera { name: source.name.clone().unwrap_or_default(), projection })
    })?;
    if let Some(punctual) = &document.extensions.khr_lights_punctual {
        parts.lights = each("light", &punctual.lights, |_, source| light(source))?;
    }
    Ok(())
}

fn node(source: &json::Node) -> Node {
    let light = source.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref());
    Node {
        name: source.name.clone().unwrap_or_default(),
        children: source.children.iter().flatten().map(json::Index::value).collect(),
        translation: source.translation.map_or(Vec3::ZERO, Vec3::from),
        rotation: source.rotation.map_or(Quat::IDENTITY, |rotation| Quat::from_array(rotation.0)),
        scale: source.scale.map_or(Vec3::ONE, Vec3::from),
        // Some exporters write an identity matrix beside the real translation, rotation and scale.
        matrix: source.matrix.as_ref().map(Mat4::from_cols_array).filter(|&matrix| matrix != Mat4::IDENTITY),
        mesh: source.mesh.map(|mesh| mesh.value()),
        skin: source.skin.map(|skin| skin.value()),
        camera: source.camera.map(|camera| camera.value()),
        light: light.map(|light| light.light.value()),
        weights: source.weights.clone().unwrap_or_default(),
        instances: Vec::new(),
    }
}

/// `None` if no projection matrix can be made from it.
fn projection(camera: &json::Camera) -> Result<Option<Projection>> {
    let positive = |value: f32| value.is_normal() && value > 0.0;
    Ok(match known(&camera.type_, "type")? {
        json::camera::Type::Perspective => camera.perspective.as_ref().and_then(|lens| {
            let (fov_y, near, far) = (lens.yfov, lens.znear, lens.zfar.filter(|&far| far != f32::INFINITY));
            let aspect = lens.aspect_ratio.filter(|&aspect| positive(aspect));
            let usable = positive(fov_y) && fov_y < PI && positive(near) && far.is_none_or(|far| far > near);
            usable.then_some(Projection::Perspective { fov_y, aspect, near, far })
        }),
        json::camera::Type::Orthographic => camera.orthographic.as_ref().and_then(|lens| {
            let (half_width, half_height, near, far) = (lens.xmag, lens.ymag, lens.znear, lens.zfar);
            let usable = half_width.is_normal() && half_height.is_normal() && positive(far - near);
            usable.then_some(Projection::Orthographic { half_width, half_height, near, far })
        }),
    })
}

fn light(source: &punctual::Light) -> Result<Light> {
    let kind = match known(&source.type_, "type")? {
        punctual::Type::Directional => LightKind::Directional,
        punctual::Type::Point => LightKind::Point,
        punctual::Type::Spot => {
            let spot = source.spot.as_ref();
            let outer_angle = spot.map_or(FRAC_PI_4, |spot| spot.outer_cone_angle).clamp(0.0, FRAC_PI_2);
            let inner_angle = spot.map_or(0.0, |spot| spot.inner_cone_angle).clamp(0.0, outer_angle);
            LightKind::Spot { inner_angle, outer_angle }
        }
    };
    Ok(Light {
        name: source.name.clone().unwrap_or_default(),
        kind,
        color: Vec3::from(source.color).clamp(Vec3::ZERO, Vec3::MAX),
        intensity: source.intensity.clamp(0.0, f32::MAX),
        range: source.range.filter(|&range| range > 0.0 && range.is_finite()),
    })
}

/// The accessors of `EXT_mesh_gpu_instancing` on one node.
#[derive(Default)]
struct Instancing<'a> {
    count: usize,
    translation: Option<Accessor<'a>>,
    rotation: Option<Accessor<'a>>,
    scale: Option<Accessor<'a>>,
}

impl<'a> Instancing<'a> {
    fn plan(node: &json::Node, all: &[Accessor<'a>]) -> Result<Self> {
        let mut plan = Self::default();
        let extension = node.extensions.as_ref().and_then(|all| all.others.get("EXT_mesh_gpu_instancing"));
        let attributes = extension.filter(|_| node.mesh.is_some()).and_then(|it| it.get("attributes")?.as_object());
        for (name, index) in attributes.into_iter().flatten() {
            let index = index.as_f64().filter(|&index| index == f64::from(index as u32));
            let index = index.ok_or_else(|| invalid("an instance attribute is not the index of an accessor"))? as usize;
            let count = item(all, index, "accessor")?.count;
            ensure!(count > 0, "an instance attribute is empty");
            ensure!(plan.count == 0 || plan.count == count, "its instance attributes differ in length");
            plan.count = count;
            match name.as_str() {
                "TRANSLATION" => plan.translation = Some(Accessor::get(all, index, name, &[Type::Vec3])?),
                "ROTATION" => plan.rotation = Some(Accessor::get(all, index, name, &[Type::Vec4])?),
                "SCALE" => plan.scale = Some(Accessor::get(all, index, name, &[Type::Vec3])?),
                _ => {}
            }
        }
        Ok(plan)
    }

    fn matrix(&self, instance: usize) -> Mat4 {
        Mat4::from_scale_rotation_translation(
            self.scale.map_or(Vec3::ONE, |scale| scale.read(instance).into()),
            unit_rotation(self.rotation.map_or(Vec4::W, |rotation| rotation.read(instance).into())),
            self.translation.map_or(Vec3::ZERO, |translation| translation.read(instance).into()),
        )
    }
}

/// What each node that places a mesh adds to the work of posing and drawing.
#[derive(Clone, Copy, Default)]
struct Cost {
    primitives: u64,
    indices: u64,
    pose_bytes: u64,
}

impl Cost {
    fn of(mesh: &Mesh) -> Self {
        // Every copy of a primitive has its own pose: as it is given, as it is drawn, and as it was last drawn.
        const JOINT_BYTES: u64 = 64 + 2 * 48;
        const WEIGHT_BYTES: u64 = 3 * 4;
        let data = || mesh.primitives.iter().map(|primitive| &primitive.data);
        Self {
            primitives: mesh.primitives.len() as u64,
            indices: total(data().map(|data| data.indices().len() as u64)),
            pose_bytes: total(data().map(|data| {
                data.joint_count() as u64 * JOINT_BYTES + data.morph_targets().len() as u64 * WEIGHT_BYTES
            })),
        }
    }
}

/// Reads instances, once the sum of all that the nodes place is known to be within the limits.
pub(super) fn read_instances(
    document: &Document,
    accessors: &[Accessor],
    parts: &mut ModelParts,
    job: &mut Job,
) -> Result<()> {
    const MATRIX_BYTES: u64 = size_of::<Mat4>() as u64;
    let costs: Vec<Cost> = parts.meshes.iter().map(Cost::of).collect();
    let plans = each("node", &document.nodes, |_, node| {
        let cost = node.mesh.map(|mesh| item(&costs, mesh.value(), "mesh")).transpose()?;
        Ok((Instancing::plan(node, accessors)?, cost.copied().unwrap_or_default()))
    })?;
    let placed = |amount: fn(&Cost) -> u64| {
        total(plans.iter().map(|(instancing, cost)| amount(cost).saturating_mul(instancing.count.max(1) as u64)))
    };
    let limits = job.limits;
    within(placed(|cost| cost.primitives), "placed primitives", limits.placed_primitives, "placed_primitives")?;
    within(placed(|cost| cost.indices), "placed indices", limits.placed_indices, "placed_indices")?;
    let matrices = total(plans.iter().map(|(instancing, _)| instancing.count as u64));
    let bytes = total([matrices.saturating_mul(MATRIX_BYTES), placed(|cost| cost.pose_bytes)]);
    job.spend(bytes, "the instances, joints and morph weights of the nodes")?;
    for (node, (instancing, _)) in parts.nodes.iter_mut().zip(&plans) {
        node.instances = (0..instancing.count).map(|instance| instancing.matrix(instance)).collect();
    }
    Ok(())
}
