//! The solver against textbook XPBD in double precision: lists of constraints, solved one at a time.

use glam::{Affine3A, DVec3, Vec3};
use stagger_features::cloth::{Collider, Sheet, Wind};

use super::{Rig, furthest_apart, on_each_device};

const COLUMNS: usize = 8;
const ROWS: usize = 6;
const WIDTH: f64 = 0.9;
const HEIGHT: f64 = 0.5;
const MASS: f64 = 0.15;
const STRETCH: f64 = 0.002;
const SHEAR: f64 = 0.03;
const BEND: f64 = 300.0;
const LIMIT: f64 = 0.01;
const DAMPING: f64 = 0.5;
const FRICTION: f64 = 0.3;
const THICKNESS: f64 = 0.02;
const STEP: f64 = 1.0 / 120.0;
const WIND: DVec3 = DVec3::new(1.0, 0.5, 2.0);
const BALL: (DVec3, f64) = (DVec3::new(0.1, -0.35, -0.3), 0.2);
const PINS: [usize; 2] = [0, COLUMNS - 1];

enum Constraint {
    Link(usize, usize, f64),
    Bend([usize; 3], f64),
}

/// In the order of the solver's colours.
fn constraints() -> Vec<Constraint> {
    let (across, down) = (WIDTH / (COLUMNS - 1) as f64, HEIGHT / (ROWS - 1) as f64);
    let mut all = Vec::new();
    for row in (0..ROWS - 1).step_by(2).chain((1..ROWS - 1).step_by(2)) {
        for top in row * COLUMNS..(row + 1) * COLUMNS - 1 {
            all.push(Constraint::Link(top, top + COLUMNS + 1, SHEAR));
            all.push(Constraint::Link(top + COLUMNS, top + 1, SHEAR));
        }
    }
    let rows = (0..ROWS).map(|row| (row * COLUMNS, 1, COLUMNS, across.powi(3) / down));
    let columns = (0..COLUMNS).map(|column| (column, COLUMNS, ROWS, down.powi(3) / across));
    for (first, stride, count, shape) in rows.chain(columns) {
        for place in 0..count - 1 {
            let a = first + place * stride;
            if place + 2 < count {
                all.push(Constraint::Bend([a, a + stride, a + 2 * stride], BEND * shape));
            }
            all.push(Constraint::Link(a, a + stride, STRETCH));
        }
    }
    all
}

struct Reference {
    rest: Vec<DVec3>,
    positions: Vec<DVec3>,
    velocities: Vec<DVec3>,
    contacts: u32,
}

impl Reference {
    /// Level, reaching from its pins towards -Z.
    fn new() -> Self {
        let place = |index: usize| {
            let (u, v) =
                ((index % COLUMNS) as f64 / (COLUMNS - 1) as f64, (index / COLUMNS) as f64 / (ROWS - 1) as f64);
            DVec3::new((u - 0.5) * WIDTH, 0.0, -v * HEIGHT)
        };
        let rest: Vec<_> = (0..COLUMNS * ROWS).map(place).collect();
        Self { positions: rest.clone(), velocities: vec![DVec3::ZERO; rest.len()], rest, contacts: 0 }
    }

    fn step(&mut self, substeps: u32) {
        for (index, velocity) in self.velocities.iter_mut().enumerate() {
            let (column, row) = (index % COLUMNS, index / COLUMNS);
            let get = |column: usize, row: usize| self.positions[row.min(ROWS - 1) * COLUMNS + column.min(COLUMNS - 1)];
            let across = get(column + 1, row) - get(column.saturating_sub(1), row);
            let normal = across.cross(get(column, row.saturating_sub(1)) - get(column, row + 1)).normalize();
            let air = WIND - *velocity;
            let rate = 0.6 * air.length() * WIDTH * HEIGHT / MASS * STEP;
            *velocity += air.project_onto(normal) * rate / (1.0 + rate);
            *velocity += air.reject_from(normal) * 0.06 * rate / (1.0 + 0.06 * rate);
        }
        (0..substeps).for_each(|_| self.substep(STEP / f64::from(substeps)));
    }

