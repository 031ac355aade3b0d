//! The clock, the particle buffers and the pass that simulates.

use bytemuck::Zeroable;
use glam::Vec4;
use stagger_framework::{Buffer, BufferHandle, Compute, Graph, ObjectTable, PassBuilder, Result};

use super::body::Body;
use super::{ClothPacket, gpu};
use crate::shaders::{CLOTH_SOLVE_COMP, cloth_solve_comp as binding};

const STEP: f32 = 1.0 / 120.0;
const MAX_STEPS: f32 = 6.0;
/// The gusts repeat after this many steps, so the clock can wrap before it loses precision.
const GUST_PERIOD: u32 = 12_000;
const FULL_SUBSTEPS: u32 = 4;
const REDUCED_SUBSTEPS: u32 = 2;
/// Half the density of air, in kg/m³, for a drag coefficient of 1.
const AIR: f32 = 0.6;

#[derive(Default)]
pub(super) struct Solver {
    /// Time that no submitted frame has simulated, in steps.
    due: f32,
    next_step: u32,
    /// The last submitted frame's particles, then this frame's. A frame simulates from one into the
    /// other, so it need not wait for the frame before to be drawn, and a failed frame spoils nothing.
    buffers: [Option<Buffer>; 2],
    cloths: Vec<gpu::Cloth>,
    pins: Vec<gpu::Pin>,
    colliders: Vec<gpu::Collider>,
    new_tethers: Vec<Vec4>,
}

impl Solver {
    pub fn advance(&mut self, seconds: f32) {
        if seconds > 0.0 {
            self.due = (self.due + seconds / STEP).min(MAX_STEPS);
            // Rounding must not turn a steady 2 steps a frame into 1 and then 3.
            if (self.due - self.due.round()).abs() < 1e-4 && self.due > 0.5 {
                self.due = self.due.round();
            }
        }
    }

    /// Gives back the buffers, when there is no cloth.
    pub fn release(&mut self) {
        self.buffers = [None, None];
    }

    /// Adds the pass, and returns the particles that it leaves.
    pub fn declare(
        &mut self,
        bodies: &mut ObjectTable<Body>,
        packet: &ClothPacket,
        graph: &mut Graph,
    ) -> Result<BufferHandle> {
        self.cloths.clear();
        // A binding cannot be empty, so each of these starts with an unused element.
        restart(&mut self.pins);
        restart(&mut self.colliders);
        restart(&mut self.new_tethers);
        // Cloths are packed anew in each frame's buffer, so despawning leaves no holes.
        let mut particles = 0;
        for (_, body) in bodies.iter_mut() {
            body.first_particle = particles;
            particles += body.weave.sheet.particles();
            self.describe(body, packet);
        }

        let needed = gpu::particle_bytes(0, particles).end;
        let [last, next] = &mut self.buffers;
        next.take_if(|buffer| !(needed..=needed * 4).contains(&buffer.size()));
        let mut import = |slot: &mut Option<Buffer>| -> Result<BufferHandle> {
            let buffer = match slot {
                Some(buffer) => buffer,
                None => slot.insert(graph.device().place_buffer("cloth particles", needed * 3 / 2, None)?),
            };
            Ok(graph.import_buffer(&*buffer))
        };
        let (last, mut next) = (import(last)?, import(next)?);

        let mut weather = gpu::Weather {
            gravity: packet.gravity,
            step_seconds: STEP,
            wind: packet.wind.velocity,
            gusts: packet.wind.gusts,
            first_step: self.next_step,
            steps: self.due as u32,
            leftover: self.due.fract() * STEP,
            warm_up: 0,
        };
        let ring = graph.ring();
        let inputs = [
            (binding::CLOTHS, ring.push(&self.cloths)?),
            (binding::PINS, ring.push(&self.pins)?),
            (binding::COLLIDERS, ring.push(&self.colliders)?),
            (binding::NEW_TETHERS, ring.push(&self.new_tethers)?),
        ];
        let solve = |pass: PassBuilder<'_, Compute>, weather: &gpu::Weather| {
            let pass = inputs.into_iter().fold(pass, |pass, (number, data)| pass.bind(number, data));
            let pass = pass.asynchronous().read(binding::LAST, &last).push(weather);
            pass.dispatch(&CLOTH_SOLVE_COMP, [self.cloths.len() as u32, 1, 1]);
        };
        solve(graph.compute("cloth").overwrite(binding::PARTICLES, &mut next), &weather);

