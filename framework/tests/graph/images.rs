//! What descriptions promise: clears, usage, faces, samples and eyes.

use stagger_framework::{Access, Format, ImageDesc, RasterDesc, Rect, SamplerDesc, vk};

use super::kit::*;
use crate::support::shader;

#[test]
fn an_image_starts_as_its_clear_value_however_it_is_first_used() {
    on_devices(|device| {
        let (desc, right) = (floats(2, 1).with_clear([3.0; 4]), Rect::new(1, 0, (1, 1)));
        assert_eq!(texels::<f32>(device, |graph| graph.image("only read", desc)), [3.0, 3.0]);
        for (desc, expected) in [(desc, &[3.0, 1.0][..]), (desc.with_layers(2), &[3.0, 1.0, 3.0, 3.0])] {
            let drawn = texels::<f32>(device, |graph| {
                let image = graph.image("partly drawn", desc);
                paint(graph, &mut image.layer(0).with_area(right), 1.0);
                image
            });
            assert_eq!(drawn, expected);
        }
    });
}

#[test]
fn an_attachment_starts_as_zero_in_recycled_memory() {
    on_devices(|device| {
        let (mut runner, desc) = (runner(device, 1), floats(2, 1).with_layers(2));
        // Each way of keeping the image first fills its memory with nines, in both versions of a history.
        for (keeping, dirties) in (0..3).flat_map(|keeping| [true, true, false].map(|dirties| (keeping, dirties))) {
            let texels = runner.run(|graph| {
                let mut image =
                    if keeping == 0 { graph.history::<()>("kept", 0, desc).current } else { graph.image("kept", desc) };
                if dirties {
                    paint(graph, &mut image, 9.0);
                }
                paint(graph, &mut image.layer(1).with_area(Rect::new(0, 0, (1, 1))), 1.0);
                paint(graph, &mut image.with_area(Rect::new(1, 0, (1, 1))), 2.0);
                if keeping == 1 {
                    graph.export_image(&image)?;
                }
                graph.read_image(&image)
            });
            assert_eq!(texels.unwrap().wait::<f32>().unwrap(), [if dirties { 9.0 } else { 0.0 }, 2.0, 1.0, 2.0]);
        }
    });
}

#[test]
fn usage_is_what_the_passes_need_and_what_was_added() {
    use vk::ImageUsageFlags as Usage;
    let device = one_device();
    let declared = runner(&device, 2).run(|graph| {
        let mut image = graph.image("image", floats(1, 1).with_usage(Usage::TRANSFER_DST));
        assert!(!graph.is_written(&image));
        paint(graph, &mut image, 1.0);
        assert!(graph.is_written(&image) && image.desc().format() == Format::R32_SFLOAT);
        graph.compute("look").reads(&image, Access::Sampled).side_effects().run(move |pass| {
            let usage = pass.image(&image)?.image().desc().usage();
            assert_eq!(usage, Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_DST);
            Ok(())
        });
        Ok(())
    });
    declared.unwrap();
}

#[test]
fn cube_faces_are_drawn_one_by_one_and_sampled_by_direction() {
    let look = shader(
        "look.frag",
        "layout(binding = 1) uniform samplerCube sky;
        layout(location = 0) out float color;
        void main() {
            int face = int(gl_FragCoord.x);
            color = textureLod(sky, vec3(equal(ivec3(face / 2), ivec3(0, 1, 2))) * (face % 2 == 0 ? 1.0 : -1.0), 0.0).x;
        }",
    );
    on_devices(|device| {
        let seen = texels::<f32>(device, |graph| {
            let (sky, mut seen) =
                (graph.image("sky", ImageDesc::cube(2, Format::R32_SFLOAT)), graph.image("seen", floats(6, 1)));
            (0..6).for_each(|face| paint(graph, &mut sky.layer(face), face as f32 + 1.0));
            graph.raster("look").color(&mut seen).sample(1, &sky, SamplerDesc::NEAREST).fullscreen(look);
            seen
        });
        assert_eq!(seen, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    });
}

#[test]
fn colour_and_depth_samples_are_resolved() {
    let quarter = shader(
        "quarter.frag",
        "layout(location = 0) out vec4 color; void main() { color = vec4(0.8); gl_SampleMask[0] = 1; }",
    );
    on_devices(|device| {
        let frame = runner(device, 2).run(|graph| {
            let descs = [Format::R8G8B8A8_UNORM, Format::D32_SFLOAT].map(|format| ImageDesc::new((1, 1), format));
            let [mut colors, mut depths] = descs.map(|desc| graph.image("samples", desc.with_samples(4)));
            let [mut color, mut depth] = descs.map(|desc| graph.image("resolved", desc));
            let pass =
                graph.raster("draw").color(&mut colors).resolve(&mut color).depth(&mut depths).resolve(&mut depth);
            pass.draw(&RasterDesc::new(halfway(), quarter), 0..3, 0..1);
            Ok((graph.read_image(&color)?, graph.read_image(&depth)?))
        });
        let (color, depth) = frame.unwrap();
        assert_eq!((color.wait::<u8>().unwrap(), depth.wait::<f32>().unwrap()), (vec![51; 4], vec![0.5]));
    });
}

#[test]
fn one_draw_reaches_both_eyes() {
    let eye = shader(
        "eye.frag",
        "#extension GL_EXT_multiview : require
        layout(location = 0) out float color;
        void main() { color = float(gl_ViewIndex + 1); }",
    );
    on_devices(|device| {
        let mut runner = runner(device, 2);
        runner.options_mut().time_passes = true;
        let eyes = runner.run(|graph| {
            let mut eyes = graph.image("eyes", floats(1, 1).with_layers(2));
            graph.raster("eyes").color(&mut eyes).fullscreen(eye);
            graph.raster("in the same scope").color(&mut eyes).finish();
            graph.read_image(&eyes)
        });
        assert_eq!((eyes.unwrap().wait::<f32>().unwrap(), runner.stats().commands.draws), (vec![1.0, 2.0], 1));
    });
}

#[test]
fn a_dispatch_covers_every_slice_of_a_volume() {
    let slices = shader(
        "slices.comp",
        "layout(local_size_x = 2, local_size_y = 2) in;
        layout(binding = 0, r32f) uniform image3D volume;
        void main() {
            ivec3 at = ivec3(gl_GlobalInvocationID);
            if (all(lessThan(at, imageSize(volume)))) imageStore(volume, at, vec4(at.x + 10 * at.z));
        }",
    );
    on_devices(|device| {
        let values = texels::<f32>(device, |graph| {
            let mut volume = graph.image("volume", ImageDesc::volume((3, 1), 2, Format::R32_SFLOAT));
            graph.compute("fill").overwrite(0, &mut volume).dispatch_over(slices, &volume);
            volume
        });
        assert_eq!(values, [0.0, 1.0, 2.0, 10.0, 11.0, 12.0]);
    });
}
