//! Devices, shaders and passes that the graph's tests share.

use bytemuck::Pod;
use stagger_framework::{
    BufferHandle, Device, Format, Graph, GraphRunner, ImageDesc, ImageHandle, Renderer, RendererBuilder, Result,
    SamplerDesc, Shader,
};
use stagger_testkit::{Driver, TestDevice, on_each_driver};

use crate::support::shader;

/// Runs `test` on each driver, posing as a discrete GPU with three shuffled queues.
pub fn on_devices(test: impl Fn(&TestDevice)) {
    on_each_driver(|driver| test(&TestDevice::builder(driver).discrete().shuffle(1).build()));
}

/// For tests whose subject is above the driver.
pub fn one_device() -> TestDevice {
    TestDevice::builder(Driver::SwiftShader).discrete().shuffle(1).build()
}

/// A runner with the plan checker on.
pub fn runner(device: &Device, frames_in_flight: u32) -> GraphRunner {
    let mut runner = GraphRunner::new(device, frames_in_flight).unwrap();
    runner.options_mut().check_plans = true;
    runner
}

/// A renderer with the plan checker on, whose frames fail in the call that starts them.
pub fn renderer(builder: RendererBuilder<()>) -> Renderer<()> {
    let mut renderer = builder.serial(true).threads(1).build().unwrap();
    renderer.graph_options_mut().check_plans = true;
    renderer
}

/// Runs one frame, and returns the texels of the image that it gives.
#[track_caller]
pub fn texels<T: Pod>(device: &Device, declare: impl FnOnce(&mut Graph) -> ImageHandle) -> Vec<T> {
    let readback = runner(device, 2).run(|graph| {
        let image = declare(graph);
        graph.read_image(&image)
    });
    readback.unwrap().wait().unwrap()
}

/// Runs one frame, and returns the words of the buffer that it gives.
#[track_caller]
pub fn words(device: &Device, declare: impl FnOnce(&mut Graph) -> BufferHandle) -> Vec<u32> {
    let readback = runner(device, 2).run(|graph| {
        let buffer = declare(graph);
        graph.read_buffer(&buffer)
    });
    readback.unwrap().wait().unwrap()
}

#[track_caller]
pub fn assert_fails<T>(outcome: Result<T>, phrases: &[&str]) {
    let Err(error) = outcome else { panic!("expected an error with {phrases:?}") };
    let message = error.to_string();
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "expected {phrases:?} in: {message}");
}

pub fn floats(width: u32, height: u32) -> ImageDesc {
    ImageDesc::new((width, height), Format::R32_SFLOAT)
}

/// An image whose first mip level holds `values`.
pub fn image_of(graph: &mut Graph, desc: ImageDesc, values: &[f32]) -> ImageHandle {
    let (mut staged, mut image) = (graph.buffer("staged", size_of_val(values) as u64), graph.image("given", desc));
    graph.transfer("stage").upload(values, &mut staged);
    graph.transfer("unstage").copy_buffer_to_image(&staged, &mut image);
    image
}

/// Draws the pushed float.
pub fn flat() -> &'static Shader {
    shader(
        "flat.frag",
        "layout(push_constant) uniform Push { float value; };
        layout(location = 0) out vec4 color;
        void main() { color = vec4(value); }",
    )
}

pub fn paint(graph: &mut Graph, target: &mut ImageHandle, value: f32) {
    graph.raster("paint").color(target).push(&value).fullscreen(flat());
}

/// Draws the first texel of binding 1 plus the pushed float.
pub fn brighten() -> &'static Shader {
    shader(
        "brighten.frag",
        "layout(binding = 1) uniform sampler2D source;
        layout(push_constant) uniform Push { float amount; };
        layout(location = 0) out vec4 color;
        void main() { color = texelFetch(source, ivec2(0), 0) + amount; }",
    )
}

pub fn draw_sum(graph: &mut Graph, source: &ImageHandle, amount: f32, target: &mut ImageHandle) {
    graph.raster("sum").color(target).sample(1, source, SamplerDesc::NEAREST).push(&amount).fullscreen(brighten());
}

/// Writes the first word of binding 0 plus the pushed word to binding 1.
pub fn add() -> &'static Shader {
    shader(
        "add.comp",
        "layout(binding = 0) buffer Source { uint source; };
        layout(binding = 1) buffer Target { uint target; };
        layout(push_constant) uniform Push { uint amount; };
        void main() { target = source + amount; }",
    )
}

/// A new buffer of one word: the first of `source`, plus `amount`.
pub fn sum(graph: &mut Graph, source: &BufferHandle, amount: u32, asynchronous: bool) -> BufferHandle {
    let mut target = graph.buffer("sum", 4);
    let pass = if asynchronous { graph.compute("add").asynchronous() } else { graph.compute("add") };
    pass.read(0, source).overwrite(1, &mut target).push(&amount).dispatch(add(), [1; 3]);
    target
}

/// Appends the pushed digit to the number in binding 0, so the result spells the order of passes.
pub fn append() -> &'static Shader {
    shader(
        "append.comp",
        "layout(binding = 0) buffer Number { uint number; };
        layout(push_constant) uniform Push { uint digit; };
        void main() { number = number * 10u + digit; }",
    )
}

/// A full-screen triangle at depth 0.5.
pub fn halfway() -> &'static Shader {
    shader(
        "halfway.vert",
        "void main() { gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0.5, 1); }",
    )
}
