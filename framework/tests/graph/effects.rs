//! The standard library, against values worked out on the CPU.

use stagger_framework::effects::{self, DoubleBuffer};
use stagger_framework::{Depth, Format, Graph, ImageDesc, ImageHandle, RasterDesc, Rect, Size};

use super::kit::*;
use crate::support::shader;

/// Image sizes, with render scales.
const CASES: [((u32, u32), f32); 5] = [((1, 1), 1.0), ((8, 8), 1.0), ((7, 5), 1.0), ((1, 11), 1.0), ((13, 9), 0.5)];

/// The texels of an area.
struct Grid {
    size: Size,
    values: Vec<f32>,
}

impl Grid {
    fn at(&self, x: i32, y: i32) -> f32 {
        let (width, height) = (self.size.width as i32, self.size.height as i32);
        self.values[(y.clamp(0, height - 1) * width + x.clamp(0, width - 1)) as usize]
    }

    fn cropped(image: &ImageHandle, all: &[f32]) -> Self {
        let (area, stride) = (image.area(), image.size().width);
        let values = positions(area.size).map(|(x, y)| all[((area.y + y) * stride + area.x + x) as usize]);
        Self { size: area.size, values: values.collect() }
    }

    #[track_caller]
    fn assert_is(&self, expected: impl Fn(u32, u32) -> f32) {
        for ((x, y), value) in positions(self.size).zip(&self.values) {
            assert!(
                (value - expected(x, y)).abs() < 1e-4,
                "{value} for {} at {x}, {y} of {}",
                expected(x, y),
                self.size
            );
        }
    }
}

fn positions(size: Size) -> impl Iterator<Item = (u32, u32)> {
    (0..size.height).flat_map(move |y| (0..size.width).map(move |x| (x, y)))
}

/// For each case and a viewport, gives `check` noise and each mip level of what `effect` makes of
/// it. Outside its area the source holds a value that would spoil any result.
fn on_noise(effect: impl Fn(&mut Graph, &ImageHandle) -> ImageHandle, check: impl Fn(&Grid, &[Grid])) {
    on_devices(|device| {
        let cases = CASES.map(|(size, scale)| (size, scale, None));
        for ((width, height), scale, viewport) in
            cases.into_iter().chain([((9, 8), 1.0, Some(Rect::new(2, 1, (5, 6))))])
        {
            let desc = floats(width, height).with_render_scale(scale);
            let area = viewport.unwrap_or(desc.rendered_size(0).into());
            let mut rng = fastrand::Rng::with_seed(width.into());
            let is_inside = |(x, y)| !area.intersection(Rect::new(x, y, (1, 1))).size.is_empty();
            let noise: Vec<_> = positions(desc.size()).map(|at| if is_inside(at) { rng.f32() } else { -1e6 }).collect();
            let frame = runner(device, 2).run(|graph| {
                let source = image_of(graph, desc, &noise);
                let source = viewport.map_or(source, |area| source.with_area(area));
                let result = effect(graph, &source);
                let levels = (0..result.desc().mips()).map(|level| result.mip(level));
                Ok((source, levels.map(|level| (level, graph.read_image(&level).unwrap())).collect::<Vec<_>>()))
            });
            let (source, levels) = frame.unwrap();
            let levels = levels.iter().map(|(level, texels)| Grid::cropped(level, &texels.wait::<f32>().unwrap()));
            check(&Grid::cropped(&source, &noise), &levels.collect::<Vec<_>>());
        }
    });
}

#[test]
fn a_blit_filters_within_the_area_of_its_source() {
    let effect = |graph: &mut Graph, source: &ImageHandle| {
        let mut target = graph.image("target", floats(16, 16)).with_area(Rect::new(1, 2, (15, 11)));
        effects::blit(graph, source, &mut target);
        target
    };
    on_noise(effect, |source, result| {
        result[0].assert_is(|x, y| {
            let [width, height] = source.size.to_f32();
            let (u, v) = ((x as f32 + 0.5) * width / 15.0 - 0.5, (y as f32 + 0.5) * height / 11.0 - 0.5);
            let tent = |distance: f32| (1.0 - distance.abs()).max(0.0);
            let taps = (-1..16).flat_map(|x| (-1..16).map(move |y| (x, y)));
            taps.map(|(x, y)| source.at(x, y) * tent(u - x as f32) * tent(v - y as f32)).sum()
        });
    });
}

