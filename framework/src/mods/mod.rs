//! A retained layer over the [`Graph`](crate::Graph), in which authors who have never met register passes by name.
//!
//! A graph's author opens [`Slot`]s, whose [`Port`]s are their contract. A [`Mod`] puts [`ModPass`]es in
//! them. [`Mods`] holds all of a game's mods, and switches them on and off.
//!
//! ```
//! use stagger_framework::mods::{Mod, ModPass, Mods, Port, Slot, Writes};
//! use stagger_framework::{Graph, ImageHandle, Result};
//!
//! const COLOR: Port<ImageHandle> = Port::image("color");
//! const EFFECTS: Slot<Writes<ImageHandle>> = Slot::new("game::effects", COLOR.modify()).open();
//!
//! fn effects(graph: &mut Graph, color: &mut ImageHandle) -> Result {
//!     EFFECTS.run(graph, None, color)
//! }
//!
//! let blackout = ModPass::new("fill", COLOR.modify(), |graph, _, color| {
//!     graph.transfer("blackout").clear(color, [0.0; 4]);
//!     Ok(())
//! });
//! let mods = Mods::builder().disabled(Mod::new("blackout").pass(&EFFECTS, blackout)).build()?;
//! mods.set_enabled("blackout", true)?;
//! # Ok::<(), stagger_framework::Error>(())
//! ```
//!
//! A build has two halves. Names, order and contracts are resolved by the call that changes the mods.
//! The `configure` steps run where the graph is declared, once for each set of descriptions that a slot is given.

mod catalog;
mod configure;
mod control;
mod edits;
mod entries;
mod host;
mod order;
mod package;
mod pass;
mod port;
mod ports;
mod problems;
mod resolve;
mod run;
mod slot;

pub(crate) use catalog::Selection;
pub use configure::Configure;
pub use control::{Mods, ModsBuilder};
pub(crate) use host::Host;
pub use package::Mod;
pub use pass::{ModPass, Open};
pub use port::{Port, PortKind, Reads, Writes};
pub use ports::{Handles, Ports};
pub use run::Context;
pub use slot::Slot;
