//! A small game: two features that paint columns of a target, with a hook in every job.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};
use stagger_framework::bytemuck::{Pod, Zeroable};
use stagger_framework::*;

use crate::support::shader;

pub type Color = [u8; 4];
pub const BLACK: Color = [0, 0, 0, 255];
pub const RED: Color = [255, 0, 0, 255];
pub const GREEN: Color = [0, 255, 0, 255];
pub const BLUE: Color = [0, 0, 255, 255];
/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(240);

/// One of the four columns of a view, in one colour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Column(pub u32, pub Color);

/// The columns of each feature.
pub type World = [Vec<Column>; 2];

/// A world that differs from frame to frame, and the pixels that it should give.
pub fn world(frame: u8) -> (World, [Color; 4]) {
    let (shade, column) = ([frame, 7, 9, 255], frame % 3);
    let mut pixels = [BLACK, BLACK, BLACK, GREEN];
    pixels[usize::from(column)] = shade;
    ([vec![Column(column.into(), shade)], vec![Column(3, GREEN)]], pixels)
}

pub struct Paint;

impl Phase for Paint {
    const ORDER: Order = Order::ByState;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Extract,
    Update,
    Prepare,
    Passes,
    Graph,
    Pass,
    Write,
    Finish,
}

impl Stage {
    pub const ALL: [Self; 8] =
        [Self::Extract, Self::Update, Self::Prepare, Self::Passes, Self::Graph, Self::Pass, Self::Write, Self::Finish];
}

/// Called with the stage and the feature's number, which is 0 for graph code.
pub type Hook = Arc<dyn Fn(Stage, usize) -> Result + Send + Sync>;

pub struct Columns<const N: usize>(Hook, RasterDesc<'static>);

pub fn pipeline() -> RasterDesc<'static> {
    const LAYOUT: [VertexLayout; 1] =
        [VertexLayout::per_instance(8, &[(0, Format::R32_UINT, 0), (1, Format::R8G8B8A8_UNORM, 4)])];
    let vertex = "layout(location = 0) in uint column; layout(location = 1) in vec4 color;
        layout(location = 0) flat out vec4 shade;
        void main() {
            shade = color;
            gl_Position = vec4(float(column + (gl_VertexIndex & 1)) / 2 - 1, (gl_VertexIndex & 2) - 1, 0, 1);
        }";
    let fragment = "layout(location = 0) flat in vec4 shade; layout(location = 0) out vec4 color;
        void main() { color = shade; }";
    RasterDesc::new(shader("column.vert", vertex), shader("column.frag", fragment))
        .vertex_layouts(&LAYOUT)
        .topology(vk::PrimitiveTopology::TRIANGLE_STRIP)
}

impl<const N: usize> Feature for Columns<N> {
    type Packet = Vec<Column>;

    fn name(&self) -> &str {
        ["first", "second"][N]
    }

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Paint>();
    }

    fn update(&mut self, _: &mut Vec<Column>, _: &mut Update) -> Result {
        self.0(Stage::Update, N)
    }

    fn prepare(&mut self, columns: &Vec<Column>, frame: &mut Prepare) -> Result {
        self.0(Stage::Prepare, N)?;
        for view in frame.views() {
            (0..columns.len() as u32).for_each(|index| frame.submit::<Paint>(view, index, 0.0));
        }
        Ok(())
    }

    fn passes(&mut self, _: &Vec<Column>, _: &mut Graph, _: &Frame) -> Result {
        self.0(Stage::Passes, N)
    }

    fn write(&self, columns: &Vec<Column>, run: &[SubmitNode], draw: &mut Draw) -> Result {
        self.0(Stage::Write, N)?;
        for (instance, node) in draw.vertex_data(0, run.len())?.iter_mut().zip(run) {
            *instance = columns[node.index() as usize];
        }
        draw.pipeline(&self.1).draw(0..4, 0..run.len() as u32)
    }

    fn finish(&mut self, _: bool) {
        if let Err(error) = self.0(Stage::Finish, N) {
            std::panic::resume_unwind(Box::new(error.to_string()));
        }
    }
}

pub fn camera() -> View {
    View::perspective(1.0, 0.1)
}

pub fn screen(device: &Device) -> Image {
    device.create_image("screen", &ImageDesc::new((4, 1), Format::R8G8B8A8_UNORM)).unwrap()
}

pub fn pixels(device: &Device, screen: &Image) -> Vec<Color> {
    read_image(device, screen).unwrap()
}

/// Paints a view into an image of its own.
pub fn paint(graph: &mut Graph, view: &FrameView) -> ImageHandle {
    let mut color = graph.image("color", view.image(Format::R8G8B8A8_UNORM));
    graph.raster("paint").clear_color(&mut color, view.background()).draw_phase::<Paint>(view);
    color
}

pub fn game(device: &Device) -> RendererBuilder<World> {
    hooked_game(device, |_, _| Ok(()))
}

pub fn hooked_game(
    device: &Device,
    hook: impl Fn(Stage, usize) -> Result + Send + Sync + 'static,
) -> RendererBuilder<World> {
    let hook: Hook = Arc::new(hook);
    let extract = |feature: usize| {
        let hook = hook.clone();
        move |world: &World, packet: &mut Vec<Column>| {
            packet.extend(&world[feature]);
            hook(Stage::Extract, feature)
        }
    };
    Renderer::builder(device)
        .threads(2)
        .feature(Columns::<0>(hook.clone(), pipeline()), extract(0))
        .feature(Columns::<1>(hook.clone(), pipeline()), extract(1))
        .graph(move |graph, frame| {
            for view in frame.cameras() {
                let (color, mut target) = (paint(graph, view), graph.target(view));
                graph.transfer("show").blit(&color, &mut target);
            }
            let in_pass = hook.clone();
            graph.transfer("hooked").side_effects().run(move |_| in_pass(Stage::Pass, 0));
            hook(Stage::Graph, 0)
        })
}

/// A count that threads raise and wait for.
#[derive(Clone, Default)]
pub struct Signal(Arc<(Mutex<usize>, Condvar)>);

impl Signal {
    /// Returns the new count.
    pub fn raise(&self) -> usize {
        let mut count = self.0.0.lock();
        *count += 1;
        self.0.1.notify_all();
        *count
    }

    pub fn count(&self) -> usize {
        *self.0.0.lock()
    }

    pub fn wait_for(&self, wanted: usize) {
        let mut count = self.0.0.lock();
        self.0.1.wait_while_for(&mut count, |count| *count < wanted, PATIENCE / 2);
        assert!(*count >= wanted, "waited in vain for {wanted}; the count is {count}");
    }
}

#[track_caller]
pub fn assert_fails<T>(outcome: Result<T>, kind: ErrorKind, parts: &[&str]) {
    let Err(error) = outcome else { panic!("expected an error about {parts:?}") };
    assert!(error.kind() == kind && parts.iter().all(|part| error.to_string().contains(part)), "{error:?}");
}
