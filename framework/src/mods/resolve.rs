//! The half of a build that needs no descriptions: which passes run in a slot, and that their ports meet.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Open;
use super::catalog::Selection;
use super::edits::{Editor, Replaced};
use super::order::{Node, sort};
use super::pass::{PassInfo, Role};
use super::port::{Mode, PortInfo};
use super::problems::{Problems, nearest};
use super::slot::SlotInfo;

pub(super) struct Resolved {
    pub slot: SlotInfo,
    pub order: Vec<Node>,
    pub replaced: Vec<Replaced>,
}

pub(super) fn resolve(slot: &SlotInfo, selection: &Selection, problems: &mut Problems) -> Resolved {
    let registered = selection.running().flat_map(|module| &module.passes);
    let mut passes: Vec<_> =
        registered.filter(|(other, _)| other.head.name == slot.head.name).map(|(_, pass)| pass.clone()).collect();
    passes.extend(PassInfo::built_in(slot).map(Arc::new));
    passes.sort_by(|a, b| a.name.cmp(&b.name));
    for pair in passes.windows(2).filter(|pair| pair[0].name == pair[1].name) {
        problems.in_pass(&pair[1], format_args!("is registered twice in slot `{}`", slot.head.name));
    }
    passes.iter().for_each(|pass| check_pass(pass, slot, selection, problems));

    let mut editor = Editor { slot, selection, passes: &passes, problems };
    let (nodes, replaced) = editor.replace_and_disable();
    let nodes = editor.wrap(nodes);
    check_ports(&nodes, editor);
    Resolved { slot: slot.clone(), order: sort(nodes, problems), replaced }
}

fn check_pass(pass: &PassInfo, slot: &SlotInfo, selection: &Selection, problems: &mut Problems) {
    if pass.role == Role::Adds && !slot.head.takes_passes && !selection.is_base(&pass.owner) {
        problems.in_pass(pass, format_args!("is added to slot `{}`, which its author has not opened", slot.head.name));
    }
    for (index, port) in pass.ports.iter().enumerate() {
        if pass.ports[..index].iter().any(|other| other.name == port.name) {
            problems.in_pass(pass, format_args!("has two ports for `{}`", port.name));
        }
    }
    // A mod that is not installed may be named. A pass that an installed mod lacks is a slip.
    for name in pass.before.iter().chain(&pass.after) {
        let owner =
            name.rsplit_once("::").and_then(|(owner, _)| selection.mods.iter().find(|other| other.name == owner));
        let Some(owner) = owner else { continue };
        let known = || owner.passes.iter().flat_map(|(_, pass)| pass.names());
        if name != slot.head.name && !known().any(|other| other == name) {
            problems.in_pass(
                pass,
                format_args!("is ordered against `{name}`, which does not exist{}", nearest(name, known())),
            );
        }
    }
}

fn check_ports(nodes: &[Node], Editor { slot, selection, passes, problems }: Editor<'_>) {
    let slot_name = slot.head.name;
    let running: Vec<_> = nodes.iter().flat_map(Node::passes).collect();
    let mut creators = BTreeMap::<&str, (&PortInfo, &PassInfo)>::new();
    for node in nodes {
        let earlier = creators.clone();
        for pass in node.passes() {
            for port in pass.ports.iter().filter(|port| port.mode == Mode::Create) {
                let (_, first) = *creators.entry(port.name).or_insert((port, pass));
                let passes_it_on = matches!(pass.role, Role::Wraps(_)) && !earlier.contains_key(port.name);
                if first.name != pass.name && !passes_it_on {
                    problems.in_pass(pass, format_args!("creates `{}`, and so does {first}", port.name));
                }
            }
        }
    }
    for port in slot.ports.iter().filter(|port| port.mode == Mode::Create && !creators.contains_key(port.name)) {
        let users = selection.running().filter(|module| module.slots().any(|other| other.head.name == slot_name));
        let users: Vec<_> = users.map(|module| module.name.as_str()).collect();
        let users = users.join("`, `");
        problems.add(
            "",
            format_args!("with mods `{users}`, nothing creates `{}`, which slot `{slot_name}` must give", port.name),
        );
    }

    let is_opened = |name| passes.iter().any(|pass| pass.open != Open::NONE && pass.port(name).is_some());
    for (pass, port) in running.iter().flat_map(|pass| pass.ports.iter().map(move |port| (pass, port))) {
        let (name, mode) = (port.name, port.mode);
        let (of_slot, creator) = (slot.port(name), creators.get(name));
        let Some(source) = of_slot.or(creator.map(|(port, _)| *port)) else {
            if port.default.is_none() {
                let hint = nearest(name, slot.ports.iter().map(|port| port.name).chain(creators.keys().copied()));
                problems
                    .in_pass(pass, format_args!("needs `{name}`, which nothing in slot `{slot_name}` provides{hint}"));
            }
            continue;
        };
        let is_private = of_slot.is_none() && creator.is_some_and(|(_, pass)| selection.is_base(&pass.owner));
        if source.kind != port.kind {
            problems.in_pass(pass, format_args!("takes `{name}` for {}, but it is {}", port.kind, source.kind));
        } else if let Some(objection) = port.objection(source.format, source.samples) {
            problems.in_pass(pass, objection);
        } else if mode > source.mode {
            problems.in_pass(
                pass,
                format_args!("cannot {mode} `{name}`: slot `{slot_name}` lets it only {} that", source.mode),
            );
        } else if is_private && !selection.is_base(&pass.owner) && !is_opened(name) {
            problems.in_pass(pass, format_args!("uses `{name}`, which the graph's author has not opened"));
        }
    }
}
