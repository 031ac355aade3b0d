//! Switches for the graph's optimisations and for mods.

use egui::Ui;
use stagger_framework::Optimizations;
use stagger_framework::mods::Mods;

#[derive(Default)]
pub(super) struct Switches {
    pub mods: Option<Mods>,
    /// Why the last mod could not be switched.
    refusal: Option<String>,
}

impl Switches {
    pub fn ui(&mut self, ui: &mut Ui, on: &mut Optimizations) {
        ui.columns(2, |columns| {
            columns[0].label("Optimisations");
            for (switch, name) in [
                (&mut on.culling, "pass culling"),
                (&mut on.reordering, "reordering"),
                (&mut on.merging, "merging"),
                (&mut on.load_store_inference, "load and store ops"),
                (&mut on.narrow_barriers, "narrow barriers"),
                (&mut on.aliasing, "aliasing"),
                (&mut on.async_compute, "async compute"),
            ] {
                columns[0].checkbox(switch, name);
            }
            let Some(mods) = &self.mods else { return };
            columns[1].label("Mods");
            for name in mods.names() {
                let mut enabled = mods.is_enabled(name);
                if columns[1].checkbox(&mut enabled, name).changed() {
                    self.refusal = mods.set_enabled(name, enabled).err().map(|error| error.to_string());
                }
            }
        });
        if let Some(refusal) = &self.refusal {
            ui.colored_label(ui.visuals().warn_fg_color, refusal);
        }
    }
}