#[test]
fn a_transfer_blit_takes_nothing_from_outside_its_area() {
    on_devices(|device| {
        let result = texels::<[u8; 4]>(device, |graph| {
            let desc = ImageDesc::new((4, 4), Format::R8G8B8A8_UNORM);
            let mut source = graph.image("source", desc.with_render_scale(0.5));
            let mut target = graph.image("target", desc);
            paint(graph, &mut source, 1.0);
            graph.transfer("enlarge").blit(&source, &mut target);
            target
        });
        assert_eq!(result, [[255; 4]; 16]);
    });
}

#[test]
fn a_blit_reaches_many_targets_and_every_layer() {
    let device = one_device();
    let frame = runner(&device, 2).run(|graph| {
        let source = image_of(graph, floats(1, 1).with_layers(2), &[0.2, 1.0]);
        let mut wide = graph.image("wide", floats(2, 1).with_layers(2));
        let mut bytes = graph.image("bytes", ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM).with_layers(2));
        effects::blit_to_all(graph, &source, [&mut wide, &mut bytes]);
        Ok((graph.read_image(&wide)?, graph.read_image(&bytes)?))
    });
    let (wide, bytes) = frame.unwrap();
    assert_eq!(wide.wait::<f32>().unwrap(), [0.2, 0.2, 1.0, 1.0]);
    assert_eq!(bytes.wait::<[u8; 4]>().unwrap(), [[51, 0, 0, 255], [255, 0, 0, 255]]);
}

#[test]
fn a_blur_is_the_two_dimensional_gaussian() {
    on_noise(
        |graph, source| effects::blur(graph, source, 1.3),
        |source, result| {
            assert_eq!(result[0].size, source.size);
            let weight = |(x, y): (i32, i32)| (-(x * x + y * y) as f32 / (2.0 * 1.3 * 1.3)).exp();
            let taps = || (-4..=4).flat_map(|x| (-4..=4).map(move |y| (x, y)));
            result[0].assert_is(|x, y| {
                let sum: f32 = taps().map(|tap| weight(tap) * source.at(x as i32 + tap.0, y as i32 + tap.1)).sum();
                sum / taps().map(weight).sum::<f32>()
            });
        },
    );
}

/// The texels of `fine` under one of `coarse`, each with the share of the picture that they have in common.
fn overlaps(fine: &Grid, coarse: Size, (x, y): (u32, u32)) -> impl Iterator<Item = (f32, f64)> {
    let common = |first: u32, of_first: u32, second: u32, of_second: u32| {
        let edges = |index: u32, count: u32| [index, index + 1].map(|edge| f64::from(edge) / f64::from(count));
        let (first, second) = (edges(first, of_first), edges(second, of_second));
        (first[1].min(second[1]) - first[0].max(second[0])).max(0.0)
    };
    let shares = positions(fine.size)
        .map(move |(u, v)| common(u, fine.size.width, x, coarse.width) * common(v, fine.size.height, y, coarse.height));
    fine.values.iter().copied().zip(shares).filter(|(_, share)| *share > 1e-9)
}

#[test]
fn each_level_of_a_mip_chain_is_the_mean_of_what_it_covers() {
    let effect = |graph: &mut Graph, source: &ImageHandle| {
        let mut chain = graph.image("chain", source.desc().with_all_mips());
        effects::blit(graph, source, &mut chain);
        effects::mip_chain(graph, &mut chain);
        chain
    };
    on_noise(effect, |_, levels| {
        assert_eq!(levels.last().unwrap().size, Size::new(1, 1));
        for pair in levels.windows(2) {
            let (size, texels) = (pair[1].size, pair[1].values.len() as f32);
            pair[1].assert_is(|x, y| {
                overlaps(&pair[0], size, (x, y)).map(|(value, share)| value * share as f32 * texels).sum()
            });
        }
    });
}