    fn substep(&mut self, seconds: f64) {
        let (start, x) = (self.positions.clone(), &mut self.positions);
        let inverse_mass = |index| if PINS.contains(&index) { 0.0 } else { (COLUMNS * ROWS) as f64 / MASS };
        let free = (0..start.len()).filter(|index| !PINS.contains(index));
        for index in free.clone() {
            x[index] += (self.velocities[index] / (1.0 + DAMPING * seconds) - DVec3::Y * 9.81 * seconds) * seconds;
        }
        for constraint in constraints() {
            let (error, gradients, compliance) = match constraint {
                Constraint::Link(a, b, compliance) => {
                    let error = x[b].distance(x[a]) - self.rest[b].distance(self.rest[a]);
                    ((x[b] - x[a]).normalize() * error, vec![(a, -1.0), (b, 1.0)], compliance)
                }
                Constraint::Bend([a, b, c], compliance) => {
                    (x[a] - 2.0 * x[b] + x[c], vec![(a, 1.0), (b, -2.0), (c, 1.0)], compliance)
                }
            };
            let weight: f64 = gradients.iter().map(|(index, slope)| inverse_mass(*index) * slope * slope).sum();
            let multiplier = -error / (weight + compliance / (seconds * seconds));
            gradients.iter().for_each(|(index, slope)| x[*index] += multiplier * *slope * inverse_mass(*index));
        }
        for index in free {
            self.confine(index, Some(start[index]));
            self.velocities[index] = (self.positions[index] - start[index]) / seconds;
        }
    }

    /// Tethers a particle, then pushes it out of the ball, with friction if it slid there from `start`.
    fn confine(&mut self, index: usize, start: Option<DVec3>) {
        let x = &mut self.positions[index];
        let far_then_near = if index % COLUMNS < COLUMNS / 2 { [PINS[1], PINS[0]] } else { PINS };
        for pin in far_then_near.map(|pin| self.rest[pin]) {
            *x = pin + (*x - pin).clamp_length_max(pin.distance(self.rest[index]) * (1.0 + LIMIT));
        }
        let depth = BALL.1 + THICKNESS - x.distance(BALL.0);
        if depth > 0.0 {
            let normal = (*x - BALL.0).normalize();
            let slide = start.map_or(DVec3::ZERO, |start| (*x - start).reject_from(normal));
            *x += normal * depth - slide.clamp_length_max(FRICTION * depth);
            self.contacts += 1;
        }
    }

    /// Two steps, after which the solver confines particles once more.
    fn frame(&mut self, substeps: u32) {
        (0..2).for_each(|_| self.step(substeps));
        (0..self.rest.len()).for_each(|index| self.confine(index, None));
    }
}

#[test]
fn a_sheet_that_swings_onto_a_ball_in_the_wind_matches_the_reference_at_both_details() {
    let expected = [4, 2].map(|substeps| {
        let mut reference = Reference::new();
        (0..24).for_each(|_| reference.frame(substeps));
        assert!(reference.contacts > 20, "the ball must take part");
        reference.positions.iter().map(|position| position.as_vec3()).collect::<Vec<_>>()
    });
    assert!(furthest_apart(&expected[0], &expected[1]) > 3e-3, "the details must be told apart");
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        let sheet = Sheet::new(WIDTH as f32, HEIGHT as f32)
            .resolution(COLUMNS as u32, ROWS as u32)
            .mass(MASS as f32)
            .stretch_compliance(STRETCH as f32)
            .shear_compliance(SHEAR as f32)
            .bend_compliance(BEND as f32)
            .stretch_limit(LIMIT as f32)
            .damping(DAMPING as f32)
            .friction(FRICTION as f32)
            .thickness(THICKNESS as f32)
            .pin(0, 0)
            .pin(COLUMNS as u32 - 1, 0);
        rig.spawn(sheet.clone().priority(2.0));
        rig.spawn(sheet);
        rig.set_full_detail(1);
        rig.extract(|cloths, packet| {
            let level = Affine3A::from_axis_angle(Vec3::X, std::f32::consts::FRAC_PI_2);
            cloths.iter().for_each(|cloth| packet.set_transform(cloth, level));
            packet.set_wind(Wind::new(WIND.as_vec3()));
            packet.add_collider(Collider::sphere(BALL.0.as_vec3(), BALL.1 as f32));
        });
        for (positions, expected) in rig.run(24).iter().zip(&expected) {
            let error = furthest_apart(positions, expected);
            println!("{error:e} m from the reference");
            assert!(error < 5e-5, "{error} m from the reference");
        }
    });
}
