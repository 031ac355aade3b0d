//! Rectangular sheets of cloth, simulated by XPBD on the async compute queue.
//!
//! ```no_run
//! use stagger_features::cloth::{Cloth, Cloths, Collider, Sheet, Wind};
//! use stagger_framework::glam::{Affine3A, Vec3};
//! use stagger_framework::{Device, Renderer};
//!
//! struct World {
//!     banner: Cloth,
//!     pole: Affine3A,
//!     seconds: f32,
//! }
//!
//! let device = Device::builder().build()?;
//! let cloths = Cloths::new(&device);
//! let banner = cloths.spawn(Sheet::new(1.0, 2.0).resolution(12, 24).pin_row(0).color([0.6, 0.05, 0.05, 1.0]))?;
//! let builder = Renderer::builder(&device).feature(cloths.feature(), |world: &World, packet| {
//!     packet.set_time_step(world.seconds);
//!     packet.set_wind(Wind::new(Vec3::new(3.0, 0.0, 1.0)).gusts(0.6));
//!     packet.add_collider(Collider::plane(Vec3::ZERO, Vec3::Y));
//!     packet.set_transform(&world.banner, world.pole);
//!     Ok(())
//! });
//! # Ok::<(), stagger_framework::Error>(())
//! ```

mod body;
mod collider;
mod detail;
mod draw;
mod feature;
mod gpu;
mod packet;
mod positions;
mod sheet;
mod solver;
mod weave;

use std::sync::Arc;

use stagger_framework::{Device, Object, ObjectId, Objects, Result};

pub use collider::Collider;
pub use feature::ClothFeature;
pub use packet::{ClothPacket, Wind};
pub use positions::ClothPositions;
pub use sheet::Sheet;

use self::positions::Requests;
use self::weave::Weave;

/// The game's side of a renderer's cloths. Its clones are the same collection.
#[derive(Clone)]
pub struct Cloths {
    device: Device,
    link: Link,
}

/// What a collection shares with its handles and packets.
#[derive(Clone, Default)]
struct Link {
    objects: Objects<Weave>,
    requests: Arc<Requests>,
}

impl Cloths {
    /// An empty collection.
    pub fn new(device: &Device) -> Self {
        Self { device: device.clone(), link: Link::default() }
    }

    /// The feature that simulates and draws them. Each change reaches one feature, so make only one.
    pub fn feature(&self) -> ClothFeature {
        ClothFeature::new(self.link.clone())
    }

    /// Adds a cloth, which starts flat and still, where its first frame's transform puts it.
    pub fn spawn(&self, sheet: Sheet) -> Result<Cloth> {
        let weave = Weave::new(&self.device, sheet).map_err(|error| error.context("spawning a cloth"))?;
        Ok(Cloth { object: self.link.objects.spawn(weave), requests: self.link.requests.clone() })
    }
}

/// Owns one cloth. Dropping it despawns the cloth.
#[must_use = "dropping the handle despawns the cloth"]
pub struct Cloth {
    object: Object<Weave>,
    requests: Arc<Requests>,
}

impl Cloth {
    /// Its id, which no later cloth of its collection has.
    pub fn id(&self) -> ObjectId {
        self.object.id()
    }

    /// Asks for its particles as the next frame that is submitted draws them.
    pub fn read_positions(&self) -> ClothPositions {
        self.requests.add(self.id())
    }
}

impl std::fmt::Debug for Cloth {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Cloth").field(&self.id()).finish()
    }
}

/// An error that names `what`, unless `value` is in `range`. NaN is in none.
fn check_range(what: &str, value: f32, range: std::ops::RangeInclusive<f32>) -> Result {
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    Err(stagger_framework::Error::misuse(format_args!("{what} is {value}, but must be from {least} to {most}")))
}

/// Squares of distances up to this are far from overflowing.
const FARTHEST: f32 = 1e9;
