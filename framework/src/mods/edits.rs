//! Replacing, disabling and wrapping, under what the author opened and the contract of what is changed.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Open;
use super::catalog::Selection;
use super::order::{Node, merge_ports, sort};
use super::pass::{PassInfo, Role};
use super::port::{Mode, PortInfo};
use super::problems::{Problems, nearest};
use super::slot::SlotInfo;

/// Passes that no longer run. Their `configure` steps still say what their outputs must be like.
pub(super) struct Replaced {
    pub name: String,
    pub originals: Vec<Node>,
    /// The outputs that others may rely on, each with the pass that now creates it.
    pub outputs: Vec<(&'static str, Arc<PassInfo>)>,
}

pub(super) struct Editor<'a> {
    pub slot: &'a SlotInfo,
    pub selection: &'a Selection,
    /// Every pass that a running mod has in the slot, by name.
    pub passes: &'a [Arc<PassInfo>],
    pub problems: &'a mut Problems,
}

impl<'a> Editor<'a> {
    /// The passes that `name` stands for, if `owner` may do this to them.
    fn targets(&mut self, owner: &str, who: &str, verb: &str, name: &str, need: Open) -> Vec<&'a Arc<PassInfo>> {
        let added = || self.passes.iter().filter(|pass| pass.role == Role::Adds);
        let targets: Vec<_> = added().filter(|pass| pass.names().any(|other| other == name)).collect();
        let is_open = |pass: &&Arc<PassInfo>| pass.open.allows(need) || pass.owner == owner;
        let objection = if targets.is_empty() {
            let hint = nearest(name, added().flat_map(|pass| pass.names()));
            format!("which is not in slot `{}`{hint}", self.slot.head.name)
        } else if !self.selection.is_base(owner) && !targets.iter().all(is_open) {
            "which its author has not opened to that".to_owned()
        } else {
            return targets;
        };
        self.problems.add(owner, format_args!("{who} {verb} `{name}`, {objection}"));
        Vec::new()
    }

    /// The passes that are left, without wrappers, and what was replaced.
    pub fn replace_and_disable(&mut self) -> (Vec<Node>, Vec<Replaced>) {
        let mut replacements = BTreeMap::<_, Vec<_>>::new();
        for pass in self.passes {
            if let Role::Replaces(name) = &pass.role {
                replacements.entry((name.as_str(), pass.owner.as_str())).or_default().push(pass);
            }
        }
        // By the name of each pass that goes: who removes it, and whether something takes its place.
        let mut removed = BTreeMap::<&str, (String, bool)>::new();
        for module in self.selection.running() {
            for (_, name) in module.disables.iter().filter(|(slot, _)| slot.head.name == self.slot.head.name) {
                let who = format!("mod `{}`", module.name);
                for target in self.targets(&module.name, &who, "disables", name, Open::DISABLE) {
                    removed.insert(&target.name, (who.clone(), false));
                }
            }
        }
        let (mut nodes, mut replaced) = (Vec::new(), Vec::new());
        for ((name, owner), passes) in replacements {
            let who = passes[0].to_string();
            let originals = self.targets(owner, &who, "replaces", name, Open::REPLACE);
            let rival = originals.iter().find_map(|pass| Some((&pass.name, removed.get(pass.name.as_str())?)));
            if let Some((target, (rival, replaces))) = rival {
                let verb = if *replaces { "also replaces" } else { "disables" };
                self.problems.add(owner, format_args!("{who} replaces `{target}`, which {rival} {verb}"));
            } else if !originals.is_empty() {
                removed.extend(originals.iter().map(|pass| (pass.name.as_str(), (who.clone(), true))));
                let originals: Vec<_> = originals.into_iter().map(Node::new).collect();
                nodes.extend(passes.iter().map(|pass| Node::new(pass).in_place_of(&originals)));
                let outputs = self.check_contract(name, &originals, &passes);
                let originals = sort(originals, &mut Problems::default());
                replaced.push(Replaced { name: name.to_owned(), originals, outputs });
            }
        }
        let stays = |pass: &&Arc<PassInfo>| pass.role == Role::Adds && !removed.contains_key(pass.name.as_str());
        nodes.extend(self.passes.iter().filter(stays).map(Node::new));
        (nodes, replaced)
    }

    fn check_contract(
        &mut self,
        name: &str,
        originals: &[Node],
        passes: &[&Arc<PassInfo>],
    ) -> Vec<(&'static str, Arc<PassInfo>)> {
        let promised = merge_ports(originals.iter().flat_map(|node| &node.ports));
        let given = merge_ports(passes.iter().flat_map(|pass| &pass.ports));
        let user =
            |port: &PortInfo| passes.iter().find(|pass| pass.port(port.name).is_some_and(|own| own.mode == port.mode));
        let broken = format!("breaks the contract of `{name}`");
        let mut outputs = Vec::new();
        for port in promised.iter().filter(|port| port.mode != Mode::Read) {
            let is_member = |pass: &&Arc<PassInfo>| originals.iter().any(|node| Arc::ptr_eq(&node.pass, pass));
            let users = || self.passes.iter().filter(|pass| pass.port(port.name).is_some());
            let is_internal = port.mode == Mode::Create
                && self.slot.port(port.name).is_none()
                && users()
                    .any(|pass| is_member(&pass) && pass.port(port.name).is_some_and(|own| own.mode == Mode::Read))
                && users().all(|pass| is_member(&pass) || passes.iter().any(|own| Arc::ptr_eq(own, pass)));
            match user(port) {
                _ if is_internal => {}
                None => {
                    self.problems.in_pass(passes[0], format_args!("{broken}: it must {} `{}`", port.mode, port.name))
                }
                Some(pass) if pass.port(port.name).is_some_and(|own| own.kind != port.kind) => {
                    self.problems.in_pass(pass, format_args!("{broken}: `{}` must be {}", port.name, port.kind));
                }
                Some(pass) => outputs.extend((port.mode == Mode::Create).then(|| (port.name, Arc::clone(pass)))),
            }
        }
        for port in given.iter().filter(|port| port.mode == Mode::Modify) {
            if !promised.iter().any(|other| other.name == port.name && other.mode != Mode::Read) {
                let pass = user(port).unwrap_or(&passes[0]);
                self.problems.in_pass(pass, format_args!("{broken}: it may not modify `{}`", port.name));
            }
        }
        outputs
    }

    /// Folds what each wrapper wraps into one node, innermost first.
    pub fn wrap(&mut self, mut nodes: Vec<Node>) -> Vec<Node> {
        let mut wrappers = Vec::new();
        for pass in self.passes {
            if let Role::Wraps(name) = &pass.role {
                let targets = self.targets(&pass.owner, &pass.to_string(), "wraps", name, Open::WRAP);
                // A pass's own wrappers go inside those of its group.
                wrappers.extend(targets.first().map(|first| ((first.name != *name, name, pass.priority), pass)));
            }
        }
        wrappers.sort_by_key(|(key, _)| *key);
        for pair in wrappers.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let (((_, name, _), first), (_, second)) = (pair[0], pair[1]);
            self.problems.in_pass(first, format_args!("and {second} both wrap `{name}`; give one a `priority`"));
        }
        for ((_, name, _), pass) in wrappers {
            let inner: Vec<_> = nodes.extract_if(.., |node| node.names.contains(name)).collect();
            for port in merge_ports(inner.iter().flat_map(|node| &node.ports)) {
                if pass.port(port.name).is_some_and(|own| own.mode != port.mode) {
                    self.problems.in_pass(pass, format_args!("must {} `{}`, as `{name}` does", port.mode, port.name));
                }
            }
            if !inner.is_empty() {
                nodes.push(Node::new(pass).around(sort(inner, self.problems)));
            }
        }
        nodes
    }
}
