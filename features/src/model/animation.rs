use std::sync::Arc;

use glam::Vec4;

use super::error::{Result, ensure};
use super::scene::unit_rotation;

/// Channels that play together.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Animation {
    /// May be empty.
    pub name: String,
    /// Where two drive the same thing, the later one wins.
    pub channels: Vec<Channel>,
}

impl Animation {
    /// The time of the last key, in seconds.
    pub fn duration(&self) -> f32 {
        self.channels.iter().filter_map(|channel| channel.times.last().copied()).fold(0.0, f32::max)
    }
}

/// What a [`Channel`] drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// Three numbers a value.
    Translation,
    /// Four numbers a value: a quaternion as x, y, z, w.
    Rotation,
    /// Three numbers a value.
    Scale,
    /// One number for each morph target.
    Weights,
}

/// What happens between two keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interpolation {
    /// The earlier value holds.
    Step,
    /// A straight line; for rotations, the shorter arc at constant speed.
    Linear,
    /// A Hermite spline. Each key has an in-tangent, a value and an out-tangent, in that order.
    CubicSpline,
}

/// Keyframes for one property of one node.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    times: Arc<[f32]>,
    values: Arc<[f32]>,
    width: usize,
}

impl Channel {
    /// Fails unless `times` (in seconds) never fall, `values` has the numbers that `property` and
    /// `interpolation` need for each of them, and all are finite.
    pub fn new(
        node: usize,
        property: Property,
        interpolation: Interpolation,
        times: impl Into<Arc<[f32]>>,
        values: impl Into<Arc<[f32]>>,
    ) -> Result<Self> {
        let (times, values) = (times.into(), values.into());
        ensure!(!times.is_empty(), "a channel needs at least one key");
        ensure!(times.iter().chain(&*values).all(|n| n.is_finite()), "a key is not finite");
        ensure!(times.is_sorted(), "the times of the keys are not in order");
        let count = times.len() * if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        let width = match property {
            Property::Translation | Property::Scale => 3,
            Property::Rotation => 4,
            Property::Weights => (values.len() / count).max(1),
        };
        ensure!(
            values.len() == count * width,
            "{} {interpolation:?} keys of {property:?} need {} numbers, not {}",
            times.len(),
            count * width,
            values.len()
        );
        Ok(Self { node, property, interpolation, times, values, width })
    }

    /// The index of the node that it drives.
    pub fn node(&self) -> usize {
        self.node
    }

    /// What it drives.
    pub fn property(&self) -> Property {
        self.property
    }

    /// What happens between keys.
    pub fn interpolation(&self) -> Interpolation {
        self.interpolation
    }

    /// The time of each key, in seconds.
    pub fn times(&self) -> &[f32] {
        &self.times
    }

    /// The numbers of all keys, one after another.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// Numbers in one value.
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// Writes the value at `time`. A rotation is left for the caller to normalise.
    pub(super) fn sample(&self, time: f32, out: &mut [f32]) {
        let cubic = self.interpolation == Interpolation::CubicSpline;
        let element = |index: usize| &self.values[index * self.width..][..self.width];
        let value = |key: usize| element(if cubic { key * 3 + 1 } else { key });

        let next = self.times.partition_point(|&key| key <= time);
        let key = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return out.copy_from_slice(value(key));
        }
        let span = self.times[next] - self.times[key];
        let t = (time - self.times[key]) / span;
        let (from, to) = (value(key), value(next));
        if cubic {
            let (leaving, arriving) = (element(key * 3 + 2), element(next * 3));
            let rest = 1.0 - t;
            let blend = t * t * (3.0 - 2.0 * t);
            for (i, out) in out.iter_mut().enumerate() {
                let slopes = span * t * rest * (rest * leaving[i] - t * arriving[i]);
                *out = from[i] * (1.0 - blend) + to[i] * blend + slopes;
            }
        } else if self.property == Property::Rotation {
            let [from, to] = [from, to].map(|xyzw| unit_rotation(Vec4::from_slice(xyzw)));
            from.slerp(to, t).write_to_slice(out);
        } else {
            for (i, out) in out.iter_mut().enumerate() {
                *out = from[i] * (1.0 - t) + to[i] * t;
            }
        }
    }
}
