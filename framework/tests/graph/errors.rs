//! Mistakes in a graph are refused by name, and cost only their frame.

use stagger_framework::{
    Access, Error, Format, Graph, GraphRunner, ImageDesc, ImageHandle, Rect, SamplerDesc, ShaderStages,
    fullscreen_pipeline, vk,
};
use stagger_testkit::TestDevice;

use super::kit::*;
use crate::support::shader;

struct Bench {
    runner: GraphRunner,
    device: TestDevice,
}

impl Bench {
    fn new() -> Self {
        let device = one_device();
        Self { runner: runner(&device, 2), device }
    }

    /// The frame must fail and submit nothing, and the next must be right. `declare` gets an image that is a result.
    #[track_caller]
    fn refuses(&mut self, phrases: &[&str], declare: impl FnOnce(&mut Graph, &mut ImageHandle)) {
        let submits = self.device.counters().submits();
        let outcome = self.runner.run(|graph| {
            let mut output = graph.image("output", floats(1, 1).with_clear([0.0; 4]));
            declare(graph, &mut output);
            graph.read_image(&output)
        });
        assert_fails(outcome, phrases);
        assert_eq!(self.device.counters().submits(), submits);
        let next = self.runner.run(|graph| {
            let mut image = graph.image("next", floats(1, 1));
            paint(graph, &mut image, 7.0);
            graph.read_image(&image)
        });
        assert_eq!(next.unwrap().wait::<f32>().unwrap(), [7.0]);
    }
}

#[test]
fn reading_what_nothing_wrote_is_refused() {
    let mut bench = Bench::new();
    bench.refuses(&["pass `sum`", "`empty`", "nothing has written"], |graph, output| {
        let empty = graph.image("empty", floats(1, 1));
        draw_sum(graph, &empty, 0.0, output);
    });
    bench.refuses(&["pass `sum`", "mip 1, layer 0 of `chain`", "nothing has written"], |graph, output| {
        let chain = graph.image("chain", floats(2, 2).with_mips(2));
        paint(graph, &mut chain.mip(0), 1.0);
        draw_sum(graph, &chain, 0.0, output);
    });
    bench.refuses(&["pass `append`", "`empty`", "nothing has written"], |graph, _| {
        let mut empty = graph.buffer("empty", 4);
        graph.compute("append").write(0, &mut empty).push(&1u32).dispatch(append(), [1; 3]);
    });
    bench.refuses(&["pass `sum`", "`trail`", "nothing has written"], |graph, output| {
        let history = graph.history::<()>("trail", 0, floats(1, 1));
        draw_sum(graph, &history.current, 0.0, output);
    });
    bench.refuses(&["`empty` is exported", "nothing has written"], |graph, _| {
        let empty = graph.image("empty", floats(1, 1));
        let error = graph.export_image(&empty).unwrap_err();
        graph.fail(error);
    });
}

#[test]
fn conflicting_uses_in_one_pass_are_refused() {
    let mut bench = Bench::new();
    bench.refuses(&["pass `sum`", "`output`", "conflict"], |graph, output| draw_sum(graph, &{ *output }, 0.0, output));
    bench.refuses(&["pass `copy`", "`output`", "conflict"], |graph, output| {
        graph.transfer("copy").copy_image(&{ *output }, output);
    });
}

#[test]
fn using_what_was_not_declared_is_refused() {
    let mut bench = Bench::new();
    bench.refuses(&["pass `sly`", "`hidden`", "did not declare"], |graph, output| {
        let hidden = graph.filled_buffer("hidden", 4, 0);
        graph.raster("sly").color(output).run(move |pass| pass.buffer(&hidden).map(drop));
    });
    let tracked = bench.device.create_image("tracked", &floats(1, 1)).unwrap();
    bench.device.flush_uploads().unwrap();
    bench.refuses(&["pass `sly`", "`tracked`", "did not declare"], move |graph, output| {
        graph.raster("sly").color(output).push(&0f32).run(move |pass| {
            pass.bind_texture(0, 1, &tracked, SamplerDesc::NEAREST);
            pass.pipeline(&fullscreen_pipeline(brighten())).draw(0..3, 0..1)
        });
    });
    bench.refuses(&["pass `sly`", "`chain`", "did not declare"], |graph, output| {
        let chain = graph.image("chain", floats(2, 2).with_mips(2).with_clear([0.0; 4]));
        graph.raster("sly").color(output).reads(&chain.mip(0), Access::Sampled).push(&0f32).run(move |pass| {
            let other_level = pass.image(&chain.mip(1))?;
            pass.bind_texture(0, 1, other_level, SamplerDesc::NEAREST);
            pass.pipeline(&fullscreen_pipeline(brighten())).draw(0..3, 0..1)
        });
    });
    bench.refuses(&["pass `sly`", "`early`", "FRAGMENT_SHADER"], |graph, output| {
        let early = graph.image("early", floats(1, 1).with_clear([0.0; 4]));
        let pass = graph.raster("sly").color(output).in_stages(ShaderStages::Vertex);
        pass.sample(1, &early, SamplerDesc::NEAREST)
            .push(&0f32)
            .run(|pass| pass.pipeline(&fullscreen_pipeline(brighten())).draw(0..3, 0..1));
    });
}

