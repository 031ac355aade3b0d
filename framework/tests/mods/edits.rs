use super::*;

fn wrapper(target: &str, digit: u8) -> ModPass {
    let pass = ModPass::new("around", COLOR.modify(), move |graph, context, color| {
        append_value(graph, color, digit.into())?;
        context.run_wrapped(graph, &mut *color)?;
        append_value(graph, color, digit.into())
    });
    pass.wraps(target)
}

#[test]
fn a_replaced_pass_or_group_still_feeds_the_passes_of_other_mods() {
    let mut bench = Bench::new();
    let user = || effect("user", [appends_port("again", MASK.read()).after("game::show")]);
    assert_eq!(bench.run(Some(base()), [user()]), Ok(11.0));
    for target in ["game::refine", "game::masking"] {
        assert_eq!(
            bench.run(Some(base()), [user(), effect("new", [fills("mask", MASK, 4.0).replaces(target)])]),
            Ok(44.0)
        );
    }
}

#[test]
fn a_replacement_keeps_the_place_in_a_chain_and_the_name() {
    let base = effect("game", [appends("middle", 2).priority(3).open(Open::REPLACE)]);
    let others =
        effect("others", [appends("a", 1).priority(2), appends("b", 3).after("game::middle").after("others::a")]);
    let new = effect("new", [appends("x", 9).priority(1), appends("y", 8)].map(|pass| pass.replaces("game::middle")));
    assert_eq!(Bench::new().run(Some(base), [others, new]), Ok(1893.0));
}

#[test]
fn a_replacement_is_held_to_names_kinds_formats_sizes_and_sample_counts() {
    let mut bench = Bench::new();
    let mut refuses = |pass: ModPass, why: &str| {
        let outcome = bench.run(Some(base()), [effect("new", [pass.replaces("game::masking")])]);
        assert_says(outcome, &["pass `new::mask` of mod `new` breaks the contract of `game::masking`", why]);
    };
    let unlike = |change: fn(ImageDesc) -> ImageDesc| {
        fills("mask", MASK, 4.0).configure(move |ports| ports.set(MASK, change(ports.get(COLOR)?)))
    };
    refuses(fills("mask", Port::image("other"), 4.0), "it must create `mask`");
    refuses(idle("mask", Port::buffer("mask").create()), "`mask` must be an image");
    refuses(idle("mask", (MASK.create(), COLOR.modify())), "it may not modify `color`");
    refuses(unlike(|desc| desc.with_format(Format::R8_UNORM)), "`mask` must be 4x4 R32_SFLOAT, not 4x4 R8_UNORM");
    refuses(unlike(|desc| desc.scaled(0.5)), "not 2x2 R32_SFLOAT");
    refuses(unlike(|desc| desc.with_samples(4)), "not 4x4 R32_SFLOAT, 4 samples");
}

#[test]
fn disabling_a_group_leaves_an_optional_input_its_default_and_a_needed_one_missing() {
    let off = || Mod::new("off").disable(&EFFECTS, "game::masking");
    assert_eq!(Bench::new().run(Some(base()), [off()]), Ok(9.0));
    let user = effect("user", [appends_port("again", MASK.read()).priority(1)]);
    assert_says(build(Some(base()), [off(), user]), &["pass `user::again` of mod `user` needs `mask`"]);
}

#[test]
fn wrappers_nest_by_priority_around_a_pass_or_its_replacement() {
    let base = || Some(effect("game", [appends("core", 1).open(Open::ALL)]));
    let inner = || effect("z", [wrapper("game::core", 2)]);
    let outer = || effect("a", [wrapper("game::core", 3).priority(1)]);
    let mut bench = Bench::new();
    assert_eq!(bench.run(base(), [inner(), outer()]), Ok(32123.0));
    assert_eq!(bench.run(base(), [inner(), effect("new", [appends("core", 5).replaces("game::core")])]), Ok(252.0));
    assert_eq!(bench.run(base(), [inner(), Mod::new("off").disable(&EFFECTS, "game::core")]), Ok(0.0));
    let tied = effect("b", [wrapper("game::core", 3)]);
    assert_says(build(base(), [inner(), tied]), &["`b::around`", "`z::around`", "both wrap `game::core`"]);
}