        // In short passes, since drivers cut off a long dispatch. The gusts lead up to this frame's.
        let now = self.next_step + weather.steps + GUST_PERIOD;
        for warm_up in (1..=self.cloths.iter().map(|cloth| cloth.warm_up_passes).max().unwrap_or(0)).rev() {
            let steps = MAX_STEPS as u32;
            weather = gpu::Weather { first_step: (now - warm_up * steps) % GUST_PERIOD, steps, warm_up, ..weather };
            solve(graph.compute("cloth warm-up").write(binding::PARTICLES, &mut next), &weather);
        }
        Ok(next)
    }

    /// Accepts the declared frame, which was submitted.
    pub fn commit(&mut self, bodies: &mut ObjectTable<Body>) {
        let progress = self.due.floor() / self.due.max(1.0);
        bodies.iter_mut().for_each(|(_, body)| body.commit(self.due * STEP, progress));
        self.next_step = (self.next_step + self.due as u32) % GUST_PERIOD;
        self.due = self.due.fract();
        self.buffers.swap(0, 1);
    }

    fn describe(&mut self, body: &Body, packet: &ClothPacket) {
        let (sheet, origin, seconds) = (&body.weave.sheet, body.origin(), self.due * STEP);
        let (first_pin, first_collider) = (self.pins.len() as u32, self.colliders.len() as u32);
        let relative = |point: glam::Vec3| (point - origin).extend(0.0);
        self.pins.extend(body.paths(seconds).map(|(from, to)| gpu::Pin { from: relative(from), to: relative(to) }));
        // Room for all, so that a collider that comes near allocates nothing.
        self.colliders.reserve(((self.cloths.len() + 1) * packet.colliders.len() + 1) - self.colliders.len());
        body.bounds(&packet.colliders, |collider| self.colliders.push(collider.relative_to(origin)));
        let (last, warm_up) = (body.resumes_from(seconds), body.simulated.map_or(sheet.warm_up, |_| 0.0));
        let source = last.map_or(self.new_tethers.len() as u32, |last| last.first_particle);
        if last.is_none() {
            self.new_tethers.extend_from_slice(&body.weave.tethers);
        }

        let substeps = if body.has_full_detail { FULL_SUBSTEPS } else { REDUCED_SUBSTEPS };
        let (substep, spacing) = (STEP / substeps as f32, sheet.spacing());
        // Bending energy is curvature squared over a cell's area, so stiffness is the same at any resolution.
        let bend = sheet.bend_compliance * spacing * spacing * spacing / glam::Vec2::new(spacing.y, spacing.x);
        let compliance = Vec4::new(sheet.stretch_compliance, sheet.shear_compliance, bend.x, bend.y);
        let softness = compliance * (sheet.mass / sheet.particles() as f32 / (substep * substep));
        self.cloths.push(gpu::Cloth {
            carry: body.carry(seconds).into(),
            origin,
            substeps,
            spacing,
            columns: sheet.columns,
            rows: sheet.rows,
            softness: softness.min(Vec4::splat(1e20)),
            keep: 1.0 / (1.0 + sheet.damping * substep),
            drag: AIR * sheet.size.element_product() / sheet.mass,
            thickness: sheet.thickness,
            friction: sheet.friction,
            source,
            target: body.first_particle,
            is_new: last.is_none().into(),
            first_pin,
            first_collider,
            end_collider: self.colliders.len() as u32,
            warm_up_passes: (warm_up / (STEP * MAX_STEPS)).round() as u32,
            padding: 0,
        });
    }
}

fn restart<T: Zeroable>(list: &mut Vec<T>) {
    list.clear();
    list.push(T::zeroed());
}
