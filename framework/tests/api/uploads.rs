use std::thread;

use stagger_framework::{GraphRunner, read_image};
use stagger_testkit::{Driver, ObjectKind, TestDevice, on_each_driver};

use super::*;

const RGBA: Format = Format::R8G8B8A8_UNORM;

/// What a shader gets from `lookup`, an expression in `image` and the pushed `at`.
fn sample(frames: &mut Frames, image: &Image, (kind, lookup): (&str, &str), at: [f32; 4]) -> [u8; 4] {
    let declarations =
        format!("layout(binding = 1) uniform {kind} image; layout(push_constant) uniform P {{ vec4 at; }};");
    let words = frames.read(1, |commands, result| {
        commands.compute_pipeline(storing(&declarations, &format!("packUnorm4x8({lookup})")));
        commands.bind_buffer(0, 0, result).bind_texture(0, 1, image, SamplerDesc::LINEAR).push(&at).dispatch([1; 3])
    });
    words[0].to_le_bytes()
}

const FLAT: (&str, &str) = ("sampler2D", "textureLod(image, at.xy, at.w)");
const DEEP: &str = "textureLod(image, at.xyz, at.w)";

#[test]
fn threads_upload_buffers_and_textures_with_mips_while_frames_run() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).discrete().shuffle(9).build();
        thread::scope(|scope| {
            for thread in 0..3 {
                let device = &device;
                scope.spawn(move || {
                    let mut frames = Frames::new(device);
                    for base in (0..4).map(|round| thread * 40 + round * 8) {
                        let data: Vec<u32> = (0..33).map(|index| index + u32::from(base)).collect();
                        let buffer = device.create_buffer_with("data", &data).unwrap();
                        assert_eq!(frames.read(33, |commands, result| commands.copy_buffer(&buffer, result)), data);
                        // Red rises across and green down, so each mip is the mean of what it covers.
                        let texels = (0..16).flat_map(|index| [base + index % 4 * 20, index / 4 * 40, 0, 255]);
                        let desc = ImageDesc::new((4, 4), RGBA).with_all_mips();
                        let texture = device.create_texture("ramp", &desc, &texels.collect::<Vec<u8>>()).unwrap();
                        for (at, expected) in [
                            ([0.875, 0.125, 0.0, 0.0], [base + 60, 0, 0, 255]),
                            ([0.25, 0.75, 0.0, 1.0], [base + 10, 100, 0, 255]),
                            ([0.5, 0.5, 0.0, 2.0], [base + 30, 60, 0, 255]),
                        ] {
                            assert_eq!(sample(&mut frames, &texture, FLAT, at), expected);
                        }
                    }
                });
            }
        });
        assert!(device.counters().submits_to(2) > 0, "no upload used the transfer queue");
    });
}

