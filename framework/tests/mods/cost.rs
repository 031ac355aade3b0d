use stagger_testkit::alone;

use super::*;
use crate::support::HEAP;

/// A replacement, a wrapper, a default, a setting and an entry.
fn everything() -> Mods {
    let around = ModPass::new("around", MASK.create(), |graph, context, mask| {
        *graph.entry_mut::<Vec<u8>>()?.first_mut().unwrap() = *context.setting::<u8>()?;
        context.run_wrapped(graph, mask)
    });
    let base = effect(
        "game",
        [fills("mask", MASK, 1.0).open(Open::ALL), idle("use", Port::image("absent").read_or([0.0; 4]))],
    );
    let toggled = effect("toggled", [fills("mask", MASK, 4.0).replaces("game::mask"), around.wraps("game::mask")]);
    build(Some(base), [toggled.setting(1u8).entry(|_| Ok(vec![0u8; 4096]))]).unwrap()
}

/// The allocations in declaring a frame with two sizes.
fn declare(runner: &mut GraphRunner) -> u64 {
    let both = |graph: &mut Graph| [(4, 4), (2, 2)].into_iter().for_each(|size| assert!(host(graph, size).is_ok()));
    runner.run(|graph| Ok(HEAP.count_on_this_thread(|| both(graph)))).unwrap()
}

#[test]
fn a_steady_frame_allocates_nothing() {
    let mut bench = Bench::with(&everything());
    assert!(declare(&mut bench.runner) > 0);
    (0..8).for_each(|_| assert_eq!(declare(&mut bench.runner), 0));
    let mut plain = GraphRunner::new(&bench.device, 2).unwrap();
    let whole_frame = |runner: &mut GraphRunner| [(); 8].map(|()| HEAP.count_on_this_thread(|| _ = declare(runner)))[7];
    assert_eq!(whole_frame(&mut bench.runner), whole_frame(&mut plain));
}

#[test]
fn toggling_does_not_grow_the_heap() {
    alone(|| {
        let mods = everything();
        let mut bench = Bench::with(&mods);
        let mut toggle = |times: u32| {
            for time in 0..times {
                mods.set_enabled("toggled", time % 2 == 0).unwrap();
                declare(&mut bench.runner);
            }
            HEAP.live_bytes()
        };
        assert_eq!(toggle(20), toggle(200));
    });
}
