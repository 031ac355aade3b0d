use std::sync::Arc;

use parking_lot::Mutex;
use stagger_framework::BufferHandle;

use super::*;

#[test]
fn a_chain_goes_by_before_and_after_and_then_by_priority() {
    let mods = [
        effect("a", [appends("late", 4).priority(5)]),
        effect("b", [appends("forced", 2).priority(9).before("c::plain")]),
        effect("c", [appends("plain", 3).before("a").after("absent::pass")]),
        effect("d", [appends("early", 1).priority(-1)]),
    ];
    assert_eq!(Bench::new().run(None, mods), Ok(1234.0));
}

#[test]
fn a_reader_sees_the_end_of_a_chain_short_of_the_links_that_need_it() {
    let copy = ModPass::new("copy", (COLOR.read(), MASK.create()), |graph, _, (color, mask)| {
        graph.transfer("copy").copy_image(color, mask);
        Ok(())
    });
    let echo = [appends_port("a", MASK.read()), copy.configure(|ports| ports.set(MASK, ports.get(COLOR)?))];
    let others = effect("z", [appends("before", 3).priority(-1), appends("after", 5).priority(1)]);
    assert_eq!(Bench::new().run(None, [effect("echo", echo), others]), Ok(335.0));
}

#[test]
fn a_registered_buffer_is_modified_and_read_and_a_missing_one_has_its_default() {
    const WORDS: Port<BufferHandle> = Port::buffer("words");
    let show = || {
        ModPass::new("show", (WORDS.read_or(64, 2f32.to_bits()), COLOR.modify()), |graph, _, (words, color)| {
            graph.transfer("show").copy_buffer_to_image(words, color);
            Ok(())
        })
    };
    let fill = ModPass::new("fill", WORDS.modify(), |graph, _, words| {
        graph.transfer("fill").fill(words, 6f32.to_bits());
        Ok(())
    });
    let words =
        effect("words", [fill]).resource(&EFFECTS, WORDS, |ports| Ok(ports.get(COLOR)?.layer_bytes(0).unwrap()));
    let mut bench = Bench::new();
    assert_eq!(bench.run(None, [effect("a", [show()]), words]), Ok(6.0));
    assert_eq!(bench.run(None, [effect("a", [show()])]), Ok(2.0));
}

#[derive(Clone, Copy)]
struct Random {
    modifies: usize,
    reads: usize,
    priority: i32,
    after: Option<usize>,
}

#[test]
fn the_same_mods_in_any_order_give_one_order_or_one_error_that_names_the_writers() {
    const SHARED: [Image; 3] = [COLOR, Port::image("one"), Port::image("two")];
    let (mut bench, mut rng) = (Bench::new(), fastrand::Rng::with_seed(17));
    let (mut built, mut ambiguous) = (0, 0);
    for _ in 0..150 {
        let count = rng.usize(2..7);
        let random = |_| Random {
            modifies: rng.usize(..3),
            reads: rng.usize(..8),
            priority: rng.i32(..).rem_euclid(5),
            after: Some(rng.usize(..4 * count)).filter(|other| *other < count),
        };
        let passes: Vec<_> = (0..count).map(random).collect();
        let mut shuffled = || -> Result<Vec<usize>> {
            let (log, mut order) = (Arc::new(Mutex::new(Vec::new())), (0..count).collect::<Vec<_>>());
            let mut mods = vec![Mod::new("m0"), Mod::new("m1"), Mod::new("m2")];
            rng.shuffle(&mut order);
            for index in order {
                let (Random { modifies, reads, priority, after }, log) = (passes[index], log.clone());
                let input = SHARED.get(reads).filter(|_| reads != modifies).unwrap_or(&DEPTH);
                let pass =
                    ModPass::new(&format!("p{index}"), (SHARED[modifies].modify(), input.read()), move |_, _, _| {
                        log.lock().push(index);
                        Ok(())
                    });
                let pass = after.iter().fold(pass, |pass, other| pass.after(&format!("m{}::p{other}", other % 3)));
                let module = mods.remove(index % 3).pass(&EFFECTS, pass.priority(priority));
                mods.insert(index % 3, module);
            }
            for port in &SHARED[1..] {
                let module = mods.remove(0).resource(&EFFECTS, *port, |ports| ports.get(COLOR));
                mods.push(module);
            }
            rng.shuffle(&mut mods);
            bench.runner.set_mods(&build(None, mods)?);
            bench.runner.run(|graph| host(graph, (1, 1)).map(drop))?;
            Ok(log.lock().clone())
        };
        let first = shuffled();
        (0..3).for_each(|_| assert_eq!(shuffled(), first));

        let pairs = || (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
        let tied = |&(a, b): &(usize, usize)| {
            (passes[a].modifies, passes[a].priority) == (passes[b].modifies, passes[b].priority)
        };
        match first {
            Ok(order) => {
                built += 1;
                let place = |index| order.iter().position(|other| *other == index).unwrap();
                (0..count)
                    .for_each(|index| assert!(passes[index].after.is_none_or(|other| place(other) <= place(index))));
                if passes.iter().all(|pass| pass.after.is_none()) {
                    assert_eq!(pairs().find(tied), None);
                    for (a, b) in pairs().filter(|(a, b)| passes[*a].modifies == passes[*b].modifies) {
                        assert_eq!(place(a) < place(b), passes[a].priority < passes[b].priority);
                    }
                }
            }
            Err(error) => {
                for line in error.to_string().lines().skip(1).filter(|line| !line.contains("cycle")) {
                    ambiguous += 1;
                    let is_named = |index| line.contains(&format!("::p{index}`"));
                    assert!(pairs().filter(tied).any(|(a, b)| is_named(a) && is_named(b)), "{line}");
                }
            }
        }
    }
    assert!(built > 50 && ambiguous > 10, "{built} built, {ambiguous} ambiguous");
}
