//! The mesh feature. Most tests lay cases side by side in a row of cells, and read a pixel of each.

mod cost;
mod deformation;
mod materials;
mod models;
mod objects;
mod shaders;
mod sizes;

use std::sync::{Arc, Mutex};

use glam::{Affine3A, Vec2, Vec3, Vec4};
use stagger_features::mesh::{Material, MeshFeature, MeshPacket, Meshes};
use stagger_features::model::{
    Filter, ImageData, MaterialData, MeshData, SamplerData, TextureData, Topology, UvSet, Wrap,
};
use stagger_features::phases::{DEPTH, DepthPrepass, GBufferFill, Shadow};
use stagger_features::standard::{self, Path, Scene};
use stagger_framework::{Device, Error, Format, Image, ImageDesc, Renderer, RendererBuilder, Result, View, read_image};
use stagger_testkit::on_each_driver;

use crate::support::{self, Shot, Stage};

const CELLS: u32 = 16;
/// Pixels along the side of a cell, which is one unit.
const SIDE: u32 = 4;
const SIZE: (u32, u32) = (CELLS * SIDE, SIDE);

const BLACK: Vec3 = Vec3::ZERO;
const RED: Vec3 = Vec3::X;
const GREEN: Vec3 = Vec3::Y;
const BLUE: Vec3 = Vec3::Z;

/// A test's world is its extract job.
type Job<'a> = dyn Fn(&mut MeshPacket) -> Result + Sync + 'a;

fn on_devices(test: impl Fn(&Device, &Meshes)) {
    on_each_driver(|driver| {
        let device = support::device(driver);
        test(&device, &Meshes::new(&device));
    });
}

fn with_meshes<'a, 'w>(builder: RendererBuilder<&'w Job<'a>>, meshes: &Meshes) -> RendererBuilder<&'w Job<'a>> {
    builder.feature(meshes.feature(), |job, packet| job(packet))
}

/// Looks down negative Z at the row, from ten units away.
fn camera() -> View {
    View::orthographic(1.0, 0.0, 20.0).transform(Affine3A::from_translation(Vec3::new(CELLS as f32 / 2.0, 0.0, 10.0)))
}

fn cell(index: u32) -> Affine3A {
    Affine3A::from_translation(Vec3::X * (index as f32 + 0.5))
}

fn cell_at_depth(index: u32, z: f32) -> Affine3A {
    Affine3A::from_translation(Vec3::Z * z) * cell(index)
}

/// Fills a cell and faces the camera. It has no normals, and its first UV set covers an image.
fn quad() -> MeshData {
    let uvs = vec![Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO];
    let corners = uvs.iter().map(|uv| Vec3::new(uv.x - 0.5, 0.5 - uv.y, 0.0)).collect();
    MeshData::indexed(Topology::Triangles, corners, vec![0, 1, 2, 0, 2, 3])
        .unwrap()
        .with_uvs(UvSet::First, uvs)
        .unwrap()
}

fn unlit(color: Vec3) -> MaterialData {
    MaterialData::default().with_unlit(true).with_base_color(color.extend(1.0))
}

fn flat(meshes: &Meshes, color: Vec3) -> Material {
    meshes.material(&unlit(color)).unwrap()
}

/// One row of texels, with the nearest filter and no mips.
fn strip(texels: &[[u8; 4]], wrap: Wrap) -> TextureData {
    let image = ImageData::new(texels.len() as u32, 1, texels.concat()).unwrap();
    let mut sampler = SamplerData::new(Filter::Nearest, wrap);
    sampler.mip_filter = None;
    TextureData::new(image).with_sampler(sampler)
}

#[track_caller]
fn assert_near(actual: Vec3, expected: Vec3, case: impl std::fmt::Debug) {
    assert!(actual.abs_diff_eq(expected, 0.01), "{case:?}: {actual} is not {expected}");
}

/// Checks the first cells, and that the rest are black.
#[track_caller]
fn assert_cells(shot: &Shot, expected: &[Vec3]) {
    for index in 0..CELLS {
        let expected = expected.get(index as usize).copied().unwrap_or(BLACK);
        assert_near(shot.at(index * SIDE + 1, 1).truncate(), expected, format_args!("cell {index}"));
    }
}

