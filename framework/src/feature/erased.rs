//! Features and extract jobs with their types erased, so that a renderer holds any mix of them.

use std::any::Any;

use stagger_api::Result;

use super::{Feature, Packet, Prepare, Update};
use crate::{Bounds, Draw, Frame, Graph, SubmitNode};

pub(crate) type AnyPacket = dyn Any + Send + Sync;
pub(crate) type ErasedExtract<W> = Box<dyn FnMut(&W, &mut AnyPacket) -> Result + Send>;

pub(crate) trait ErasedFeature: Any + Send + Sync {
    fn new_packet(&self) -> Box<AnyPacket>;
    fn update(&mut self, packet: &mut AnyPacket, frame: &mut Update<'_>) -> Result;
    fn bounds(&self) -> Option<&Bounds>;
    fn prepare(&mut self, packet: &AnyPacket, frame: &mut Prepare<'_>) -> Result;
    fn passes(&mut self, packet: &AnyPacket, graph: &mut Graph, frame: &Frame) -> Result;
    fn late_passes(&mut self, packet: &AnyPacket, graph: &mut Graph, frame: &Frame) -> Result;
    fn write(&self, packet: &AnyPacket, run: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result;
    fn finish(&mut self, submitted: bool);
}

const OWN_PACKET: &str = "a feature is given the packets that it made";

pub(crate) fn erase<W: ?Sized, F: Feature>(
    mut extract: impl FnMut(&W, &mut F::Packet) -> Result + Send + 'static,
) -> ErasedExtract<W> {
    Box::new(move |world, packet| {
        let packet: &mut F::Packet = packet.downcast_mut().expect(OWN_PACKET);
        packet.reset();
        let outcome = crate::guard::guard(|| extract(world, packet));
        packet.extracted();
        outcome
    })
}

impl<F: Feature> ErasedFeature for F {
    fn new_packet(&self) -> Box<AnyPacket> {
        Box::new(Feature::new_packet(self))
    }

    fn update(&mut self, packet: &mut AnyPacket, frame: &mut Update<'_>) -> Result {
        Feature::update(self, packet.downcast_mut().expect(OWN_PACKET), frame)
    }

    fn bounds(&self) -> Option<&Bounds> {
        Feature::bounds(self)
    }

    fn prepare(&mut self, packet: &AnyPacket, frame: &mut Prepare<'_>) -> Result {
        Feature::prepare(self, packet.downcast_ref().expect(OWN_PACKET), frame)
    }

    fn passes(&mut self, packet: &AnyPacket, graph: &mut Graph, frame: &Frame) -> Result {
        Feature::passes(self, packet.downcast_ref().expect(OWN_PACKET), graph, frame)
    }

    fn late_passes(&mut self, packet: &AnyPacket, graph: &mut Graph, frame: &Frame) -> Result {
        Feature::late_passes(self, packet.downcast_ref().expect(OWN_PACKET), graph, frame)
    }

    fn write(&self, packet: &AnyPacket, run: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result {
        Feature::write(self, packet.downcast_ref().expect(OWN_PACKET), run, draw)
    }

    fn finish(&mut self, submitted: bool) {
        Feature::finish(self, submitted);
    }
}