#[test]
fn a_shader_that_writes_a_binding_declared_as_read_is_refused() {
    let mut bench = Bench::new();
    let phrases = ["pass `append`", "`count`", "append.comp", "written by the shader"];
    bench.refuses(&phrases, |graph, _| {
        let count = graph.filled_buffer("count", 4, 0);
        graph.compute("append").read(0, &count).push(&1u32).dispatch(append(), [1; 3]);
    });
    bench.refuses(&phrases, |graph, _| {
        let count = graph.filled_buffer("count", 4, 0);
        let pass = graph.compute("append").read(0, &count).push(&1u32).side_effects();
        pass.run(|pass| pass.compute_pipeline(append()).dispatch([1; 3]));
    });
    bench.refuses(&["pass `append`", "read-only data"], |graph, _| {
        graph.compute("append").data(0, &[0u32]).push(&1u32).dispatch(append(), [1; 3]);
    });
}

#[test]
fn bindings_and_structs_that_disagree_with_the_shader_are_refused() {
    let tinted = shader(
        "tinted.frag",
        "layout(binding = 1) uniform Tint { vec4 first; vec4 second; };
        layout(location = 0) out vec4 color;
        void main() { color = first + second; }",
    );
    let mut bench = Bench::new();
    bench.refuses(&["pass `tint`", "flat.frag", "4 bytes", "20 were pushed"], |graph, output| {
        graph.raster("tint").color(output).push(&[0f32; 5]).fullscreen(flat());
    });
    bench.refuses(&["pass `tint`", "4 bytes", "0 were pushed"], |graph, output| {
        graph.raster("tint").color(output).fullscreen(flat());
    });
    bench.refuses(&["pass `tint`", "binding 1", "32 bytes", "16"], |graph, output| {
        graph.raster("tint").color(output).uniform(1, &[0f32; 4]).fullscreen(tinted);
    });
    bench.refuses(&["pass `tint`", "binding 1", "32 bytes", "48"], |graph, output| {
        graph.raster("tint").color(output).uniform(1, &[0f32; 12]).fullscreen(tinted);
    });
    bench.refuses(&["pass `tint`", "binding 1", "nothing bound"], |graph, output| {
        graph.raster("tint").color(output).fullscreen(tinted);
    });
    bench.refuses(&["pass `tint`", "`picture`", "another kind"], |graph, output| {
        let picture = graph.image("picture", floats(1, 1).with_clear([0.0; 4]));
        graph.raster("tint").color(output).read(1, &picture).fullscreen(tinted);
    });
}

#[test]
fn a_handle_from_an_earlier_frame_or_another_graph_is_refused() {
    let mut bench = Bench::new();
    let phrases = ["pass `sum`", "`leftover`", "earlier frame or another graph"];
    let leftover = |runner: &mut GraphRunner| runner.run(|graph| Ok(graph.image("leftover", floats(1, 1)))).unwrap();
    let foreign = leftover(&mut runner(&bench.device, 1));
    bench.refuses(&phrases, |graph, output| draw_sum(graph, &foreign, 0.0, output));
    let stale = leftover(&mut bench.runner);
    bench.refuses(&phrases, |graph, output| draw_sum(graph, &stale, 0.0, output));
    bench.refuses(&phrases, |graph, output| {
        graph.raster("sum").color(output).run(move |pass| pass.image(&stale).map(drop))
    });
}

