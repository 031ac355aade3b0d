use stagger_framework::{Error, ErrorKind};

use super::*;

#[test]
fn one_build_reports_every_problem_with_its_mod_pass_and_resource() {
    let (x, y) = (Port::image("x"), Port::image("y"));
    let mods = [
        effect("typo", [idle("read", Port::image("dept").read()), idle("late", ()).after("game::shwo")]),
        effect("one", [fills("mask", MASK, 1.0).replaces("game::masking")]),
        effect("two", [fills("mask", MASK, 2.0).replaces("game::refine"), idle("lost", ()).replaces("game::maskin")]),
        effect("loop", [idle("a", (x.read(), y.create())), idle("b", (y.read(), x.create()))]),
        effect("tie", [appends("too", 1), fills("again", x, 1.0)]),
        effect(
            "picky",
            [idle("format", COLOR.format(Format::R8_UNORM).read()), idle("kind", Port::buffer("depth").read())],
        ),
    ];
    let parts = [
        "pass `typo::read` of mod `typo` needs `dept`, which nothing in slot `game::effects` provides; the nearest name is `depth`",
        "ordered against `game::shwo`, which does not exist; the nearest name is `game::show`",
        "pass `two::mask` of mod `two` replaces `game::refine`, which pass `one::mask` of mod `one` also replaces",
        "the nearest name is `game::masking`",
        "cycle: `loop::a` -> `loop::b` (needs `y`) -> `loop::a` (needs `x`)",
        "pass `game::show` of mod `game` and pass `tie::too` of mod `tie` both modify `color`",
        "pass `tie::again` of mod `tie` creates `x`, and so does pass `loop::b`",
        "needs `color` as R8_UNORM, but it is R32_SFLOAT",
        "takes `depth` for a buffer, but it is an image",
    ];
    assert_says(build(Some(base()), mods), &parts);
}

#[test]
fn what_is_registered_twice_is_refused() {
    let twin = |name| Mod::new(name).setting(1u8).entry(|_| Ok(1u16));
    let mods = [twin("a"), twin("b"), effect("a", [idle("p", ()), idle("p", (COLOR.read(), COLOR.modify()))])];
    let parts = [
        "mod `a` is registered twice",
        "setting `u8`",
        "entry `u16`",
        "`a::p` of mod `a` is registered twice",
        "two ports",
    ];
    assert_says(build(None, mods), &parts);
}

#[test]
fn configure_steps_that_fail_panic_or_say_nothing_are_all_named() {
    let mods = [
        effect("fails", [idle("p", ()).configure(|_| Err(Error::other("no luck")))]),
        effect("panics", [idle("p", ()).configure(|_| panic!("oh dear"))]),
        effect("mute", [idle("p", MASK.create())]),
        effect("picky", [idle("p", DEPTH.samples(4).read())]),
        Mod::new("entry").entry::<u8>(|_| Err(Error::other("no byte"))),
    ];
    let [a, b, c, d, entry] = mods;
    let parts = [
        "configuring pass `fails::p` of mod `fails`: no luck",
        "configuring pass `panics::p` of mod `panics`: panicked: oh dear",
        "`mute::p` of mod `mute` creates `mask`, but no `configure` step describes it",
        "needs `depth` with a sample count of 4, but it has 1",
    ];
    let mut bench = Bench::new();
    assert_says(bench.run(None, [a, b, c, d]), &parts);
    assert_says(bench.run(None, [entry]), &["initialising entry `u8` of mod `entry`: no byte"]);
}

#[test]
fn an_execute_step_that_fails_or_panics_is_named_and_costs_only_its_frames() {
    let mods = build(
        None,
        [effect("bad", [ModPass::new("p", (), |_, _, ()| panic!("oh dear"))]), effect("good", [appends("p", 4)])],
    );
    let mods = mods.unwrap();
    let mut bench = Bench::with(&mods);
    assert_eq!(bench.frame().unwrap_err().kind(), ErrorKind::Panic);
    assert_says(bench.frame(), &["pass `bad::p` of mod `bad`: panicked: oh dear"]);
    mods.set_enabled("bad", false).unwrap();
    assert_eq!(bench.frame(), Ok(4.0));
    let viewless = ModPass::new("p", (), |_, context, ()| context.view().map(drop));
    assert_says(bench.run(None, [effect("bad", [viewless])]), &["pass `bad::p` of mod `bad`: its slot is run without"]);
}

#[test]
fn an_execute_step_is_held_to_its_ports() {
    let mut bench = Bench::new();
    let mut refuses =
        |pass, why| assert_says(bench.run(None, [effect("bad", [pass])]), &["pass `bad::p` of mod `bad`", why]);
    let scribbles = ModPass::new("p", DEPTH.read(), |graph, _, depth| {
        graph.transfer("scribble").clear(&mut { *depth }, [0.0; 4]);
        Ok(())
    });
    refuses(scribbles, "pass `scribble`: it writes `depth`, which was declared as an input");
    let launders = ModPass::new("p", (COLOR.modify(), DEPTH.read()), |_, _, (color, depth)| {
        *color = *depth;
        Ok(())
    });
    refuses(launders, "it gives one of its inputs as `color`");
    let shrinks = ModPass::new("p", COLOR.modify(), |graph, _, color| {
        *color = graph.image("small", color.desc().scaled(0.5));
        Ok(())
    });
    refuses(shrinks, "`color` must be 4x4 R32_SFLOAT, not 2x2 R32_SFLOAT");
    let idles = idle("p", MASK.create()).configure(|ports| ports.set(MASK, ports.get(COLOR)?));
    refuses(idles, "it creates `mask`, but does not write it");
    refuses(ModPass::new("p", (), |graph, context, ()| context.run_wrapped(graph, ())), "wraps nothing");
    refuses(ModPass::new("p", (), |graph, _, ()| host(graph, (1, 1)).map(drop)), "is run from inside itself");
}

#[test]
fn a_port_that_is_in_place_cannot_be_assigned() {
    const SCREEN: Slot<Writes<ImageHandle>> = Slot::new("game::screen", COLOR.in_place().modify()).open();
    let mut bench = Bench::with(&build(None, [Mod::new("bad").pass(&SCREEN, appends("p", 1))]).unwrap());
    let outcome = bench.runner.run(|graph| {
        let mut color = graph.image("color", ImageDesc::new((1, 1), FLOAT).with_clear([0.0; 4]));
        SCREEN.run(graph, None, &mut color)
    });
    assert_says(outcome, &["mod `bad`: it must write `color` in place"]);
}
