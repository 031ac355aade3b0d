use std::collections::HashSet;
use std::thread;

use super::ObjectEvent::{Despawned, Replaced, Spawned};
use super::*;

fn drained<T>(objects: &Objects<T>) -> Vec<ObjectEvent<T>> {
    let mut events = Vec::new();
    objects.drain(&mut events);
    events
}

/// Fails on any event that does not follow from those before it.
fn apply<T>(table: &mut ObjectTable<T>, events: Vec<ObjectEvent<T>>) {
    for event in events {
        match event {
            Spawned(id, value) => assert!(table.insert(id, value).is_none()),
            Replaced(id, value) => *table.get_mut(id).unwrap() = value,
            Despawned(id) => assert!(table.remove(id).is_some()),
        }
    }
}

#[test]
fn events_come_once_in_order_after_those_not_yet_consumed() {
    let objects = Objects::default();
    let first = objects.spawn('a');
    let mut events = drained(&objects);
    let old = first.id();
    first.replace('b');
    drop(first);
    let second = objects.clone().spawn('c');
    objects.drain(&mut events);
    assert_eq!(events, [Spawned(old, 'a'), Replaced(old, 'b'), Despawned(old), Spawned(second.id(), 'c')]);
    assert_eq!(drained(&objects), []);
}

#[test]
fn a_slot_reused_right_after_a_drain_shows_the_old_object_and_then_only_the_new() {
    let (objects, mut table) = (Objects::default(), ObjectTable::default());
    let object = objects.spawn("old");
    let (old, in_flight) = (object.id(), drained(&objects));
    drop(object);
    let object = objects.spawn("new");
    let new = object.id();
    assert_eq!((new.index(), new.generation()), (old.index(), old.generation() + 1));

    apply(&mut table, in_flight);
    assert_eq!((table.get(old), table.get(new)), (Some(&"old"), None));

    apply(&mut table, drained(&objects));
    assert_eq!(table.get_mut(old), None);
    assert_eq!(table.remove(old), None);
    assert_eq!(table.insert(old, "stale"), Some("stale"));
    assert!(table.iter().eq([(new, &"new")]));
}

#[test]
fn the_lowest_vacant_index_is_reused_first() {
    let objects = Objects::default();
    let mut handles: Vec<_> = (0..100).map(|_| objects.spawn(())).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut handles);
    handles.clear();
    handles.extend((0..101).map(|_| objects.spawn(())));
    assert!(handles.iter().map(|handle| handle.id().index()).eq(0..101));
}

#[test]
fn an_index_that_runs_out_of_generations_is_retired() {
    let objects = Objects::default();
    let mut object = objects.spawn(());
    object.id.generation = NonZeroU32::MAX;
    drop(object);
    assert_eq!(objects.spawn(()).id().index(), 1);
}

#[test]
fn the_table_follows_changes_from_several_threads() {
    let (objects, mut table) = (Objects::default(), ObjectTable::default());
    let churn = |seed| {
        let (mut rng, mut live) = (fastrand::Rng::with_seed(seed), Vec::new());
        for value in 0..3000 {
            let chosen = rng.usize(..50);
            if chosen >= live.len() {
                live.push((objects.spawn(value), value));
            } else if rng.bool() {
                live[chosen].0.replace(value);
                live[chosen].1 = value;
            } else {
                drop(live.swap_remove(chosen));
            }
        }
        live
    };
    let live: Vec<_> = thread::scope(|scope| {
        let threads = [1, 2, 3].map(|seed| scope.spawn(move || churn(seed)));
        while !threads.iter().all(|thread| thread.is_finished()) {
            apply(&mut table, drained(&objects));
            thread::yield_now();
        }
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    apply(&mut table, drained(&objects));
    assert_eq!(table.len(), live.len());
    for (object, value) in &live {
        assert_eq!(table.get(object.id()), Some(value));
        assert!(object.id().index() < 150);
    }
}

#[test]
fn access_by_index_skips_vacant_slots() {
    let (objects, mut table) = (Objects::default(), ObjectTable::default());
    let [first, second] = [objects.spawn(0), objects.spawn(0)];
    assert_eq!(table.insert(second.id(), 1), None);
    assert_eq!(table.insert(second.id(), 2), Some(1));
    *table.at_mut(1).unwrap() += 10;
    table.iter_mut().for_each(|(id, value)| *value += 100 * id.index());
    assert_eq!([table.at(0), table.at(1), table.at(2)], [None, Some(&112), None]);
    assert_eq!((table.remove(first.id()), table.len()), (None, 1));
    assert_eq!((table.remove(second.id()), table.is_empty()), (Some(112), true));
}

#[test]
fn a_value_may_own_another_object_of_its_set() {
    struct Parent(Option<Object<Parent>>);
    let objects = Objects::default();
    let _parent = objects.spawn(Parent(Some(objects.spawn(Parent(None)))));
    let Some(Spawned(_, Parent(Some(child)))) = drained(&objects).pop() else { panic!("the parent comes last") };
    let id = child.id();
    drop(child);
    assert!(matches!(drained(&objects)[..], [Despawned(despawned)] if despawned == id));
}

#[test]
fn the_queues_give_back_a_burst_and_then_stay_put() {
    let objects = Objects::default();
    let object = objects.spawn([0u8; 1000]);
    let mut packets = [Vec::new(), Vec::new()];
    let mut steady = HashSet::new();
    for frame in 0..30 {
        let changes = if frame == 0 { 10_000 } else { 400 + frame % 4 * 30 };
        (0..changes).for_each(|_| object.replace([0; 1000]));
        let packet = &mut packets[frame % 2];
        packet.clear();
        objects.drain(packet);
        if frame >= 6 {
            assert!(packet.capacity() < 2000);
            steady.insert((packet.as_ptr(), packet.capacity()));
        }
    }
    assert_eq!(steady.len(), 3, "two packets and the set trade three buffers");
}

#[test]
fn handles_and_slots_are_small() {
    assert!(size_of::<Option<Object<[u8; 100]>>>() <= 16);
    assert_eq!(size_of::<Option<ObjectId>>(), 8);
}