#[test]
fn imports_that_lack_a_usage_or_belong_elsewhere_are_refused() {
    let (mut bench, other) = (Bench::new(), one_device());
    let plain = bench.device.create_image("plain", &floats(1, 1)).unwrap();
    bench.device.flush_uploads().unwrap();
    bench.refuses(&["pass `store`", "`plain`", "STORAGE usage"], |graph, _| {
        let mut plain = graph.import_image(plain);
        graph.compute("store").writes(&mut plain, Access::Storage).run(|_| Ok(()));
    });
    let stranger = other.create_buffer("stranger", 4).unwrap();
    bench.refuses(&["`stranger`", "another device"], |graph, _| _ = graph.import_buffer(stranger));
}

#[test]
fn misshapen_passes_are_refused() {
    let mut bench = Bench::new();
    let mut drawing_to = |desc: ImageDesc, narrow: fn(ImageHandle) -> ImageHandle, phrase| {
        bench.refuses(&["`odd`", phrase], |graph, _| {
            let mut odd = narrow(graph.image("odd", desc));
            graph.raster("draw").color(&mut odd).side_effects().finish();
        });
    };
    drawing_to(floats(2, 2).with_mips(2), |image| image, "several mip levels");
    drawing_to(floats(1, 1).with_layers(7), |image| image, "more layers");
    drawing_to(floats(1, 1), |image| image.mip(1), "beyond");
    drawing_to(floats(1, 1), |image| image.layer(u32::MAX), "beyond");
    drawing_to(ImageDesc::new((1, 1), Format::D32_SFLOAT), |image| image, "depth format");
    drawing_to(floats(0, 0), |image| image, "");
    drawing_to(floats(1 << 20, 1), |image| image, "");
    bench.refuses(&["pass `bare`", "needs a colour or depth attachment"], |graph, _| graph.raster("bare").finish());
    bench.refuses(&["pass `pair`", "`larger`"], |graph, output| {
        let mut larger = graph.image("larger", floats(2, 2));
        graph.raster("pair").color(output).color(&mut larger).finish();
    });
    bench.refuses(&["pass `resolve`", "`output`", "does not follow"], |graph, output| {
        graph.raster("resolve").resolve(output).finish();
    });
    bench.refuses(&["pass `outside`", "not inside"], |graph, output| {
        graph.raster("outside").color(output).area(Rect::new(0, 0, (2, 2))).finish();
    });
    bench.refuses(&["pass `fill`", "`short`", "out of bounds"], |graph, _| {
        let short = graph.buffer("short", 4);
        graph.transfer("fill").fill(&mut short.slice(0..8), 0);
    });
    bench.refuses(&["pass `odd`", "`output`", "Vertex"], |graph, output| {
        graph.compute("odd").reads(output, Access::Vertex).run(|_| Ok(()));
    });
    bench.refuses(&["`odd`", "STORAGE"], |graph, _| {
        let desc = ImageDesc::new((4, 4), Format::D32_SFLOAT)
            .with_samples(4)
            .with_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT);
        let mut odd = graph.image("odd", desc);
        graph.compute("store").overwrites(&mut odd, Access::Storage).side_effects().run(|_| Ok(()));
    });
}

#[test]
fn a_graph_with_too_many_passes_is_refused() {
    let mut bench = Bench::new();
    bench.runner.options_mut().max_passes = 10;
    bench.refuses(&["pass `paint`", "more than 10 passes"], |graph, output| {
        let layers = graph.image("layers", floats(1, 1).with_layers(2));
        (0..100).for_each(|number| paint(graph, &mut if number < 5 { *output } else { layers }, 1.0));
    });
}

#[test]
fn a_failure_or_a_panic_in_a_closure_costs_only_its_frame() {
    let mut bench = Bench::new();
    bench.refuses(&["pass `broken`", "out of luck"], |graph, output| {
        graph.raster("broken").color(output).run(|_| Err(Error::other("out of luck")));
    });
    bench.refuses(&["pass `broken`", "no luck"], |graph, output| {
        graph.raster("broken").color(output).run(|_| panic!("no luck"));
    });
    bench.refuses(&["no luck"], |graph, output| {
        let _open = graph.raster("broken").color(output);
        panic!("no luck");
    });
}
