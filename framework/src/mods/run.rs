//! A frame's walk over a table.

use std::cell::RefCell;

use stagger_api::{Error, Format, Result};

use super::configure::{Source, Step, Table};
use super::pass::Body;
use super::port::{Desc, Mode, Value, steady};
use super::ports::{Arguments, Describe};
use super::slot::SlotHead;
use super::{Handles, Host};
use crate::guard::guard;
use crate::{Frame, FrameView, Graph};

pub(super) type BuiltIn<'a> = dyn FnMut(&mut Graph, &mut [Value]) -> Result + 'a;

/// What an `execute` step sees besides the graph and its handles.
pub struct Context<'a> {
    walk: &'a Walk<'a>,
    step: &'a Step,
}

struct Walk<'a> {
    table: &'a Table,
    place: Option<(&'a Frame, &'a FrameView)>,
    /// Where its values start among the host's.
    base: usize,
    built_in: &'a dyn Fn(&mut Graph, &mut [Value]) -> Result,
}

pub(super) fn no_view() -> Error {
    Error::misuse("its slot is run without a frame and a view")
}

impl<'a> Context<'a> {
    /// The frame, unless the slot is run without one.
    pub fn frame(&self) -> Result<&'a Frame> {
        self.walk.place.map(|(frame, _)| frame).ok_or_else(no_view)
    }

    /// The view that the slot is run for, unless it is run without one.
    pub fn view(&self) -> Result<&'a FrameView> {
        self.walk.place.map(|(_, view)| view).ok_or_else(no_view)
    }

    /// The [setting](super::Mod::setting) of type `T`.
    pub fn setting<T: 'static>(&self) -> Result<&'a T> {
        self.walk.table.selection.setting()
    }

    /// In a [wrapper](super::ModPass::wraps), declares what it wraps, as often as it likes.
    ///
    /// `handles` stand for the wrapper's own ports: those it was given, or others of the same descriptions.
    pub fn run_wrapped(&self, graph: &mut Graph, handles: impl Handles) -> Result {
        let Self { walk, step } = *self;
        let (mut given, mut own) = (Arguments::of(&handles), walk.load(graph, step)?);
        if step.inner.is_empty() {
            return Err(Error::misuse("it calls `run_wrapped`, but wraps nothing"));
        } else if given.values().len() != step.arguments.len() {
            return Err(Error::misuse("`run_wrapped` takes one handle for each of its ports"));
        }
        for ((port, given), own) in step.pass.ports.iter().zip(given.values()).zip(own.values()) {
            check_stand_in(port.name, given, own)?;
        }
        walk.store(graph, step, given.values())?;
        let outcome = walk.run(graph, &step.inner);
        handles.take_back(&mut walk.load(graph, step)?.values().iter_mut());
        walk.store(graph, step, own.values()).and(outcome)
    }
}

fn host(graph: &mut Graph) -> Result<&mut Host> {
    graph.mods.as_deref_mut().ok_or_else(|| Error::misuse("this graph has no mods"))
}

pub(super) fn run_slot(
    graph: &mut Graph,
    head: SlotHead,
    ports: &dyn Describe,
    place: Option<(&Frame, &FrameView)>,
    values: &mut [Value],
    built_in: &mut BuiltIn<'_>,
) -> Result {
    // An earlier mistake must not be put down to a mod.
    graph.check()?;
    let view = place.map(|(_, view)| view.image(Format::UNDEFINED));
    let state = host(graph)?;
    if state.open_slots.contains(&head.id) {
        return Err(Error::misuse(format_args!("slot `{}` is run from inside itself", head.name)));
    }
    let (table, base) = (state.table(head, ports, view.map(steady), values)?, state.values.len());
    state.values.extend_from_slice(values);
    state.open_slots.push(head.id);

    let images =
        values.iter().filter_map(|value| if let Value::Image(image) = value { Some(image.desc()) } else { None });
    let frame_scale = images.chain(view).find_map(|desc| desc.render_scale()).unwrap_or(1.0);
    for (name, source) in &table.resources {
        let value = match *source {
            Source::Created(Desc::Image(desc)) => Value::Image(
                graph.image(name, desc.render_scale().map_or(desc, |own| desc.with_render_scale(own * frame_scale))),
            ),
            Source::Created(Desc::Buffer(size)) => Value::Buffer(graph.buffer(name, size)),
            Source::Words(size, word) => Value::Buffer(graph.filled_buffer(name, size, word)),
        };
        host(graph)?.values.push(value);
    }
    let built_in = RefCell::new(built_in);
    let built_in = |graph: &mut Graph, values: &mut [Value]| built_in.borrow_mut()(graph, values);
    let outcome = Walk { table: &table, place, base, built_in: &built_in }.run(graph, &table.steps);

    let state = host(graph)?;
    values.copy_from_slice(&state.values[base..base + values.len()]);
    state.values.truncate(base);
    state.open_slots.pop();
    outcome
}

