//! One cloth on the render thread: where its pins are, and where the simulation left it.

use glam::{Affine3A, Mat3A, Vec3, Vec3A};
use stagger_framework::{Error, Result};

use super::packet::Change;
use super::weave::Weave;
use super::{Collider, FARTHEST, check_range};

/// A pin that would move faster than this, in metres a second, has been teleported.
const TELEPORT_SPEED: f32 = 50.0;

pub(super) struct Body {
    pub weave: Weave,
    pub priority: f32,
    pub has_full_detail: bool,
    /// Its first particle in this frame's buffer.
    pub first_particle: u32,
    /// In world space, as each pin's anchor has it now.
    pub targets: Vec<Vec3>,
    /// About where its middle is, for sorting and ranking.
    pub middle: Vec3,
    /// `None` until a frame with it has been submitted.
    pub simulated: Option<Simulated>,
    /// Rigid.
    transform: Affine3A,
    anchors: Vec<Option<Affine3A>>,
    /// Where the last submitted frame left each pin, in world space.
    reached: Vec<Vec3>,
}

/// A cloth in the last submitted frame.
#[derive(Clone, Copy)]
pub(super) struct Simulated {
    pub first_particle: u32,
    origin: Vec3,
    rotation: Mat3A,
}

impl Body {
    pub fn new(weave: Weave) -> Self {
        let anchors = weave.pins.iter().filter_map(|pin| pin.anchor).map(|(anchor, _)| anchor as usize + 1).max();
        Self {
            priority: weave.sheet.priority,
            has_full_detail: false,
            first_particle: 0,
            targets: weave.pins.iter().map(|pin| pin.rest).collect(),
            middle: Vec3::ZERO,
            simulated: None,
            transform: Affine3A::IDENTITY,
            anchors: vec![None; anchors.unwrap_or(0)],
            reached: vec![Vec3::ZERO; weave.pins.len()],
            weave,
        }
    }

    pub fn apply(&mut self, change: Change) -> Result {
        match change {
            // Nothing holds a cloth with no pins, so only its start can be placed.
            Change::Transform(_) if self.targets.is_empty() && self.simulated.is_some() => {}
            Change::Transform(transform) => self.transform = rigid(transform).unwrap_or(self.transform),
            Change::Anchor(anchor, transform) => {
                let slot = self.anchors.get_mut(anchor as usize);
                let slot = slot.ok_or_else(|| Error::misuse(format_args!("the cloth has no anchor {anchor}")))?;
                *slot = is_usable(transform).then_some(transform).or(*slot);
            }
            Change::Priority(priority) => {
                check_range("the priority", priority, 0.0..=1e9)?;
                self.priority = priority;
            }
        }
        Ok(())
    }

    /// Works out where the pins are, after this frame's changes.
    pub fn place_pins(&mut self) {
        let mut displacement = Vec3::ZERO;
        for (target, pin) in self.targets.iter_mut().zip(&self.weave.pins) {
            let flat = self.transform.transform_point3(pin.rest);
            let anchored = |(anchor, point): (u32, Vec3)| Some(self.anchors[anchor as usize]?.transform_point3(point));
            *target = pin.anchor.and_then(anchored).unwrap_or(flat);
            displacement += *target - flat;
        }
        let middle = self.transform.transform_point3(Vec3::new(0.0, -self.weave.sheet.size.y / 2.0, 0.0));
        self.middle = middle + displacement / self.targets.len().max(1) as f32;
    }

    /// A sphere that holds every vertex, because the solver ends by tethering each to a pin and pushing
    /// it out of colliders. `touching` gets the colliders that can do so, in order.
    pub fn bounds(&self, colliders: &[Collider], mut touching: impl FnMut(&Collider)) -> (Vec3, f32) {
        let (mut center, mut radius) = (self.middle, f32::INFINITY);
        if !self.targets.is_empty() {
            center = self.targets.iter().sum::<Vec3>() / self.targets.len() as f32;
            let pins = self.targets.iter().zip(&self.weave.pins);
            radius = pins.map(|(target, pin)| target.distance(center) + pin.reach).fold(0.0, f32::max);
        }
        for collider in colliders {
            if let Some(wider) = collider.widen(center, radius, self.weave.sheet.thickness) {
                radius = wider;
                touching(collider);
            }
        }
        (center, radius * 1.001)
    }

