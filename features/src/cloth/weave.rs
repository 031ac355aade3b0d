//! What never changes about a cloth, worked out once on the thread that spawns it.

use std::collections::BTreeMap;

use glam::{Vec3, Vec4};
use stagger_framework::{Buffer, Device, Error, Result};

use super::Sheet;

pub(super) struct Weave {
    pub sheet: Sheet,
    pub pins: Vec<Pin>,
    /// For each particle: its two nearest pins, and how far from each it may go.
    pub tethers: Vec<Vec4>,
    pub indices: Buffer,
}

pub(super) struct Pin {
    pub rest: Vec3,
    pub anchor: Option<(u32, Vec3)>,
    /// The longest tether of the particles that have this as their nearest pin.
    pub reach: f32,
}

impl Weave {
    pub fn new(device: &Device, sheet: Sheet) -> Result<Self> {
        sheet.check()?;
        if let Some(texture) = sheet.texture.as_ref().filter(|texture| !texture.belongs_to(device)) {
            return Err(Error::misuse(format_args!("the texture `{}` belongs to another device", texture.name())));
        }
        let mut pins = pins(&sheet);
        let tethers = (0..sheet.particles()).map(|particle| tether(&sheet, &mut pins, particle)).collect();
        let indices = device.create_buffer_with("cloth indices", &triangles(&sheet))?;
        Ok(Self { sheet, pins, tethers, indices })
    }
}

/// The last pinning of a particle wins.
fn pins(sheet: &Sheet) -> Vec<Pin> {
    let span = |one: Option<u32>, count| one.map_or(0..count, |one| one..one + 1);
    let mut anchors = BTreeMap::new();
    for pinning in &sheet.pins {
        for row in span(pinning.row, sheet.rows) {
            let particles = span(pinning.column, sheet.columns).map(|column| row * sheet.columns + column);
            anchors.extend(particles.map(|particle| (particle, pinning.anchor)));
        }
    }
    anchors.into_iter().map(|(particle, anchor)| Pin { rest: sheet.rest(particle), anchor, reach: 0.0 }).collect()
}

fn tether(sheet: &Sheet, pins: &mut [Pin], particle: u32) -> Vec4 {
    let rest = sheet.rest(particle);
    let nearest_but = |skipped: Option<usize>| {
        let lengths = pins.iter().map(|pin| pin.rest.distance(rest) * (1.0 + sheet.stretch_limit)).enumerate();
        lengths.filter(|(pin, _)| Some(*pin) != skipped).min_by(|a, b| a.1.total_cmp(&b.1))
    };
    let Some(first) = nearest_but(None) else { return Vec4::NEG_ONE };
    let second = nearest_but(Some(first.0)).unwrap_or(first);
    pins[first.0].reach = pins[first.0].reach.max(first.1);
    Vec4::new(first.0 as f32, second.0 as f32, first.1, second.1)
}

/// The diagonals alternate, so that folds look the same in both directions.
fn triangles(sheet: &Sheet) -> Vec<u16> {
    let (columns, rows) = (sheet.columns as u16, sheet.rows as u16);
    let cells = (0..rows - 1).flat_map(|row| (0..columns - 1).map(move |column| (column, row)));
    cells
        .flat_map(|(column, row)| {
            let (top, bottom) = (row * columns + column, (row + 1) * columns + column);
            match (column + row) % 2 {
                0 => [top, bottom, bottom + 1, top, bottom + 1, top + 1],
                _ => [top, bottom, top + 1, top + 1, bottom, bottom + 1],
            }
        })
        .collect()
}
