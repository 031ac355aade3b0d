use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use stagger_framework::{Device, Error};

use super::*;

struct Digit(u8);

/// Appends the setting, and counts its `configure` steps. It cannot do a digit above 9 or a width above 8.
fn counted(count: &Arc<AtomicU32>) -> Mod {
    let count = count.clone();
    let pass = ModPass::new("p", COLOR.modify(), |graph, context, color| {
        append_value(graph, color, context.setting::<Digit>()?.0.into())
    });
    let pass = pass.configure(move |ports| {
        count.fetch_add(1, Relaxed);
        let fits = ports.setting::<Digit>()?.0 <= 9 && ports.get(COLOR)?.size().width <= 8;
        if fits { Ok(()) } else { Err(Error::other("too much")) }
    });
    effect("counted", [pass]).setting(Digit(1))
}

#[test]
fn configure_runs_once_for_each_size_and_again_only_on_a_signal() {
    let count = Arc::default();
    let mods = Mods::builder().enabled(counted(&count)).disabled(effect("other", [appends("p", 5).priority(1)]));
    let mods = mods.build().unwrap();
    let mut bench = Bench::with(&mods);
    let mut frames = |second| {
        let numbers = [(); 3].map(|()| bench.number(|graph| host(graph, (2, 2)).and_then(|_| host(graph, second))));
        (numbers[0].clone().unwrap(), count.swap(0, Relaxed))
    };
    assert_eq!(frames((4, 4)), (1.0, 2));
    assert_eq!(frames((4, 4)), (1.0, 0));
    assert_eq!(frames((6, 4)), (1.0, 1));
    mods.set(Digit(3)).unwrap();
    assert_eq!(frames((6, 4)), (3.0, 2));
    std::thread::scope(|scope| scope.spawn(|| mods.clone().set_enabled("other", true)).join()).unwrap().unwrap();
    assert_eq!(frames((6, 4)), (35.0, 2));
    mods.set_enabled("other", true).unwrap();
    assert_eq!(frames((6, 4)), (35.0, 0));
}

#[test]
fn a_render_scale_and_a_clear_value_change_without_a_rebuild() {
    let count = Arc::default();
    let check = ModPass::new("check", (DEPTH.read(), MASK.read()), |_, _, (depth, mask)| {
        assert_eq!(mask.area(), depth.area());
        Ok(())
    });
    let mods = build(None, [counted(&count), effect("scaled", [fills("mask", MASK, 1.0), check])]).unwrap();
    let mut bench = Bench::with(&mods);
    for scale in [1.0, 0.5, 0.25] {
        let number = bench.number(|graph| {
            let desc = ImageDesc::new((8, 8), FLOAT).with_render_scale(scale).with_clear([4.0 * scale; 4]);
            let (mut color, depth) = (graph.image("color", desc), graph.image("depth", desc));
            EFFECTS.run(graph, None, (&mut color, &depth)).map(|()| color)
        });
        assert_eq!(number, Ok(40.0 * scale + 1.0));
    }
    assert_eq!(count.load(Relaxed), 1);
}

#[test]
fn a_change_that_does_not_build_is_undone_and_the_last_good_graph_runs() {
    let builder = Mods::builder().enabled(counted(&Arc::default())).disabled(effect("tie", [appends("p", 2)]));
    let mods = builder.disabled(effect("mute", [idle("p", MASK.create())])).build().unwrap();
    let mut bench = Bench::with(&mods);
    assert_eq!(bench.frame(), Ok(1.0));

    assert_says(mods.set_enabled("tie", true), &["both modify `color`"]);
    assert_says(mods.set_enabled("tye", true), &["the nearest name is `tie`"]);
    assert_says(mods.set(1u8), &["no mod has a setting `u8`"]);
    assert_eq!((bench.frame(), mods.is_enabled("tie"), mods.take_errors().len()), (Ok(1.0), false, 0));

    mods.set(Digit(10)).unwrap();
    mods.set_enabled("mute", true).unwrap();
    assert_eq!((bench.frame(), bench.frame(), mods.is_enabled("mute")), (Ok(1.0), Ok(1.0), false));
    let [error] = mods.take_errors().try_into().unwrap();
    assert_says::<()>(Err(error), &["mod `counted`: too much", "mod `mute` creates `mask`"]);

    mods.enable_only(&["tie"]).unwrap();
    assert_eq!(bench.frame(), Ok(2.0));
}

#[test]
fn a_resize_that_one_mod_cannot_follow_switches_off_that_mod_alone() {
    let mods = build(None, [counted(&Arc::default()), effect("other", [appends("p", 5).priority(1)])]).unwrap();
    let mut bench = Bench::with(&mods);
    assert_eq!(bench.frame(), Ok(15.0));
    assert_eq!([(); 2].map(|()| bench.number(|graph| host(graph, (9, 1)))), [Ok(5.0), Ok(5.0)]);
    assert_eq!((mods.take_errors().len(), mods.is_enabled("counted"), mods.is_enabled("other")), (1, false, true));
}

trait Level {
    fn level(&self) -> f32;
}

struct Counter(f32);

impl Level for Counter {
    fn level(&self) -> f32 {
        self.0
    }
}

#[test]
fn an_entry_lasts_while_its_mod_is_on_and_others_read_it_as_a_trait() {
    let count = ModPass::new("count", (), |graph, _, ()| graph.entry_mut::<Counter>().map(|counter| counter.0 += 1.0));
    let counter = effect("counter", [count]).entry_as::<_, dyn Level>(|_| Ok(Counter(0.0)), |counter| counter);
    let show = ModPass::new("show", COLOR.modify(), |graph, _, color| {
        let level = graph.entry::<dyn Level>().map_or(9.0, |entry| entry.level());
        append_value(graph, color, level)
    });
    let mods = build(None, [counter, effect("a", [show.after("counter")]), Mod::new("idle")]).unwrap();
    let mut bench = Bench::with(&mods);
    let mut after = |name, on| mods.set_enabled(name, on).and_then(|()| bench.frame()).unwrap();
    let levels = [after("idle", true), after("idle", false), after("counter", false), after("counter", true)];
    assert_eq!(levels, [1.0, 2.0, 9.0, 1.0]);
}

#[test]
fn two_hundred_toggles_leave_nothing_behind() {
    let witness = Arc::new(());
    let held = witness.clone();
    let entry = move |device: &Device| Ok((device.create_buffer("kept", 1024)?, held.clone()));
    let toggled = effect("toggled", [fills("mask", MASK, 4.0).replaces("game::masking")]).entry(entry);
    let mods = build(Some(base()), [toggled]).unwrap();
    let mut bench = Bench::with(&mods);
    let mut toggle = |times: u32| {
        for on in (0..times).map(|time| time % 2 == 0) {
            mods.set_enabled("toggled", on).unwrap();
            assert_eq!(bench.frame(), Ok(if on { 4.0 } else { 1.0 }));
        }
        bench.device.wait_idle().unwrap();
        let counters = bench.device.counters();
        (
            counters.live_objects(),
            counters.device_bytes(),
            Arc::strong_count(&witness),
            bench.runner.stats().plan_compiles,
        )
    };
    assert_eq!(toggle(20), toggle(200));
}
