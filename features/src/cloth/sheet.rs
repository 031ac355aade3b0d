//! The description of a cloth.

use glam::{Vec2, Vec3};
use stagger_framework::{Error, Image, Result, vk};

use super::{FARTHEST, check_range};

const MAX_SIDE: u32 = 128;
const MAX_PARTICLES: u32 = 4096;
const MAX_ANCHOR: u32 = 255;

/// A rectangle of cloth: its shape, fabric, pins and look. Units are metres, kilograms and seconds.
///
/// At rest it hangs in the XY plane from the middle of its top edge, and faces +Z. Columns count
/// along +X and rows down from the top. [`Cloths::spawn`](super::Cloths::spawn) checks every value.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sheet {
    pub(super) size: Vec2,
    pub(super) columns: u32,
    pub(super) rows: u32,
    pub(super) mass: f32,
    pub(super) stretch_compliance: f32,
    pub(super) shear_compliance: f32,
    pub(super) bend_compliance: f32,
    pub(super) stretch_limit: f32,
    pub(super) damping: f32,
    pub(super) thickness: f32,
    pub(super) friction: f32,
    pub(super) warm_up: f32,
    pub(super) pins: Vec<Pinning>,
    pub(super) color: [f32; 4],
    pub(super) texture: Option<Image>,
    pub(super) roughness: f32,
    pub(super) alpha_cutoff: f32,
    pub(super) transparent: bool,
    pub(super) casts_shadow: bool,
    pub(super) layers: u32,
    pub(super) priority: f32,
}

/// One call that pins. A missing column or row stands for all of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pinning {
    pub column: Option<u32>,
    pub row: Option<u32>,
    /// The anchor, and the point in its space.
    pub anchor: Option<(u32, Vec3)>,
}

impl Sheet {
    /// A white sheet of 16 by 16 particles at 0.2 kg/m², with no pins.
    pub fn new(width: f32, height: f32) -> Self {
        Self {
            size: Vec2::new(width, height),
            columns: 16,
            rows: 16,
            mass: 0.2 * width * height,
            stretch_compliance: 0.0,
            shear_compliance: 0.05,
            bend_compliance: 1000.0,
            stretch_limit: 0.005,
            damping: 0.3,
            thickness: 0.01,
            friction: 0.5,
            warm_up: 0.0,
            pins: Vec::new(),
            color: [1.0; 4],
            texture: None,
            roughness: 0.8,
            alpha_cutoff: 0.0,
            transparent: false,
            casts_shadow: true,
            layers: u32::MAX,
            priority: 1.0,
        }
    }

    /// Its particles: from 2 to 128 a side, and at most 4,096.
    pub fn resolution(self, columns: u32, rows: u32) -> Self {
        Self { columns, rows, ..self }
    }

    /// The mass of the whole sheet.
    pub fn mass(self, mass: f32) -> Self {
        Self { mass, ..self }
    }

    /// How far a link along a row or column gives, in m/N. The default is 0; see also [`Sheet::stretch_limit`].
    pub fn stretch_compliance(self, stretch_compliance: f32) -> Self {
        Self { stretch_compliance, ..self }
    }

    /// How far a diagonal link gives, in m/N. The default is 0.05.
    pub fn shear_compliance(self, shear_compliance: f32) -> Self {
        Self { shear_compliance, ..self }
    }

    /// The inverse of its bending stiffness, in 1/(N m). The default is 1,000; less is stiffer.
    pub fn bend_compliance(self, bend_compliance: f32) -> Self {
        Self { bend_compliance, ..self }
    }

    /// The fraction by which a particle may be further from its nearest pins than at rest, whatever
    /// the compliance. The default is 0.005; raise it for elastic cloth.
    pub fn stretch_limit(self, stretch_limit: f32) -> Self {
        Self { stretch_limit, ..self }
    }

    /// The rate at which velocity decays, per second, beside the drag of the air. The default is 0.3.
    pub fn damping(self, damping: f32) -> Self {
        Self { damping, ..self }
    }

    /// How far particles stay from colliders. The default is 0.01.
    pub fn thickness(self, thickness: f32) -> Self {
        Self { thickness, ..self }
    }

    /// Its coefficient of friction on colliders, from 0 to 1. The default is 0.5.
    pub fn friction(self, friction: f32) -> Self {
        Self { friction, ..self }
    }

    /// Simulates it for this many seconds, at most 10, before it is first drawn, among that frame's wind
    /// and colliders. That frame pays for all of them. By default it starts flat.
    pub fn warm_up(self, warm_up: f32) -> Self {
        Self { warm_up, ..self }
    }

    /// Holds a particle at its place in the flat sheet, which follows the cloth's transform.
    pub fn pin(self, column: u32, row: u32) -> Self {
        self.pinning(Pinning { column: Some(column), row: Some(row), anchor: None })
    }

    /// Pins a whole row, as for a banner.
    pub fn pin_row(self, row: u32) -> Self {
        self.pinning(Pinning { column: None, row: Some(row), anchor: None })
    }

