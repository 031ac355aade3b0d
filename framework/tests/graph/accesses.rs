//! Each way to use a buffer, fed by a pass of the same frame.

use stagger_framework::{Access, Format, RasterDesc, SamplerDesc, VertexLayout, vk};

use super::kit::*;
use crate::support::shader;

#[test]
fn an_indirect_draw_uses_vertices_indices_and_uniforms_from_the_other_queue() {
    const LAYOUTS: &[VertexLayout] = &[VertexLayout::per_vertex(8, &[(0, Format::R32G32_SFLOAT, 0)])];
    let vertex =
        shader("corner.vert", "layout(location = 0) in vec2 at; void main() { gl_Position = vec4(at, 0, 1); }");
    let fragment = shader(
        "uniform.frag",
        "layout(set = 1, binding = 0) uniform Value { float value; };
        layout(location = 0) out float color;
        void main() { color = value; }",
    );
    on_devices(|device| {
        let drawn = texels::<f32>(device, |graph| {
            let mut given = |name, words: &[u32]| {
                let mut buffer = graph.buffer(name, size_of_val(words) as u64);
                graph.transfer(name).asynchronous().upload(words, &mut buffer);
                buffer
            };
            // The triangle that the indices pick covers only the left pixel.
            let vertices = given("vertices", &[9.0, 9.0, 0.0, -9.0, 0.0, 9.0, -9.0, 0.0].map(f32::to_bits));
            let (indices, arguments) = (given("indices", &[1, 2, 3]), given("arguments", &[3, 1, 0, 0, 0]));
            let uniform = given("uniform", &[5f32.to_bits(); 4]);
            let mut image = graph.image("image", floats(2, 1));
            let pass = graph.raster("draw").color(&mut image).reads(&vertices, Access::Vertex);
            let pass = pass.reads(&indices, Access::Index).reads(&arguments, Access::Indirect);
            pass.reads(&uniform, Access::Uniform).run(move |pass| {
                let (vertices, indices) = (pass.buffer(&vertices)?, pass.buffer(&indices)?);
                let (arguments, uniform) = (pass.buffer(&arguments)?, pass.buffer(&uniform)?);
                pass.pipeline(&RasterDesc::new(vertex, fragment).vertex_layouts(LAYOUTS)).bind_buffer(1, 0, uniform);
                pass.vertex_buffer(0, vertices).index_buffer(indices, vk::IndexType::UINT32);
                pass.draw_indexed_indirect(arguments)
            });
            image
        });
        assert_eq!(drawn, [5.0, 0.0]);
    });
}

#[test]
fn an_indirect_dispatch_runs_the_groups_that_a_shader_asked_for() {
    let count =
        shader("count.comp", "layout(binding = 0) buffer Count { uint count; }; void main() { atomicAdd(count, 1u); }");
    on_devices(|device| {
        let counted = words(device, |graph| {
            let (mut groups, mut total) = (graph.filled_buffer("groups", 12, 1), graph.filled_buffer("total", 4, 0));
            graph.compute("decide").write(0, &mut groups).push(&3u32).dispatch(append(), [1; 3]);
            graph.compute("count").write(0, &mut total).dispatch_indirect(count, &groups);
            total
        });
        assert_eq!(counted, [13]);
    });
}

#[test]
fn a_fragment_shader_writes_storage_from_a_texture_with_a_separate_sampler() {
    let tally = shader(
        "tally.frag",
        "layout(binding = 1) uniform texture2D source;
        layout(binding = 2) uniform sampler nearest;
        layout(binding = 3) buffer Total { uint total; };
        layout(location = 0) out float color;
        void main() { color = texture(sampler2D(source, nearest), vec2(0.5)).x; atomicAdd(total, uint(color)); }",
    );
    on_devices(|device| {
        let total = words(device, |graph| {
            let (source, mut total) = (image_of(graph, floats(1, 1), &[7.0]), graph.filled_buffer("total", 4, 0));
            let mut unread = graph.image("unread", floats(3, 2));
            let pass = graph.raster("tally").color(&mut unread).read(1, &source).sampler(2, SamplerDesc::NEAREST);
            pass.write(3, &mut total).fullscreen(tally);
            total
        });
        assert_eq!(total, [42]);
    });
}

#[test]
fn empty_transfers_and_dispatches_change_nothing() {
    on_devices(|device| {
        let kept = words(device, |graph| {
            let (mut buffer, other) = (graph.filled_buffer("buffer", 8, 5), graph.filled_buffer("other", 8, 6));
            graph.transfer("upload").upload::<u32>(&[], &mut buffer);
            graph.transfer("fill").fill(&mut buffer.slice(8..8), 1);
            graph.transfer("copy").copy_buffer(&other.slice(0..0), &mut buffer);
            graph.compute("none").write(0, &mut buffer).push(&1u32).dispatch(append(), [0, 1, 1]);
            buffer
        });
        assert_eq!(kept, [5, 5]);
    });
}

#[test]
fn scratch_is_empty_and_recycled() {
    let device = one_device();
    let mut runner = runner(&device, 2);
    for frame in 0..2 {
        let declared = runner.run(|graph| {
            for number in 0..2 {
                graph.compute("scratch").side_effects().run(move |pass| {
                    pass.with_scratch(|_, scratch: &mut Vec<u32>| {
                        assert_eq!((scratch.len(), scratch.capacity() >= 100), (0, frame + number > 0));
                        scratch.extend(0..100);
                        Ok(())
                    })
                });
            }
            Ok(())
        });
        declared.unwrap();
        assert_eq!(runner.stats().passes, 2);
    }
}

#[test]
fn a_binding_that_the_shader_does_not_use_asks_nothing_of_its_format() {
    let drawn = texels::<f32>(&one_device(), |graph| {
        let depth = graph.image("depth", floats(1, 1).with_format(Format::D32_SFLOAT).with_clear([0.0; 4]));
        let mut image = graph.image("image", floats(1, 1));
        graph.raster("draw").color(&mut image).read(1, &depth).push(&2f32).fullscreen(flat());
        image
    });
    assert_eq!(drawn, [2.0]);
}
