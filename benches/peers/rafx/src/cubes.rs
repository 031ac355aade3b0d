//! The least that a rafx feature can do for the cubes: one matrix each, and one node a view.

use glam::{Mat4, Quat, Vec3};
use peer_common::scene::Pose;
use rafx::render_features::render_features_prelude::*;

rafx::declare_render_feature!(Cubes, CUBES_INDEX);
rafx::declare_render_phase!(Opaque, OPAQUE_INDEX, by_material);

#[expect(clippy::ptr_arg, reason = "rafx fixes the signature")]
fn by_material(nodes: &mut Vec<RenderFeatureSubmitNode>) {
    nodes.sort_unstable_by_key(RenderFeatureSubmitNode::sort_key);
}

/// A cube in the game's world.
#[derive(Clone, Copy)]
pub struct Cube {
    pub pose: Pose,
    pub material: u32,
}

pub const MATRIX_BYTES: usize = size_of::<Mat4>();

pub fn matrix_bytes(pose: &Pose) -> [u8; MATRIX_BYTES] {
    let matrix = Mat4::from_rotation_translation(Quat::from(pose.rotation), Vec3::from(pose.translation));
    bytemuck::cast(matrix.to_cols_array())
}

impl FramePacketData for Cubes {
    type PerFrameData = ();
    type RenderObjectInstanceData = Cube;
    type PerViewData = ();
    type RenderObjectInstancePerViewData = ();
}

impl SubmitPacketData for Cubes {
    type PerFrameSubmitData = ();
    type RenderObjectInstanceSubmitData = ();
    type PerViewSubmitData = ();
    type RenderObjectInstancePerViewSubmitData = ();
    /// The place of the cube's matrix in the instance buffer.
    type SubmitNodeData = RenderObjectInstanceId;
    type RenderFeature = Cubes;
}

pub struct Extract<'a> {
    pub world: &'a [Cube],
}

impl<'a> ExtractJobEntryPoints<'a> for Extract<'a> {
    type RenderObjectInstanceJobContextT = ();
    type RenderObjectInstancePerViewJobContextT = ();
    type FramePacketDataT = Cubes;

    fn new_render_object_instance_job_context(&'a self) -> Option<()> {
        Some(())
    }

    fn extract_render_object_instance(&self, (): &mut (), context: &ExtractRenderObjectInstanceContext<'a, '_, Self>) {
        let object = context.object_id().into::<u64>() as usize;
        context.set_render_object_instance_data(self.world[object]);
    }

    fn feature_debug_constants(&self) -> &'static RenderFeatureDebugConstants {
        render_feature_debug_constants()
    }

    fn feature_index(&self) -> RenderFeatureIndex {
        render_feature_index()
    }
}

pub struct Prepare<'a> {
    /// The mapped instance buffer.
    pub instances: Mutex<&'a mut [u8]>,
}

impl<'a> PrepareJobEntryPoints<'a> for Prepare<'a> {
    type RenderObjectInstanceJobContextT = ();
    type RenderObjectInstancePerViewJobContextT = ();
    type FramePacketDataT = Cubes;
    type SubmitPacketDataT = Cubes;

    fn new_render_object_instance_per_view_job_context(&'a self) -> Option<()> {
        Some(())
    }

    fn prepare_render_object_instance_per_view(
        &self,
        (): &mut (),
        context: &PrepareRenderObjectInstancePerViewContext<'a, '_, Self>,
    ) {
        let material = context.render_object_instance_data().material;
        context.push_submit_node::<Opaque>(context.render_object_instance_id(), material, 0.0);
    }

    fn end_per_frame_prepare(&self, context: &PreparePerFrameContext<'a, '_, Self>) {
        let packet = context.frame_packet();
        let mut instances = self.instances.lock();
        let slots = instances.as_chunks_mut::<MATRIX_BYTES>().0;
        let count = packet.render_object_instances().len();
        for (instance, slot) in slots[..count].iter_mut().enumerate() {
            *slot = matrix_bytes(&packet.render_object_instances_data().get(instance).pose);
        }
    }

    fn feature_debug_constants(&self) -> &'static RenderFeatureDebugConstants {
        render_feature_debug_constants()
    }

    fn feature_index(&self) -> RenderFeatureIndex {
        render_feature_index()
    }
}
