use glam::Mat4;
use gltf::json::accessor::Type;
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, animation};

use super::accessor::Accessor;
use super::document::{self, Document, known};
use super::each;
use super::job::{Job, Stage};
use super::limits::total;
use crate::model::error::{Result, ensure, item};
use crate::model::{Animation, Channel, Interpolation, ModelParts, Property, Skin};

pub(super) fn read_skins(document: &Document, accessors: &[Accessor], job: &mut Job) -> Result<Vec<Skin>> {
    // One matrix in the model and one in a pose.
    let joints = total(document.skins.iter().map(|skin| skin.joints.len() as u64));
    job.spend(joints * 2 * size_of::<Mat4>() as u64, "the skins")?;
    each("skin", &document.skins, |_, skin| {
        let joints = skin.joints.len();
        let inverse_bind_matrices = match skin.inverse_bind_matrices {
            Some(index) => {
                let matrices = Accessor::get(accessors, index.value(), "inverseBindMatrices", &[Type::Mat4])?;
                ensure!(
                    matrices.count >= joints,
                    "there are {} inverse bind matrices for {joints} joints",
                    matrices.count
                );
                (0..joints).map(|joint| Mat4::from_cols_array(&matrices.read(joint))).collect()
            }
            None => vec![Mat4::IDENTITY; joints],
        };
        Ok(Skin {
            name: skin.name.clone().unwrap_or_default(),
            joints: skin.joints.iter().map(json::Index::value).collect(),
            inverse_bind_matrices,
        })
    })
}

struct PlannedChannel<'a> {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    times: Accessor<'a>,
    values: Accessor<'a>,
}

impl<'a> PlannedChannel<'a> {
    /// `None` for a target that only an extension gives a meaning.
    fn new(channel: &document::Channel, samplers: &[animation::Sampler], all: &[Accessor<'a>]) -> Result<Option<Self>> {
        let (Some(node), Valid(path)) = (channel.target.node, channel.target.path) else {
            return Ok(None);
        };
        let (property, shape) = match path {
            animation::Property::Translation => (Property::Translation, Type::Vec3),
            animation::Property::Rotation => (Property::Rotation, Type::Vec4),
            animation::Property::Scale => (Property::Scale, Type::Vec3),
            animation::Property::MorphTargetWeights => (Property::Weights, Type::Scalar),
        };
        let sampler = item(samplers, channel.sampler, "sampler")?;
        Ok(Some(Self {
            node,
            property,
            interpolation: match known(&sampler.interpolation, "interpolation")? {
                animation::Interpolation::Step => Interpolation::Step,
                animation::Interpolation::Linear => Interpolation::Linear,
                animation::Interpolation::CubicSpline => Interpolation::CubicSpline,
            },
            times: Accessor::get(all, sampler.input.value(), "input", &[Type::Scalar])?,
            values: Accessor::get(all, sampler.output.value(), "output", &[shape])?,
        }))
    }

    fn bytes(&self) -> u64 {
        4 * (self.times.count as u64 + self.values.count as u64 * self.values.shape.multiplicity() as u64)
    }

    fn read(&self) -> Result<Channel> {
        Channel::new(self.node, self.property, self.interpolation, self.times.read_flat(), self.values.read_flat())
    }
}

pub(super) fn read(
    document: &Document,
    accessors: &[Accessor],
    parts: &ModelParts,
    job: &mut Job,
) -> Result<Vec<Animation>> {
    let morphs: Vec<bool> = (parts.meshes.iter())
        .map(|mesh| mesh.primitives.iter().any(|primitive| !primitive.data.morph_targets().is_empty()))
        .collect();
    let plans = each("animation", &document.animations, |index, animation| {
        each("channel", &animation.channels, |_, channel| {
            if let Some(plan) = PlannedChannel::new(channel, &animation.samplers, accessors)? {
                let mesh = item(&parts.nodes, plan.node, "node")?.mesh;
                if plan.property != Property::Weights || mesh.is_some_and(|mesh| morphs[mesh]) {
                    return Ok(Some(plan));
                }
            }
            job.warn(format_args!("animation {index} has channels that drive no transform or morph target"));
            Ok(None)
        })
    })?;
    let sizes = || plans.iter().flatten().flatten().map(PlannedChannel::bytes);
    job.spend_with_scratch(total(sizes()), sizes().max().unwrap_or(0), "the animations")?;
    each("animation", &plans, |index, channels| {
        job.step(Stage::Animations, index, plans.len())?;
        let channels = each("channel", channels, |_, plan| plan.as_ref().map(PlannedChannel::read).transpose())?;
        Ok(Animation {
            name: document.animations[index].name.clone().unwrap_or_default(),
            channels: channels.into_iter().flatten().collect(),
        })
    })
}
