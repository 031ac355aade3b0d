//! The mods as one graph runs them: the last good selection, its tables and its entries.

use std::sync::Arc;

use stagger_api::{Device, ImageDesc, Result};

use super::Mods;
use super::catalog::Selection;
use super::configure::{Inputs, Table, configure};
use super::entries::Entry;
use super::port::Value;
use super::ports::Describe;
use super::problems::Problems;
use super::resolve::resolve;
use super::slot::{SlotHead, SlotInfo};
use crate::guard::guard;

/// A table that no frame uses is dropped after this many.
const IDLE_FRAMES: u64 = 60;

pub(crate) struct Host {
    mods: Mods,
    device: Device,
    /// The latest selection that was tried, whether or not it built.
    offered: Option<Arc<Selection>>,
    running: Option<Arc<Selection>>,
    built: Vec<Built>,
    frame: u64,
    pub(super) entries: Vec<Entry>,
    /// The handles of the slots that are running, outermost first.
    pub(super) values: Vec<Value>,
    pub(super) open_slots: Vec<u64>,
}

struct Built {
    slot: SlotInfo,
    inputs: Inputs,
    used_in: u64,
    table: Arc<Table>,
}

impl Host {
    pub fn new(device: &Device, mods: &Mods) -> Self {
        Self {
            mods: mods.clone(),
            device: device.clone(),
            offered: None,
            running: None,
            built: Vec::new(),
            frame: 0,
            entries: Vec::new(),
            values: Vec::new(),
            open_slots: Vec::new(),
        }
    }

    /// Starts a frame with the selection that the game had when it asked for it, by default the latest.
    pub fn begin(&mut self, selection: Option<Arc<Selection>>) -> Result {
        self.frame += 1;
        self.values.clear();
        self.open_slots.clear();
        self.built.retain(|built| self.frame - built.used_in <= IDLE_FRAMES);
        let selection = selection.unwrap_or_else(|| self.mods.selection());
        let is_known =
            |known: &Option<Arc<Selection>>| known.as_ref().is_some_and(|known| Arc::ptr_eq(known, &selection));
        if is_known(&self.offered) || is_known(&self.running) {
            return Ok(());
        }
        let mut problems = Problems::default();
        if let Err(error) = self.adopt(&selection, None, &mut problems) {
            match &self.running {
                Some(running) => self.mods.undo(&selection, running, error),
                None => self.retreat(&selection, None, problems)?,
            }
        }
        self.offered = Some(selection);
        Ok(())
    }

    /// Whether each mod is running.
    pub fn enabled(&self) -> &[bool] {
        self.running.as_ref().map_or(&[], |running| &running.enabled)
    }

    pub(super) fn uses(&self, slot: u64) -> bool {
        self.running.iter().flat_map(|running| &running.slots).any(|resolved| resolved.slot.head.id == slot)
    }

    pub(super) fn table(
        &mut self,
        head: SlotHead,
        ports: &dyn Describe,
        view: Option<ImageDesc>,
        values: &[Value],
    ) -> Result<Arc<Table>> {
        let descs = || values.iter().map(Value::desc);
        let fits = |built: &Built| {
            built.slot.head.id == head.id && built.inputs.view == view && descs().eq(built.inputs.ports.iter().copied())
        };
        if let Some(built) = self.built.iter_mut().find(|built| fits(built)) {
            built.used_in = self.frame;
            return Ok(built.table.clone());
        }
        let (slot, inputs) = (SlotInfo::new(head, ports), Inputs { view, ports: descs().collect() });
        let running = self.running.clone().unwrap_or_else(|| self.mods.selection());
        let mut problems = Problems::default();
        let built = self.build(&running, &slot, &inputs, &mut problems);
        if problems.count() == 0 {
            self.built.push(built);
        } else {
            self.retreat(&running, Some((&slot, &inputs)), problems)?;
        }
        self.table(head, ports, view, values)
    }

    fn build(&self, selection: &Arc<Selection>, slot: &SlotInfo, inputs: &Inputs, problems: &mut Problems) -> Built {
        let name = slot.head.name;
        let table = match selection.slots.iter().find(|resolved| resolved.slot.head.name == name) {
            Some(resolved) if resolved.slot == *slot => configure(resolved, selection, inputs, problems),
            other => {
                for module in selection.running().filter(|module| module.slots().any(|slot| slot.head.name == name)) {
                    let owner = &module.name;
                    problems
                        .add(owner, format_args!("mod `{owner}` has another contract for `{name}` than the graph has"));
                }
                let mut unreported = Problems::default();
                let problems = if other.is_some() { &mut unreported } else { problems };
                configure(&resolve(slot, selection, problems), selection, inputs, problems)
            }
        };
        Built { slot: slot.clone(), inputs: inputs.clone(), used_in: self.frame, table: Arc::new(table) }
    }

    /// Makes `selection` the running one if all of it builds, for what the latest frame used and for `also`.
    fn adopt(
        &mut self,
        selection: &Arc<Selection>,
        also: Option<(&SlotInfo, &Inputs)>,
        problems: &mut Problems,
    ) -> Result {
        let latest = self.built.iter().map(|built| built.used_in).max();
        let in_use = self.built.iter().filter(|built| Some(built.used_in) == latest);
        let wanted = in_use.map(|built| (&built.slot, &built.inputs)).chain(also);
        let built = wanted.map(|(slot, inputs)| self.build(selection, slot, inputs, problems)).collect();
        let mut new_entries = Vec::new();
        for module in selection.running() {
            for info in
                module.entries.iter().filter(|info| !self.entries.iter().any(|entry| Arc::ptr_eq(&entry.info, info)))
            {
                match guard(|| (info.initialise)(&self.device)) {
                    Ok(value) => new_entries.push(Entry { info: info.clone(), value }),
                    Err(error) => {
                        let (entry, owner) = (info.readings[0].name, &module.name);
                        problems.failed(owner, format_args!("initialising entry `{entry}` of mod `{owner}`"), error);
                    }
                }
            }
        }
        problems.check()?;
        let infos = || selection.running().flat_map(|module| &module.entries);
        self.entries.retain(|entry| infos().any(|info| Arc::ptr_eq(&entry.info, info)));
        self.entries.append(&mut new_entries);
        (self.built, self.running) = (built, Some(selection.clone()));
        Ok(())
    }

    /// With no good graph for these descriptions, runs without the mods at fault, or failing that with the base alone.
    fn retreat(&mut self, failed: &Arc<Selection>, also: Option<(&SlotInfo, &Inputs)>, problems: Problems) -> Result {
        let Err(error) = problems.check() else { return Ok(()) };
        for keeps_others in [true, false] {
            if let Ok(selection) = failed.with(|name, on| keeps_others && on && !problems.blamed.contains(name))
                && selection.enabled != failed.enabled
                && self.adopt(&selection, also, &mut Problems::default()).is_ok()
            {
                self.mods.undo(failed, &selection, error);
                return Ok(());
            }
        }
        Err(error)
    }
}
