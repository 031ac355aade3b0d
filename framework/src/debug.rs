//! `Debug` for the public types whose contents are closures, raw handles or scratch memory.

use std::fmt;

#[cfg(feature = "hot-reload")]
use crate::HotReload;
use crate::mods::{Configure, Context, Mod, ModPass, Mods, ModsBuilder};
use crate::{
    ByHand, Draw, DrawList, Frame, FrameView, Graph, GraphRunner, Nodes, Pass, PassBuilder, Phases, Prepare, Renderer,
    RendererBuilder, Resources, Update,
};

macro_rules! by_name {
    ($($name:ident $(<$($lifetime:lifetime),+>)?),+ $(,)?) => {$(
        impl fmt::Debug for $name $(<$($lifetime),+>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )+};
}

by_name!(ByHand<'_, '_>, Draw<'_, '_>, DrawList<'_>, Graph, GraphRunner, Pass<'_>);
by_name!(Phases, Prepare<'_>, Resources, Update<'_>);
by_name!(Configure<'_>, Context<'_>, Mod, ModPass, ModsBuilder);
#[cfg(feature = "hot-reload")]
by_name!(HotReload);

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame").field("number", &self.number()).field("views", &self.views()).finish_non_exhaustive()
    }
}

impl fmt::Debug for FrameView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameView")
            .field("id", &self.id())
            .field("size", &self.size())
            .field("position", &self.position())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Mods {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mods").field("names", &self.names().collect::<Vec<_>>()).finish_non_exhaustive()
    }
}

impl<P> fmt::Debug for Nodes<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Nodes").field("phase", &std::any::type_name::<P>()).finish_non_exhaustive()
    }
}

impl<Kind> fmt::Debug for PassBuilder<'_, Kind> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PassBuilder").field("kind", &std::any::type_name::<Kind>()).finish_non_exhaustive()
    }
}

impl<W: ?Sized> fmt::Debug for Renderer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer").finish_non_exhaustive()
    }
}

impl<W: ?Sized> fmt::Debug for RendererBuilder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RendererBuilder").finish_non_exhaustive()
    }
}