    /// Pins a whole column, as for a flag.
    pub fn pin_column(self, column: u32) -> Self {
        self.pinning(Pinning { column: Some(column), row: None, anchor: None })
    }

    /// Holds a particle at `point` in the space of an anchor, numbered from 0 to 255. Until
    /// [`ClothPacket::set_anchor`](super::ClothPacket::set_anchor) places that, this acts as [`Sheet::pin`].
    pub fn pin_to_anchor(self, column: u32, row: u32, anchor: u32, point: Vec3) -> Self {
        self.pinning(Pinning { column: Some(column), row: Some(row), anchor: Some((anchor, point)) })
    }

    /// Its linear colour and alpha.
    pub fn color(self, color: [f32; 4]) -> Self {
        Self { color, ..self }
    }

    /// Multiplies its colour by a 2D image from `Device::create_texture`, which covers it once.
    pub fn texture(self, texture: &Image) -> Self {
        Self { texture: Some(texture.clone()), ..self }
    }

    /// Its roughness, from 0 to 1. The default is 0.8.
    pub fn roughness(self, roughness: f32) -> Self {
        Self { roughness, ..self }
    }

    /// Cuts away, also from its shadow, whatever has less alpha than this.
    pub fn alpha_cutoff(self, alpha_cutoff: f32) -> Self {
        Self { alpha_cutoff, ..self }
    }

    /// Blends it by its alpha, in the [`Transparent`](crate::phases::Transparent) phase.
    pub fn transparent(self, transparent: bool) -> Self {
        Self { transparent, ..self }
    }

    /// Whether it casts shadows, as it does by default.
    pub fn casts_shadow(self, casts_shadow: bool) -> Self {
        Self { casts_shadow, ..self }
    }

    /// The layers that it is in; by default, all.
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Multiplies its size on screen when cloths are ranked for detail. The default is 1.
    pub fn priority(self, priority: f32) -> Self {
        Self { priority, ..self }
    }

    fn pinning(mut self, pinning: Pinning) -> Self {
        self.pins.push(pinning);
        self
    }

    pub(super) fn particles(&self) -> u32 {
        self.columns * self.rows
    }

    pub(super) fn spacing(&self) -> Vec2 {
        self.size / Vec2::new((self.columns - 1) as f32, (self.rows - 1) as f32)
    }

    /// A particle's place in the flat sheet.
    pub(super) fn rest(&self, particle: u32) -> Vec3 {
        let place = Vec2::new((particle % self.columns) as f32, (particle / self.columns) as f32) * self.spacing();
        Vec3::new(place.x - self.size.x / 2.0, -place.y, 0.0)
    }

    pub(super) fn check(&self) -> Result {
        let (columns, rows) = (self.columns, self.rows);
        if ![columns, rows].iter().all(|side| (2..=MAX_SIDE).contains(side)) || self.particles() > MAX_PARTICLES {
            return Err(Error::misuse(format_args!(
                "the resolution is {columns} by {rows}, but must be from 2 to {MAX_SIDE} a side, \
                 and at most {MAX_PARTICLES} particles"
            )));
        }
        let values = [
            ("the width", self.size.x, 1e-3..=1e4),
            ("the height", self.size.y, 1e-3..=1e4),
            ("the mass", self.mass, 1e-7..=1e8),
            ("the stretch compliance", self.stretch_compliance, 0.0..=1e9),
            ("the shear compliance", self.shear_compliance, 0.0..=1e9),
            ("the bend compliance", self.bend_compliance, 0.0..=1e9),
            ("the stretch limit", self.stretch_limit, 0.0..=100.0),
            ("the damping", self.damping, 0.0..=1e4),
            ("the thickness", self.thickness, 0.0..=100.0),
            ("the friction", self.friction, 0.0..=1.0),
            ("the warm-up", self.warm_up, 0.0..=10.0),
            ("the roughness", self.roughness, 0.0..=1.0),
            ("the alpha cutoff", self.alpha_cutoff, 0.0..=1.0),
            ("the priority", self.priority, 0.0..=1e9),
        ];
        values.into_iter().try_for_each(|(what, value, range)| check_range(what, value, range))?;
        self.color.iter().try_for_each(|channel| check_range("a channel of the colour", *channel, 0.0..=1.0))?;
        for pin in &self.pins {
            let (column, row) = (pin.column.unwrap_or(0), pin.row.unwrap_or(0));
            if column >= columns || row >= rows {
                return Err(Error::misuse(format_args!(
                    "the pin at column {column}, row {row} is outside the sheet's {columns} by {rows} particles"
                )));
            }
            if let Some((anchor, point)) = pin.anchor {
                check_range("a pin's anchor", anchor as f32, 0.0..=MAX_ANCHOR as f32)?;
                check_range("a pin's distance from its anchor", point.length(), 0.0..=FARTHEST)?;
            }
        }
        match &self.texture {
            Some(image) if !image.is_concurrent() || image.desc().view_type() != vk::ImageViewType::TYPE_2D => {
                Err(Error::misuse(format_args!(
                    "the texture `{}` is not a 2D image from `Device::create_texture`",
                    image.name()
                )))
            }
            _ => Ok(()),
        }
    }
}
