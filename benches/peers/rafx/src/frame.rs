//! The frame case: the stages of rafx's `Renderer` on one thread, up to the sorted submit nodes.

use std::sync::Arc;

use glam::{Mat4, Vec3};
use peer_common::scene::{self, Scene};
use peer_common::{Result, Workload};
use rafx::api::RafxMemoryUsage;
use rafx::framework::RenderResources;
use rafx::rafx_visibility::{DepthRange, PerspectiveParameters, Projection};
use rafx::render_features::render_features_prelude::*;
use rafx::render_features::{
    RenderFeatureFlagMask, RenderFeatureMaskBuilder, RenderObjectSet, RenderPhaseMaskBuilder, RenderViewDepthRange,
};
use rafx::renderer::{RenderFrameJob, Renderer};
use rafx::visibility::{CullModel, ViewFrustumArc, VisibilityConfig, VisibilityObjectArc};

use crate::cubes::{Cube, Cubes, Extract, MATRIX_BYTES, Opaque, Prepare, matrix_bytes};
use crate::gpu::{Gpu, HostBuffer};

pub struct Frame<'a> {
    gpu: &'a mut Gpu,
    scene: &'a Scene,
    world: Vec<Cube>,
    objects: Vec<VisibilityObjectArc>,
    frustums: Vec<ViewFrustumArc>,
    projection: Projection,
    visibility: VisibilityResource,
    _materials: RenderObjectSet<Cubes, ()>,
    scratch: RenderJobExtractAllocationContext,
    instances: HostBuffer,
    visible: usize,
}

/// What a write job would draw from.
struct Prepared {
    /// The sorted nodes of each view.
    nodes: Vec<Vec<ViewPhaseSubmitNodeBlock>>,
    frame_packet: Box<FramePacket<Cubes>>,
    submit_packet: Box<SubmitPacket<Cubes>>,
}

impl<'a> Frame<'a> {
    pub fn new(gpu: &'a mut Gpu, scene: &'a Scene) -> Result<Self> {
        let world: Vec<_> = (0..scene.objects())
            .map(|object| Cube { pose: scene.pose(object, 0), material: scene.material(object) as u32 })
            .collect();

        let mut materials = RenderObjectSet::new();
        let handles = [(); scene::MATERIALS].map(|()| materials.register_render_object(()));
        let mut visibility = VisibilityResource::new();
        let objects = world.iter().enumerate().map(|(index, cube)| {
            let id = ObjectId::new(index as u64);
            let bounds = CullModel::sphere(scene::CUBE_RADIUS);
            let parts = vec![handles[cube.material as usize].clone()];
            let object = match scene.moving().binary_search(&index) {
                Ok(_) => visibility.register_dynamic_object(id, bounds, parts),
                Err(_) => visibility.register_static_object(id, bounds, parts),
            };
            place(&object, cube);
            object
        });
        let objects = objects.collect();

        let projection = Projection::Perspective(PerspectiveParameters::new(
            scene::FOV_Y,
            scene::aspect(),
            scene::NEAR,
            scene.far(),
            DepthRange::Reverse,
        ));
        let frustums = (0..scene.views()).map(|_| {
            let frustum = visibility.register_view_frustum();
            frustum.set_projection(&projection);
            frustum
        });
        Ok(Self {
            frustums: frustums.collect(),
            instances: gpu.host_buffer(world.len() * MATRIX_BYTES, RafxMemoryUsage::CpuToGpu)?,
            gpu,
            scene,
            world,
            objects,
            projection,
            visibility,
            _materials: materials,
            scratch: RenderJobExtractAllocationContext::new(1),
            visible: 0,
        })
    }

    fn run(&mut self, frame: u32) -> Result<Prepared> {
        self.gpu.resources.on_frame_complete()?;
        for &object in self.scene.moving() {
            place(&self.objects[object], &self.world[object]);
        }
        let views = self.views(frame);
        self.visibility.update();
        let packet = self.extract(&views);
        Ok(self.prepare(&views, packet))
    }

    fn views(&self, frame: u32) -> Vec<RenderView> {
        let set = RenderViewSet::new(frame as usize);
        let phases = RenderPhaseMaskBuilder::default().add_render_phase::<Opaque>();
        let features = RenderFeatureMaskBuilder::default().add_render_feature::<Cubes>();
        let (phases, features) = (phases.build(), features.build());
        let view = |(index, frustum): (usize, &ViewFrustumArc)| {
            let eye = Vec3::from(self.scene.eye(index, frame));
            frustum.set_transform(eye, Vec3::ZERO, Vec3::Y);
            set.create_view(
                frustum.clone(),
                eye,
                Mat4::look_at_rh(eye, Vec3::ZERO, Vec3::Y),
                self.projection.as_rh_mat4(),
                scene::TARGET_SIZE.into(),
                RenderViewDepthRange::from_projection(&self.projection),
                phases,
                features,
                RenderFeatureFlagMask::empty(),
                String::new(),
            )
        };
        self.frustums.iter().enumerate().map(view).collect()
    }