/// The standard pipeline, with colours as they are.
struct Row<'a>(Stage<&'a Job<'a>>);

impl<'a> Row<'a> {
    fn new(device: &Device, meshes: &Meshes, path: Path) -> Self {
        Self(Stage::new(device, SIZE, support::plain(path), |builder| with_meshes(builder, meshes)))
    }

    fn shoot(&mut self, job: &'a Job<'a>) -> Shot {
        self.0.shoot(&job, &[camera()])
    }

    fn still(&mut self) -> Shot {
        self.shoot(&|_| Ok(()))
    }
}

/// Draws motion and a shadow map from the camera, and no colour.
struct Bare<'a> {
    renderer: Renderer<&'a Job<'a>>,
    motion: Image,
    shadow: Image,
    /// Fails the next frame after the features have declared their passes.
    failure: Arc<Mutex<Option<Error>>>,
}

impl<'a> Bare<'a> {
    /// The motion comes from the prepass or, on the deferred path, from the G-buffer.
    fn new(device: &Device, meshes: &Meshes, path: Path) -> Self {
        let motion = device.create_image("motion", &ImageDesc::new(SIZE, Format::R32G32B32A32_SFLOAT)).unwrap();
        let shadow = device.create_image("shadow", &ImageDesc::new(SIZE, DEPTH)).unwrap();
        let failure = Arc::<Mutex<Option<Error>>>::default();
        let (map, due) = (shadow.clone(), failure.clone());
        let builder = Renderer::builder(device).phase::<DepthPrepass>().phase::<GBufferFill>().phase::<Shadow>();
        let builder = with_meshes(builder, meshes).target(&motion).threads(1).graph(move |graph, frame| {
            let mut map = graph.import_image(&map);
            graph.transfer("empty").clear(&mut map, [0.0; 4]);
            for view in frame.cameras() {
                let mut scene = Scene::new(graph, view, 1);
                match path {
                    Path::Forward => standard::prepass(graph, view, &mut scene),
                    _ => _ = standard::fill_gbuffer(graph, view, &mut scene),
                }
                let mut target = graph.target(view);
                graph.transfer("show").blit(&scene.motion, &mut target);
                graph.raster("shadow").depth(&mut map).draw_phase::<Shadow>(view);
            }
            due.lock().unwrap().take().map_or(Ok(()), Err)
        });
        Self { renderer: builder.build().unwrap(), motion, shadow, failure }
    }

    fn try_frame(&mut self, job: &'a Job<'a>) -> Result {
        self.renderer.render(&job, &[camera()]).and_then(|()| self.renderer.finish())
    }

    fn frame(&mut self, job: &'a Job<'a>) -> &mut Self {
        self.try_frame(job).unwrap();
        self
    }

    fn still(&mut self) -> &mut Self {
        self.frame(&|_| Ok(()))
    }

    fn enable(&mut self, enabled: bool) {
        self.renderer.set_feature_enabled::<MeshFeature>(enabled).unwrap();
    }

    /// The cells that have a surface, each with how many cells to the right it has moved.
    #[track_caller]
    fn assert_motion(&self, expected: &[(u32, f32)]) {
        let pixels = read_image::<Vec4>(self.renderer.device(), &self.motion).unwrap();
        let cells = (0..CELLS).map(|index| (index, pixels[(SIZE.0 + index * SIDE + 1) as usize].x));
        let drawn = cells.filter(|(_, motion)| motion.is_nan() || motion.abs() <= 2.0);
        let actual: Vec<_> =
            drawn.map(|(index, motion)| (index, (motion * CELLS as f32 * 20.0).round() / 20.0)).collect();
        assert_eq!(actual, expected);
    }

    fn shadowed(&self) -> Vec<u32> {
        let depths = read_image::<f32>(self.renderer.device(), &self.shadow).unwrap();
        (0..CELLS).filter(|index| depths[(SIZE.0 + index * SIDE + 1) as usize] > 0.0).collect()
    }
}
