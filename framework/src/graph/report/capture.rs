//! Turns the executor's indices into a report's names and words.

use stagger_api::{Error, Result, Scope};

use super::{Barrier, Culled, GraphReport, Resource, Row, Use, Wait, queue_name};
use crate::GraphRunner;
use crate::graph::declaration::{Declaration, Shape, part};
use crate::graph::plan::{self, BarrierTarget, CullReason, Effect, Hazard, Lifetime, PassKind, Role, Schedule};

impl GraphRunner {
    /// Describes the last frame, after waiting for the GPU. It has GPU times if
    /// [`GraphOptions::time_passes`](crate::GraphOptions::time_passes) was on.
    pub fn report(&mut self) -> Result<GraphReport> {
        let (declared, executor) = (&self.graph.declared, &mut self.executor);
        let Some(cached) = executor.plans.cached.first().filter(|_| executor.submitted_stamp == Some(declared.stamp))
        else {
            return Err(Error::misuse("there is nothing to report: the last frame failed, or there has been none"));
        };
        self.graph.device().wait_idle()?;
        let mut gpu_times = vec![None; declared.passes.len()];
        let times = executor.timers.latest()?;
        if times.frame() == executor.frames {
            times.iter().for_each(|time| gpu_times[time.index as usize] = Some(time.span.end - time.span.start));
        }

        let rows = rows(declared, &executor.schedule, &gpu_times);
        let mut resources: Vec<_> = (0..declared.resources.len())
            .map(|index| {
                let place = cached.plan.memory.placements[index]
                    .map(|place| (place.heap as usize, place.offset..place.offset + cached.needs[index].size));
                resource(declared, index, place)
            })
            .collect();
        for (index, usage) in
            rows.iter().enumerate().flat_map(|(index, row)| row.uses.iter().map(move |usage| (index, usage)))
        {
            resources[usage.resource].rows.get_or_insert(index..index).end = index + 1;
        }
        Ok(GraphReport {
            adapter: self.graph.device().adapter().name.clone(),
            stats: executor.stats,
            waits: waits(&executor.schedule, &rows),
            culled: cached.plan.culled.iter().map(|(pass, reason)| culled(declared, *pass, *reason)).collect(),
            heap_sizes: cached.plan.memory.heaps.iter().map(|heap| heap.size).collect(),
            rows,
            resources,
        })
    }
}

fn rows(declared: &Declaration, schedule: &Schedule, gpu_times: &[Option<std::time::Duration>]) -> Vec<Row> {
    let mut rows = Vec::new();
    for (submission, planned) in schedule.submissions.iter().enumerate() {
        let blank = Row {
            name: None,
            kind: "barriers",
            queue: planned.queue,
            submission,
            merged: false,
            barriers: Vec::new(),
            uses: Vec::new(),
            gpu_time: None,
        };
        if planned.steps.is_empty() {
            rows.push(blank.clone());
        }
        for step in part(&schedule.steps, &planned.steps) {
            let first = rows.len();
            for &pass in part(&schedule.passes, &step.passes) {
                let kind = match declared.structure.passes[pass as usize].kind {
                    PassKind::Raster => "raster",
                    PassKind::Compute => "compute",
                    PassKind::Transfer => "transfer",
                };
                let uses = declared
                    .structure
                    .uses_of(pass)
                    .iter()
                    .map(|usage| describe_use(declared, usage, part(&schedule.attachments, &step.attachments)))
                    .collect();
                let name = Some(declared.pass_name(pass).to_owned());
                rows.push(Row {
                    name,
                    kind,
                    merged: rows.len() > first,
                    uses,
                    gpu_time: gpu_times[pass as usize],
                    ..blank.clone()
                });
            }
            if rows.len() == first {
                rows.push(blank.clone());
            }
            rows[first].barriers = part(&schedule.barriers, &step.barriers)
                .iter()
                .map(|barrier| describe_barrier(declared, barrier))
                .collect();
        }
    }
    rows
}

fn waits(schedule: &Schedule, rows: &[Row]) -> Vec<Wait> {
    let mut waits = Vec::new();
    for (submission, planned) in schedule.submissions.iter().enumerate() {
        for (on, wait) in stagger_api::Queue::ALL.into_iter().zip(planned.waits) {
            let Some(wait) = wait else { continue };
            let signaller =
                schedule.submissions.iter().position(|other| other.queue == on && other.signal == wait.value);
            let after = signaller.map(|signaller| rows.partition_point(|row| row.submission <= signaller) - 1);
            waits.push(Wait { row: rows.partition_point(|row| row.submission < submission), on, after });
        }
    }
    waits
}