    fn extract(&self, views: &[RenderView]) -> Box<FramePacket<Cubes>> {
        let (game, resources) = (ExtractResources::default(), RenderResources::default());
        let config = VisibilityConfig::default();
        let context = RenderJobExtractContext::new(&self.scratch, &game, &resources, &config);
        let cull = |view: &RenderView| {
            ViewVisibilityJob::new(view.clone(), &self.visibility).query_visibility(&context, &self.visibility)
        };
        let culled = views.iter().map(cull).collect();

        let (names, feature) = (Cubes::feature_debug_constants(), Cubes::feature_index());
        let mut distinct = self.scratch.render_object_instances[0].borrow_mut();
        let mut size = FramePacketSize::default();
        distinct.clear();
        Renderer::calculate_frame_packet_size(names, feature, |_| true, &culled, &mut distinct, &mut size);
        size.num_render_object_instances = distinct.len();
        let mut packet: Box<dyn RenderFeatureFramePacket> = Box::new(FramePacket::<Cubes>::new(feature, &size));
        Renderer::populate_frame_packet(names, feature, |_| true, &culled, &mut packet);

        let entry_points = Extract { world: &self.world };
        let mut job = ExtractJob::new(entry_points, &context, packet.into_concrete());
        job.extract_render_object_instance(&self.visibility, 0..distinct.len());
        job.take_frame_packet().into_concrete()
    }

    fn prepare(&mut self, views: &[RenderView], packet: Box<FramePacket<Cubes>>) -> Prepared {
        let view_packets = packet.view_packets().iter();
        let submit_packet = Box::new(SubmitPacket::new(
            Cubes::feature_index(),
            packet.render_object_instances().len(),
            view_packets.map(|view| ViewSubmitPacket::from_view_packet::<Opaque>(view, None)).collect(),
        ));
        let resources = RenderResources::default();
        let context = RenderJobPrepareContext::new(self.gpu.resources.resource_context(), &resources);
        let entry_points = Prepare { instances: Mutex::new(self.instances.bytes()) };
        let job = PrepareJob::new(entry_points, &context, packet, submit_packet);
        let mut jobs: Vec<Arc<dyn RenderFeaturePrepareJob>> = vec![Arc::new(job)];

        let job = &jobs[0];
        let nodes = views.iter().map(|view| {
            let index = view.view_index();
            let (packet, submitted) = (job.view_packet(index), job.view_submit_packet(index));
            RenderFrameJob::prepare_render_object_instance_per_view_all(job, packet, submitted);
            let counts = vec![submitted.num_submit_nodes(Opaque::render_phase_index())];
            let registry = &self.gpu.registry;
            RenderFrameJob::create_submit_node_blocks_for_view(registry, &index, &counts, &jobs)
        });
        let nodes = nodes.collect();
        job.end_per_frame_prepare();

        let job = Arc::get_mut(&mut jobs[0]).expect("the job is not shared");
        Prepared {
            nodes,
            frame_packet: job.take_frame_packet().into_concrete(),
            submit_packet: job.take_submit_packet().into_concrete(),
        }
    }

    /// Checks each view's nodes against the scene: which cubes, their order and their matrices.
    pub fn verify(&mut self) -> Result {
        const FRAME: u32 = 40;
        self.render(0)?;
        self.simulate(FRAME);
        let prepared = self.run(FRAME)?;
        let scene = self.scene;
        let matrices = self.instances.bytes().as_chunks::<MATRIX_BYTES>().0;

        for (view, blocks) in prepared.nodes.iter().enumerate() {
            let submitted = prepared.submit_packet.view_submit_packet(view as u32);
            let mut drawn = vec![false; scene.objects()];
            let mut material = 0;
            for node in blocks.iter().flat_map(|block| block.submit_nodes()) {
                let instance = *submitted.get_submit_node_data::<Opaque>(node.submit_node_id());
                let id = prepared.frame_packet.render_object_instances()[instance as usize];
                let object = id.object_id.into::<u64>() as usize;
                if matrices[instance as usize] != matrix_bytes(&scene.current_pose(object, FRAME)) {
                    return Err(format!("cube {object} has a wrong matrix").into());
                }
                if scene.material(object) < material {
                    return Err(format!("view {view} is not sorted by material").into());
                }
                material = scene.material(object);
                drawn[object] = true;
            }
            let sees = |object| scene.sees(view, FRAME, scene.current_pose(object, FRAME).translation);
            let wrong = (0..scene.objects()).filter(|&o| drawn[o] != sees(o)).count();
            // Rounding decides for a sphere that just touches a plane.
            if wrong > 1 + scene.objects() / 5000 {
                return Err(format!("view {view} culls {wrong} cubes wrongly").into());
            }
            let count = drawn.iter().filter(|&&drawn| drawn).count();
            println!("verified: view {view} has {count} sorted cubes; {wrong} differ from the scene");
        }
        Ok(())
    }
}

impl Workload for Frame<'_> {
    fn simulate(&mut self, frame: u32) {
        for &object in self.scene.moving() {
            self.world[object].pose = self.scene.pose(object, frame);
        }
    }

    fn render(&mut self, frame: u32) -> Result {
        let nodes = self.run(frame)?.nodes;
        self.visible = nodes.iter().flatten().map(|block| block.len()).sum();
        Ok(())
    }

    fn visible(&self) -> usize {
        self.visible
    }
}

fn place(object: &VisibilityObjectArc, cube: &Cube) {
    object.set_transform(cube.pose.translation.into(), cube.pose.rotation.into(), Vec3::ONE);
}