impl Walk<'_> {
    fn run(&self, graph: &mut Graph, steps: &[Step]) -> Result {
        steps.iter().try_for_each(|step| self.execute(graph, step).map_err(|error| error.context(&step.pass)))
    }

    fn execute(&self, graph: &mut Graph, step: &Step) -> Result {
        let mut before = self.load(graph, step)?;
        let (mut after, before) = (before, &*before.values());
        let Body::Execute(execute) = &step.pass.body else {
            let outcome = (self.built_in)(graph, after.values());
            return graph.check().and(outcome).and_then(|()| self.store(graph, step, after.values()));
        };
        let ports = || step.pass.ports.iter().zip(before);
        // Two ports may be parts of one resource, which must then stay writable.
        let is_written = |value| ports().any(|(port, other)| port.mode != Mode::Read && same_resource(value, other));
        let inputs = || before.iter().filter(|value| !is_written(value));
        inputs().for_each(|value| set_read_only(graph, value, true));
        let outcome = guard(|| execute(graph, &Context { walk: self, step }, after.values()));
        inputs().for_each(|value| set_read_only(graph, value, false));
        graph.check().and(outcome)?;

        for (((port, old), new), place) in ports().zip(&*after.values()).zip(&step.arguments) {
            let name = port.name;
            if port.mode == Mode::Read {
                continue;
            }
            check_stand_in(name, new, old)?;
            if !same_resource(new, old) && self.table.ports.get(*place).is_some_and(|port| port.in_place) {
                return Err(Error::misuse(format_args!("it must write `{name}` in place, not assign another")));
            } else if inputs().any(|input| same_resource(input, new)) {
                return Err(Error::misuse(format_args!("it gives one of its inputs as `{name}`, for others to write")));
            } else if port.mode == Mode::Create && !has_contents(graph, new) {
                return Err(Error::misuse(format_args!("it creates `{name}`, but does not write it")));
            }
        }
        self.store(graph, step, after.values())
    }

    fn load(&self, graph: &mut Graph, step: &Step) -> Result<Arguments> {
        let (values, mut arguments) = (&host(graph)?.values[self.base..], Arguments::EMPTY);
        step.arguments.iter().for_each(|place| arguments.push(values[*place]));
        Ok(arguments)
    }

    fn store(&self, graph: &mut Graph, step: &Step, arguments: &[Value]) -> Result {
        let values = &mut host(graph)?.values[self.base..];
        step.arguments.iter().zip(arguments).for_each(|(place, value)| values[*place] = *value);
        Ok(())
    }
}

fn check_stand_in(name: &str, new: &Value, old: &Value) -> Result {
    let (new, old) = (new.desc(), old.desc());
    if new.fulfils(&old) { Ok(()) } else { Err(Error::misuse(format_args!("`{name}` must be {old}, not {new}"))) }
}

fn same_resource(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Image(a), Value::Image(b)) => a.is_same_image(b),
        (Value::Buffer(a), Value::Buffer(b)) => a.is_same_buffer(b),
        _ => false,
    }
}

fn set_read_only(graph: &mut Graph, value: &Value, read_only: bool) {
    match value {
        Value::Image(image) => graph.set_read_only(image, read_only),
        Value::Buffer(buffer) => graph.set_read_only(buffer, read_only),
        Value::Unset => {}
    }
}

fn has_contents(graph: &Graph, value: &Value) -> bool {
    match value {
        Value::Image(image) => graph.has_contents(image),
        Value::Buffer(buffer) => graph.has_contents(buffer),
        Value::Unset => false,
    }
}