#[test]
fn cubes_arrays_volumes_and_compressed_textures_hold_their_data() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).discrete().build();
        let mut frames = Frames::new(&device);
        // Slices of 2x2 texels, each with its own red.
        let slices = |count: u8| (0..count).flat_map(|slice| [[slice * 40, 0, 0, 255]; 4].concat()).collect::<Vec<_>>();
        let texture = |desc: ImageDesc, data: &[u8]| device.create_texture("it", &desc.with_all_mips(), data).unwrap();
        let cube = texture(ImageDesc::cube(2, RGBA), &slices(6));
        let array = texture(ImageDesc::new((2, 2), RGBA).with_layers(3), &slices(3));
        let volume = texture(ImageDesc::volume((2, 2), 2, RGBA), &slices(2));
        for (image, kind, at, red) in [
            (&cube, "samplerCube", [0.0, -1.0, 0.0, 0.0], 120),
            (&cube, "samplerCube", [0.0, 0.0, -1.0, 1.0], 200),
            (&array, "sampler2DArray", [0.5, 0.5, 2.0, 1.0], 80),
            (&volume, "sampler3D", [0.5, 0.5, 0.75, 0.0], 40),
            (&volume, "sampler3D", [0.5, 0.5, 0.5, 1.0], 20),
        ] {
            assert_eq!(sample(&mut frames, image, (kind, DEEP), at), [red, 0, 0, 255], "{kind} at {at:?}");
        }

        // A block whose indices are zero is all its first colour.
        let block = |rgb565: u16| u64::from(rgb565).to_le_bytes();
        let blocks = [0xf800, 0x07e0, 0x001f, 0xffff].map(block).concat();
        let desc = ImageDesc::new((6, 3), Format::BC1_RGB_UNORM_BLOCK);
        let compressed = texture(desc, &blocks);
        // SwiftShader decompresses only for draws.
        let levels = "layout(binding = 1) uniform sampler2D image; layout(location = 0) out vec4 color;
            void main() { color = textureLod(image, vec2(0.99, 0.5), floor(gl_FragCoord.x)); }";
        let readback = GraphRunner::new(&device, 1).unwrap().run(|graph| {
            let (source, mut row) = (graph.import_image(&compressed), graph.image("row", ImageDesc::new((3, 1), RGBA)));
            let pass = graph.raster("levels").color(&mut row).sample(1, &source, SamplerDesc::NEAREST);
            pass.fullscreen(shader("levels.frag", levels));
            graph.read_image(&row)
        });
        assert_eq!(readback.unwrap().wait::<[u8; 4]>().unwrap(), [[0, 255, 0, 255], [0, 0, 255, 255], [255; 4]]);
        let first_only = device.create_texture("it", &desc.with_all_mips(), &blocks[..16]);
        assert_fails(first_only, ErrorKind::Unsupported, &["give every level"]);
    });
}

#[test]
fn a_format_that_cannot_be_filtered_is_sampled_at_the_nearest_texel() {
    on_each_driver(|driver| {
        let device = TestDevice::new(driver);
        let texture = device.create_texture("ids", &ImageDesc::new((2, 1), Format::R8_UINT), &[10, 90]).unwrap();
        let lookup = ("usampler2D", "vec4(textureLod(image, at.xy, 0)) / 255");
        assert_eq!(sample(&mut Frames::new(&device), &texture, lookup, [0.6, 0.5, 0.0, 0.0])[0], 90);
    });
}

#[test]
fn a_loader_with_no_frames_running_does_not_pile_up_staging_memory() {
    let device = TestDevice::builder(Driver::Lavapipe).discrete().build();
    let data = vec![7_u8; 4 << 20];
    (0..9).for_each(|_| drop(device.create_buffer_with("mesh", &data).unwrap()));
    assert_eq!(device.counters().submits_to(2), 1);
    device.wait_idle().unwrap();
    assert_eq!(device.counters().live(ObjectKind::Buffer), 0);
}

#[test]
fn a_resource_gets_the_allocation_to_itself_that_the_driver_prefers_or_requires() {
    on_each_driver(|driver| {
        for (builder, side) in
            [(TestDevice::builder(driver).discrete(), 1024), (TestDevice::builder(driver).dedicated_images(), 4)]
        {
            let device = builder.build();
            let desc = ImageDesc::new((side, side), RGBA).with_clear([1.0, 0.0, 0.0, 1.0]);
            let images = [(); 2].map(|()| device.create_image("target", &desc).unwrap());
            let needs = device.image_needs(images[0].desc()).unwrap();
            let counters = device.counters();
            assert_eq!((counters.memory_allocations(), counters.device_bytes()), (2, needs.size * 2));
            assert_eq!(needs.dedicated, side == 4);
            if needs.dedicated {
                assert_eq!(read_image::<[u8; 4]>(&device, &images[1]).unwrap(), [[255, 0, 0, 255]; 16]);
                let heap = device.create_heap("heap", needs).unwrap();
                let placed = device.place_image("placed", images[0].desc(), Some((&heap, 0)));
                assert_fails(placed, ErrorKind::Misuse, &["`placed`", "dedicated"]);
            }
        }
    });
}