fn describe_use(declared: &Declaration, usage: &plan::Use, scope: &[plan::Attachment]) -> Use {
    let operations =
        scope.iter().find(|attachment| declared.structure.uses[attachment.first_use as usize].role == usage.role);
    let how = match (usage.role, operations) {
        (Role::Color(location), Some(planned)) => {
            format!("colour {location}, {:?} / {:?}", planned.load, planned.store)
        }
        (Role::Depth, Some(planned)) => format!("depth, {:?} / {:?}", planned.load, planned.store),
        (Role::ColorResolve(_) | Role::DepthResolve, _) => "resolve".into(),
        _ => format!("{:?}", usage.scope.access),
    };
    Use { resource: usage.resource as usize, writes: usage.effect != Effect::Read, how }
}

fn describe_barrier(declared: &Declaration, barrier: &plan::Barrier) -> Barrier {
    let hazard = match barrier.cause.hazard {
        Hazard::FirstUse => "first use",
        Hazard::ReadAfterWrite => "read after write",
        Hazard::WriteAfterRead => "write after read",
        Hazard::WriteAfterWrite => "write after write",
        Hazard::LayoutChange => "layout change",
        Hazard::MemoryReuse => "reuses memory",
        Hazard::EarlierFrame => "used by an earlier frame",
        Hazard::Release => "released to another queue",
        Hazard::Acquire => "acquired from another queue",
        Hazard::Present => "to be presented",
        Hazard::HostRead => "to be read by the host",
    };
    let subject = barrier.cause.resource.map_or("memory", |resource| declared.resource_name(resource));
    let after = barrier.cause.after.map(|pass| format!(", after {}", declared.pass_name(pass))).unwrap_or_default();
    let scope = |scope: Scope| {
        if scope.access.is_empty() {
            format!("{:?}", scope.stages)
        } else {
            format!("{:?} in {:?}", scope.access, scope.stages)
        }
    };
    let change = match barrier.target {
        BarrierTarget::Global => String::new(),
        BarrierTarget::Resource { range, old_layout, new_layout, transfer, .. } => {
            let owners =
                transfer.map(|(from, to)| format!(", {} to {}", queue_name(from), queue_name(to))).unwrap_or_default();
            format!("{range}: {old_layout:?} to {new_layout:?}{owners}")
        }
    };
    Barrier {
        why: format!("{subject}: {hazard}{after}"),
        source: scope(barrier.source),
        destination: scope(barrier.destination),
        change,
    }
}

fn culled(declared: &Declaration, pass: u32, reason: CullReason) -> Culled {
    let reason = match reason {
        CullReason::WritesNothing => "it writes nothing, and has no side effects".into(),
        CullReason::Unread { resource } => format!("nothing reads {}", declared.resource_name(resource)),
        CullReason::Overwritten { resource, by } => format!(
            "{} overwrites {} before anything reads it",
            declared.pass_name(by),
            declared.resource_name(resource)
        ),
    };
    Culled { name: declared.pass_name(pass).to_owned(), reason }
}

fn resource(declared: &Declaration, index: usize, place: Option<(usize, std::ops::Range<u64>)>) -> Resource {
    let node = declared.structure.resources[index];
    let lifetime = match node.lifetime {
        Lifetime::Transient => "transient",
        Lifetime::External => "lasting",
        Lifetime::HostRead => "readback",
        Lifetime::Presented => "window",
    };
    let shape = match declared.shapes[index] {
        Shape::Image(desc) if !desc.size().is_empty() => {
            let counts = [(desc.mips(), "mips"), (desc.layers(), "layers"), (desc.samples(), "samples")];
            let extras: String = counts
                .iter()
                .filter(|(count, _)| *count > 1)
                .map(|(count, noun)| format!(", {count} {noun}"))
                .collect();
            format!("{} {:?}{extras}", desc.size(), desc.format())
        }
        Shape::Buffer(size @ 1..) => format!("buffer of {size} bytes"),
        Shape::Image(_) => "image".into(),
        Shape::Buffer(_) => "buffer".into(),
    };
    Resource { name: declared.resource_name(index as u32).to_owned(), lifetime, shape, rows: None, place }
}
