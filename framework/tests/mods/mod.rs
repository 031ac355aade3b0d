//! Mods: order, edits under contracts, errors, rebuilds, and what they bring to a renderer.

mod cost;
mod edits;
mod errors;
mod order;
mod rebuilds;
mod renderer;

use stagger_framework::mods::{Mod, ModPass, Mods, Open, Port, Ports, Reads, Slot, Writes};
use stagger_framework::{Format, Graph, GraphRunner, ImageDesc, ImageHandle, Result, SamplerDesc};
use stagger_testkit::{Driver, TestDevice};

use crate::support::shader;

type Image = Port<ImageHandle>;

const FLOAT: Format = Format::R32_SFLOAT;
const COLOR: Image = Port::image("color");
const DEPTH: Image = Port::image("depth");
const MASK: Image = Port::image("mask");

/// Colour starts as 0 and depth as 7.
const EFFECTS: Slot<(Writes<ImageHandle>, Reads<ImageHandle>)> =
    Slot::new("game::effects", (COLOR.format(FLOAT).modify(), DEPTH.read())).open();

/// Replaces `color` with ten times itself plus `digit`, so that the result spells out which passes ran.
fn append(graph: &mut Graph, color: &mut ImageHandle, digit: &ImageHandle) -> Result {
    let append = shader(
        "append.frag",
        "layout(binding = 1) uniform sampler2D number; layout(binding = 2) uniform sampler2D digit;
         layout(location = 0) out float result;
         void main() { result = 10.0 * texelFetch(number, ivec2(0), 0).r + texelFetch(digit, ivec2(0), 0).r; }",
    );
    let mut result = graph.image("number", color.desc().sibling(FLOAT));
    let pass = graph.raster("append").color(&mut result).sample(1, color, SamplerDesc::NEAREST);
    pass.sample(2, digit, SamplerDesc::NEAREST).fullscreen(append);
    *color = result;
    Ok(())
}

fn append_value(graph: &mut Graph, color: &mut ImageHandle, value: f32) -> Result {
    let digit = graph.image("digit", ImageDesc::new((1, 1), FLOAT).with_clear([value; 4]));
    append(graph, color, &digit)
}

fn appends(name: &str, digit: u8) -> ModPass {
    ModPass::new(name, COLOR.modify(), move |graph, _, color| append_value(graph, color, digit.into()))
}

fn appends_port(name: &str, port: Reads<ImageHandle>) -> ModPass {
    ModPass::new(name, (COLOR.modify(), port), |graph, _, (color, digit)| append(graph, color, digit))
}

/// Creates `port` like the colour, filled with `value`.
fn fills(name: &str, port: Image, value: f32) -> ModPass {
    let pass = ModPass::new(name, port.create(), move |graph, _, image| {
        graph.transfer("fill").clear(image, [value; 4]);
        Ok(())
    });
    pass.configure(move |ports| ports.set(port, ports.get(COLOR)?))
}

fn idle(name: &str, ports: impl Ports) -> ModPass {
    ModPass::new(name, ports, |_, _, _| Ok(()))
}

fn effect(name: &str, passes: impl IntoIterator<Item = ModPass>) -> Mod {
    passes.into_iter().fold(Mod::new(name), |module, pass| module.pass(&EFFECTS, pass))
}

/// An open group that makes a mask of 1 through an image of its own, and a closed pass that appends it.
fn base() -> Mod {
    const ROUGH: Image = Port::image("rough");
    let refine = ModPass::new("refine", (ROUGH.read(), MASK.create()), |graph, _, (rough, mask)| {
        graph.transfer("refine").copy_image(rough, mask);
        Ok(())
    });
    let refine = refine.configure(|ports| ports.set(MASK, ports.get(ROUGH)?));
    let masking = [fills("rough", ROUGH, 1.0), refine].map(|pass| pass.group("masking").open(Open::ALL));
    effect("game", masking).pass(&EFFECTS, appends_port("show", MASK.read_or([9.0; 4])))
}

fn build(base: Option<Mod>, mods: impl IntoIterator<Item = Mod>) -> Result<Mods> {
    let builder = base.into_iter().fold(Mods::builder(), |builder, base| builder.base(base));
    mods.into_iter().fold(builder, |builder, module| builder.enabled(module)).build()
}

#[track_caller]
fn assert_says<T>(outcome: Result<T>, parts: &[&str]) {
    let message = outcome.err().expect("it should fail").to_string();
    parts.iter().for_each(|part| assert!(message.contains(part), "no \"{part}\" in: {message}"));
}

fn host(graph: &mut Graph, size: (u32, u32)) -> Result<ImageHandle> {
    let mut color = graph.image("color", ImageDesc::new(size, FLOAT).with_clear([0.0; 4]));
    let depth = graph.image("depth", ImageDesc::new(size, FLOAT).with_clear([7.0; 4]));
    EFFECTS.run(graph, None, (&mut color, &depth)).map(|()| color)
}

struct Bench {
    runner: GraphRunner,
    device: TestDevice,
}

impl Bench {
    fn new() -> Self {
        let device = TestDevice::new(Driver::SwiftShader);
        Self { runner: GraphRunner::new(&device, 2).unwrap(), device }
    }

    fn with(mods: &Mods) -> Self {
        let mut bench = Self::new();
        bench.runner.set_mods(mods);
        bench
    }

    fn number(&mut self, declare: impl FnOnce(&mut Graph) -> Result<ImageHandle>) -> Result<f32> {
        let readback = self.runner.run(|graph| declare(graph).and_then(|color| graph.read_image(&color)))?;
        Ok(readback.wait::<f32>()?[0])
    }

    fn frame(&mut self) -> Result<f32> {
        self.number(|graph| host(graph, (4, 4)))
    }

    /// One frame of these mods, with the error of whichever step fails.
    fn run(&mut self, base: Option<Mod>, mods: impl IntoIterator<Item = Mod>) -> Result<f32> {
        let mods = build(base, mods)?;
        self.runner.set_mods(&mods);
        let number = self.frame();
        mods.take_errors().pop().map_or(number, Err)
    }
}