#[test]
fn hi_z_holds_the_farthest_depth_under_each_texel() {
    on_noise(effects::hi_z, |depth, levels| {
        let least = |fine: &Grid, size, at| overlaps(fine, size, at).map(|(value, _)| value).fold(2.0, f32::min);
        assert_eq!((&levels[0].values, levels.last().unwrap().size), (&depth.values, Size::new(1, 1)));
        for pair in levels.windows(2) {
            pair[1].assert_is(|x, y| least(&pair[0], pair[1].size, (x, y)));
            let mut texels = positions(pair[1].size).zip(&pair[1].values);
            assert!(texels.all(|(at, value)| *value <= least(depth, pair[1].size, at)));
        }
    });
}

#[test]
fn hi_z_sees_through_a_single_uncovered_sample() {
    let holed = shader("holed.frag", "void main() { gl_SampleMask[0] = gl_FragCoord.x < 1.0 ? 15 : 11; }");
    on_devices(|device| {
        let depths = texels::<f32>(device, |graph| {
            let mut depth = graph.image("depth", ImageDesc::new((2, 1), Format::D32_SFLOAT).with_samples(4));
            let pipeline = RasterDesc::new(halfway(), holed).depth(Depth::TestAndWrite);
            graph.raster("occluder").clear_depth(&mut depth, 0.25).draw(&pipeline, 0..3, 0..1);
            effects::hi_z(graph, &depth)
        });
        assert_eq!(depths, [0.5, 0.25]);
    });
}

#[test]
fn a_double_buffer_hands_each_result_to_the_next_pass() {
    let device = one_device();
    let counted = words(&device, |graph| {
        let mut start = graph.filled_buffer("start", 4, 100);
        let mut pair = DoubleBuffer::of_buffer(graph, "other", &mut start);
        for _ in 0..5 {
            let (source, target) = pair.flip();
            graph.compute("count").read(0, source).overwrite(1, target).push(&1u32).dispatch(add(), [1; 3]);
        }
        pair.front()
    });
    assert_eq!(counted, [105]);
    let drawn = texels::<f32>(&device, |graph| {
        let mut start = graph.image("start", floats(2, 2).with_mips(2).with_layers(2)).mip(1).layer(1);
        paint(graph, &mut start, 1.0);
        let mut pair = DoubleBuffer::of_image(graph, "other", &mut start);
        for _ in 0..3 {
            let (source, target) = pair.flip();
            draw_sum(graph, source, 2.0, target);
        }
        pair.front()
    });
    assert_eq!(drawn, [7.0]);
}

#[test]
fn effects_refuse_what_they_cannot_do_by_name() {
    let device = one_device();
    let mut runner = runner(&device, 2);
    let mut blur = |desc: ImageDesc, sigma| {
        runner.run(|graph| {
            let source = graph.image("scene", desc.with_clear([1.0; 4]));
            let blurred = effects::blur(graph, &source, sigma);
            graph.read_image(&blurred)
        })
    };
    assert_fails(blur(floats(1, 1), f32::NAN), &["`scene`", "sigma"]);
    assert_fails(blur(floats(1, 1), 1e9), &["`scene`", "sigma"]);
    assert_fails(blur(ImageDesc::new((1, 1), Format::R32_UINT), 1.0), &["`scene`", "integer"]);
    assert_fails(blur(ImageDesc::volume((2, 2), 2, Format::R32_SFLOAT), 1.0), &["`scene`", "2D"]);
    assert_eq!(blur(floats(1, 1), 0.0).unwrap().wait::<f32>().unwrap(), [1.0]);
}
