//! A chain of compute passes: declared, planned, recorded and submitted in every frame.

use stagger_bench::{Bench, Figures, Workload};
use stagger_framework::{Device, Format, Graph, GraphRunner, ImageDesc, ImageHandle, PassTimes, Result};

use super::by_hand::ByHand;
use super::shaders::{FIRST_COMP, MIX_COMP, mix_comp};
use crate::scene::{GRAPH_IMAGE_SIZE, graph_inputs};

/// The peers' shaders have workgroups of 8 by 8.
pub const GROUPS: u32 = GRAPH_IMAGE_SIZE / 8;

pub fn image_desc() -> ImageDesc {
    ImageDesc::new((GRAPH_IMAGE_SIZE, GRAPH_IMAGE_SIZE), Format::R8G8B8A8_UNORM)
}

pub fn run(bench: &Bench, passes: usize) -> Result<Figures> {
    let device = bench.device()?;
    let per_pass = |figures: &Figures| figures.get("cpu_ms").map(|cpu| cpu * 1e3 / passes as f64);
    let steady = bench.measure(&mut Chain::new(&device, passes, false)?)?;
    let by_hand = bench.measure(&mut ByHand::new(&device, passes)?)?;
    let missing = bench.measure(&mut Chain::new(&device, passes, true)?)?;

    let mut figures = Figures::default();
    figures.set("us_per_pass", per_pass(&steady)?).set("plan_us_per_pass", per_pass(&missing)?);
    figures
        .set("by_hand_us_per_pass", per_pass(&by_hand)?)
        .set("times_by_hand", per_pass(&steady)? / per_pass(&by_hand)?);
    figures.set("planner_alone_us_per_pass", missing.get("plan_ms")? * 1e3 / passes as f64);
    steady.iter().for_each(|(name, value)| _ = figures.set(name, value));
    Ok(figures)
}

struct Chain {
    runner: GraphRunner,
    passes: usize,
    images: Vec<ImageHandle>,
    /// The size of an unused buffer. If it changes every frame, no plan is ever found in the cache.
    novelty: Option<u64>,
}

impl Chain {
    fn new(device: &Device, passes: usize, misses_cache: bool) -> Result<Self> {
        let mut runner = GraphRunner::new(device, 2)?;
        runner.options_mut().max_passes = passes as u32 + 1;
        Ok(Self { runner, passes, images: Vec::new(), novelty: misses_cache.then_some(0) })
    }
}

fn declare(graph: &mut Graph, passes: usize, images: &mut Vec<ImageHandle>) {
    images.clear();
    for index in 0..passes {
        let mut result = graph.image("result", image_desc());
        let mut pass = graph.compute("mix").overwrite(mix_comp::RESULT, &mut result);
        if index + 1 == passes {
            pass = pass.side_effects();
        }
        match graph_inputs(index) {
            None => pass.dispatch(&FIRST_COMP, [GROUPS, GROUPS, 1]),
            Some([previous, halfway]) => pass
                .read(mix_comp::PREVIOUS, &images[previous])
                .read(mix_comp::HALFWAY, &images[halfway])
                .dispatch(&MIX_COMP, [GROUPS, GROUPS, 1]),
        }
        images.push(result);
    }
}

impl Workload for Chain {
    fn render(&mut self) -> Result {
        self.runner.run(|graph| {
            if let Some(size) = &mut self.novelty {
                *size += 1;
                let _ = graph.buffer("novelty", *size);
            }
            declare(graph, self.passes, &mut self.images);
            Ok(())
        })
    }

    fn sample(&mut self, figures: &mut Figures) {
        figures.add_graph(&self.runner.stats());
    }

    fn time_passes(&mut self) -> Result<PassTimes> {
        self.runner.options_mut().time_passes = true;
        self.render()?;
        self.runner.report()?;
        self.runner.pass_times().cloned()
    }
}

#[cfg(test)]
mod tests {
    use stagger_testkit::{TestDevice, on_each_driver};

    use super::*;

    const PASSES: usize = 12;

    /// The texel at 5, 2 of the last image, by the shaders' arithmetic.
    fn expected() -> [u8; 4] {
        let mut texels = vec![[5, 2, 7, 1]];
        for [a, b] in (1..PASSES).filter_map(graph_inputs) {
            texels.push(std::array::from_fn(|channel| (3 * texels[a][channel] + texels[b][channel] + 1) % 251));
        }
        texels[PASSES - 1].map(|channel: u32| channel as u8)
    }

    #[test]
    fn the_graph_computes_the_chain_and_a_miss_plans_every_frame() {
        on_each_driver(|driver| {
            let device = TestDevice::new(driver);
            for (misses_cache, compiles) in [(false, 1), (true, 3)] {
                let mut chain = Chain::new(&device, PASSES, misses_cache).unwrap();
                (0..3).for_each(|_| chain.render().unwrap());
                let stats = chain.runner.stats();
                assert_eq!((stats.plan_compiles, stats.commands.dispatches), (compiles, PASSES as u32));
                let last = chain.runner.run(|graph| {
                    declare(graph, PASSES, &mut chain.images);
                    graph.read_image(&chain.images[PASSES - 1])
                });
                assert_eq!(last.unwrap().wait::<[u8; 4]>().unwrap()[2 * 64 + 5], expected());
            }
        });
    }

    #[test]
    fn the_commands_recorded_by_hand_are_free_of_hazards() {
        on_each_driver(|driver| {
            let device = TestDevice::new(driver);
            let mut by_hand = ByHand::new(&device, PASSES).unwrap();
            (0..4).for_each(|_| by_hand.render().unwrap());
            assert_eq!(device.take_errors(), [""; 0]);
        });
    }
}
