//! What the extract job hands over each frame.

use std::sync::Arc;

use glam::{Affine3A, Vec3};
use stagger_framework::{Error, ObjectEvent, ObjectId, Packet, Result};

use super::positions::Request;
use super::weave::Weave;
use super::{Cloth, Collider, Link, check_range};

const GRAVITY: Vec3 = Vec3::new(0.0, -9.81, 0.0);
const TIME_STEP: f32 = 1.0 / 60.0;

/// Moving air, which pushes cloth along its normals and drags a little along its surface.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Wind {
    pub(super) velocity: Vec3,
    pub(super) gusts: f32,
}

impl Wind {
    /// A steady wind, in metres a second.
    pub fn new(velocity: Vec3) -> Self {
        Self { velocity, gusts: 0.0 }
    }

    /// Varies it over time and space. At 1, the most, it goes from calm to twice its speed.
    pub fn gusts(self, gusts: f32) -> Self {
        Self { gusts, ..self }
    }
}

/// One frame's input to [`ClothFeature`](super::ClothFeature).
///
/// The time step, gravity, wind and colliders last for this frame, and a bad one fails the frame with
/// an error that names it. Transforms, anchors and priorities last until they are set again.
pub struct ClothPacket {
    link: Link,
    pub(super) events: Vec<ObjectEvent<Weave>>,
    pub(super) requests: Vec<Request>,
    pub(super) changes: Vec<(ObjectId, Change)>,
    pub(super) time_step: f32,
    pub(super) gravity: Vec3,
    pub(super) wind: Wind,
    pub(super) colliders: Vec<Collider>,
    has_stranger: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    Transform(Affine3A),
    Anchor(u32, Affine3A),
    Priority(f32),
}

impl ClothPacket {
    pub(super) fn new(link: Link) -> Self {
        Self {
            link,
            events: Vec::new(),
            requests: Vec::new(),
            changes: Vec::new(),
            time_step: TIME_STEP,
            gravity: GRAVITY,
            wind: Wind::default(),
            colliders: Vec::new(),
            has_stranger: false,
        }
    }

    /// The seconds since the last frame; by default 1/60. At most 1/20 is simulated, and a time that
    /// is negative or NaN counts as zero.
    pub fn set_time_step(&mut self, seconds: f32) {
        self.time_step = seconds;
    }

    /// The acceleration of gravity; by default 9.81 m/s² along -Y.
    pub fn set_gravity(&mut self, gravity: Vec3) {
        self.gravity = gravity;
    }

    /// The wind; by default the air is still.
    pub fn set_wind(&mut self, wind: Wind) {
        self.wind = wind;
    }

    /// Adds a collider. Where two overlap, the later one has the last word.
    pub fn add_collider(&mut self, collider: Collider) {
        self.colliders.push(collider);
    }

    /// Places a new cloth, and from then on moves its pins. Scale is ignored, and so is the whole
    /// transform if it is not finite or has no inverse.
    pub fn set_transform(&mut self, cloth: &Cloth, world_from_sheet: Affine3A) {
        self.change(cloth, Change::Transform(world_from_sheet));
    }

    /// Moves the pins of [`Sheet::pin_to_anchor`](super::Sheet::pin_to_anchor). A transform that is not finite is ignored.
    pub fn set_anchor(&mut self, cloth: &Cloth, anchor: u32, world_from_anchor: Affine3A) {
        self.change(cloth, Change::Anchor(anchor, world_from_anchor));
    }

    /// Replaces [`Sheet::priority`](super::Sheet::priority).
    pub fn set_priority(&mut self, cloth: &Cloth, priority: f32) {
        self.change(cloth, Change::Priority(priority));
    }

    fn change(&mut self, cloth: &Cloth, change: Change) {
        if Arc::ptr_eq(&cloth.requests, &self.link.requests) {
            self.changes.push((cloth.id(), change));
        } else {
            self.has_stranger = true;
        }
    }

    pub(super) fn check(&self) -> Result {
        if self.has_stranger {
            return Err(Error::misuse("the packet was given a cloth of another `Cloths`"));
        }
        check_range("the strength of gravity", self.gravity.length(), 0.0..=1e4)?;
        check_range("the speed of the wind", self.wind.velocity.length(), 0.0..=1e4)?;
        check_range("the strength of the gusts", self.wind.gusts, 0.0..=1.0)?;
        self.colliders.iter().enumerate().try_for_each(|(index, collider)| {
            collider.check().map_err(|error| error.context(format_args!("collider {index}")))
        })
    }
}

impl Default for ClothPacket {
    fn default() -> Self {
        Self::new(Link::default())
    }
}

impl Packet for ClothPacket {
    fn reset(&mut self) {
        self.changes.clear();
        self.colliders.clear();
        (self.time_step, self.gravity, self.wind, self.has_stranger) = (TIME_STEP, GRAVITY, Wind::default(), false);
    }

    fn extracted(&mut self) {
        // Requests first, so that none arrives before its cloth.
        self.link.requests.drain(&mut self.requests);
        self.link.objects.drain(&mut self.events);
    }
}