    /// The point that this frame simulates it relative to.
    pub fn origin(&self) -> Vec3 {
        self.targets.first().copied().unwrap_or(self.transform.translation.into())
    }

    /// Where each pin starts a frame of `seconds`, and where it ends. A teleported pin is there from the start.
    pub fn paths(&self, seconds: f32) -> impl Iterator<Item = (Vec3, Vec3)> {
        let paths = self.reached.iter().zip(&self.targets);
        paths.map(move |(from, to)| (if self.jumps(*from, *to, seconds) { *to } else { *from }, *to))
    }

    /// `None` if it starts flat: it is new, or some of its pins jumped far from the rest, which would knot it.
    pub fn resumes_from(&self, seconds: f32) -> Option<Simulated> {
        let paths = self.reached.iter().zip(&self.targets);
        let mut jumps = paths.map(|(from, to)| self.jumps(*from, *to, seconds).then(|| from.distance(*to)));
        let is_torn = jumps.clone().flatten().any(|jump| jump > self.weave.sheet.size.length() / 2.0)
            && jumps.any(|jump| jump.is_none());
        self.simulated.filter(|_| !is_torn)
    }

    /// Takes its particles to this frame's origin. If every pin was teleported, they go along.
    pub fn carry(&self, seconds: f32) -> Affine3A {
        let Some(last) = self.resumes_from(seconds) else {
            let corner = self.weave.sheet.rest(0);
            let first_pin = self.weave.pins.first().map_or(Vec3::ZERO, |pin| pin.rest);
            return Affine3A::from_mat3(self.transform.matrix3.into()) * Affine3A::from_translation(corner - first_pin);
        };
        let mut paths = self.reached.iter().zip(&self.targets);
        match self.reached.first() {
            Some(first) if paths.all(|(from, to)| self.jumps(*from, *to, seconds)) => {
                let turn = Affine3A::from_mat3((self.transform.matrix3 * last.rotation.transpose()).into());
                turn * Affine3A::from_translation(last.origin - *first)
            }
            _ => Affine3A::from_translation(last.origin - self.origin()),
        }
    }

    /// Records a submitted frame of `seconds`, whose whole steps took the pins `progress` of their way.
    pub fn commit(&mut self, seconds: f32, progress: f32) {
        for pin in 0..self.targets.len() {
            let (from, to) = (self.reached[pin], self.targets[pin]);
            self.reached[pin] = if self.jumps(from, to, seconds) { to } else { to + (from - to) * (1.0 - progress) };
        }
        let (first_particle, origin, rotation) = (self.first_particle, self.origin(), self.transform.matrix3);
        self.simulated = Some(Simulated { first_particle, origin, rotation });
    }

    fn jumps(&self, from: Vec3, to: Vec3, seconds: f32) -> bool {
        self.simulated.is_none() || from.distance(to) > TELEPORT_SPEED * seconds.max(1.0 / 120.0)
    }
}

fn is_usable(transform: Affine3A) -> bool {
    transform.to_cols_array().iter().all(|value| value.abs() <= FARTHEST)
}

/// Without scale or shear. A flat sheet's mirror image is a rotation of it.
fn rigid(transform: Affine3A) -> Option<Affine3A> {
    let x = transform.matrix3.x_axis.try_normalize()?;
    let z: Vec3A = x.cross(transform.matrix3.y_axis).try_normalize()?;
    is_usable(transform).then(|| Affine3A { matrix3: Mat3A::from_cols(x, z.cross(x), z), ..transform })
}