#[test]
fn a_wrapper_changes_what_a_group_creates_or_what_a_pass_reads() {
    let mut bench = Bench::new();
    let output = ModPass::new("around", MASK.create(), |graph, context, mask| {
        context.run_wrapped(graph, &mut *mask)?;
        append_value(graph, mask, 2.0)
    });
    assert_eq!(bench.run(Some(base()), [effect("w", [output.wraps("game::masking")])]), Ok(12.0));

    let input = ModPass::new("around", DEPTH.read(), |graph, context, depth| {
        let other = graph.image("other", depth.desc().with_clear([3.0; 4]));
        context.run_wrapped(graph, &other)
    });
    let base = [appends_port("first", DEPTH.read()).open(Open::WRAP), appends_port("next", DEPTH.read()).priority(1)];
    assert_eq!(bench.run(Some(effect("game", base)), [effect("w", [input.wraps("game::first")])]), Ok(37.0));
}

#[test]
fn the_code_of_a_graph_function_is_a_pass_to_mods_and_can_host_further_slots() {
    const OUTER: Slot<Writes<ImageHandle>> = Slot::new("game::outer", COLOR.modify()).open().built_in(Open::ALL);
    let graph = |graph: &mut Graph| {
        let mut color = graph.image("color", ImageDesc::new((1, 1), FLOAT).with_clear([0.0; 4]));
        let depth = graph.image("depth", color.desc());
        OUTER.run_with(graph, None, &mut color, |graph, color| {
            append_value(graph, color, 1.0)?;
            EFFECTS.run(graph, None, (color, &depth))
        })?;
        Ok(color)
    };
    let mut bench = Bench::new();
    assert_eq!(bench.number(graph), Ok(1.0));
    let mut with = |pass| {
        let mods = build(None, [Mod::new("m").pass(&OUTER, pass), effect("inner", [appends("two", 2)])]).unwrap();
        bench.runner.set_mods(&mods);
        bench.number(graph).unwrap()
    };
    assert_eq!(with(appends("added", 3)), 123.0);
    assert_eq!(with(appends("added", 3).before(OUTER.name())), 312.0);
    assert_eq!(with(appends("instead", 3).replaces(OUTER.name())), 3.0);
    assert_eq!(with(wrapper(OUTER.name(), 3)), 3123.0);
}

#[test]
fn mods_reach_only_what_the_author_opened() {
    const CLOSED: Slot<Writes<ImageHandle>> = Slot::new("game::closed", COLOR.modify());
    let rude = effect("rude", [appends("swap", 1).replaces("game::show"), wrapper("game::show", 1)])
        .disable(&EFFECTS, "game::show")
        .pass(&CLOSED, appends("add", 1))
        .pass(&EFFECTS, idle("scribble", DEPTH.modify()))
        .pass(&EFFECTS, idle("peek", Port::image("secret").read()));
    let base = base().pass(&EFFECTS, fills("hidden", Port::image("secret"), 1.0)).pass(&CLOSED, appends("own", 1));
    let parts = [
        "replaces `game::show`, which its author has not opened",
        "wraps `game::show`, which its author has not opened",
        "mod `rude` disables `game::show`, which its author has not opened",
        "`rude::add` of mod `rude` is added to slot `game::closed`",
        "cannot modify `depth`",
        "uses `secret`, which the graph's author has not opened",
    ];
    assert_says(build(Some(base), [rude]), &parts);

    let forged = Slot::new("game::effects", (COLOR.modify(), DEPTH.modify())).open();
    let outcome = Bench::new().run(None, [Mod::new("forger").pass(&forged, idle("scribble", DEPTH.modify()))]);
    assert_says(outcome, &["mod `forger` has another contract for `game::effects`"]);
}
