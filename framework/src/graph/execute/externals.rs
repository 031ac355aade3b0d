//! The states of the resources that outlive the frame, on their way into and out of the planner.

use stagger_api::{LastUse, Queue, ResourceState, Scope, TimelineValues, vk};

use crate::graph::declaration::{Declaration, Object};
use crate::graph::plan::DeviceModel;

/// Fills `states` with where each resource stands before the frame.
pub(super) fn gather(
    declared: &Declaration,
    model: &DeviceModel,
    signalled: TimelineValues,
    states: &mut Vec<ResourceState>,
) {
    // Only the entries of externals are read, so the rest may stay stale.
    states.resize(declared.resources.len(), ResourceState::default());
    for (index, resource) in declared.resources.iter().enumerate() {
        let Some(object) = &resource.object else { continue };
        states[index] = object.tracking().state().unwrap_or_else(|| {
            let state = static_state(object, model, signalled);
            // From now on, and so already in this frame, a pass that uses it must declare it.
            if resource.written || leaves_static_layout(declared, index as u32) {
                object.tracking().set_state(state);
            }
            state
        });
        if resource.starts_empty {
            states[index].layout = vk::ImageLayout::UNDEFINED;
        }
    }
}

/// Records where the submitted frame leaves each resource.
pub(super) fn commit(declared: &Declaration, states: &[ResourceState]) {
    for (resource, state) in declared.resources.iter().zip(states) {
        if let Some(object) = resource.object.as_ref().filter(|object| !object.tracking().is_static())
            // An unused resource that starts empty was given a layout that it does not really have.
            && (!resource.starts_empty || resource.written)
        {
            object.tracking().set_state(*state);
        }
    }
}

/// Any earlier pass, on any queue, may have read a static resource without saying so.
fn static_state(object: &Object, model: &DeviceModel, signalled: TimelineValues) -> ResourceState {
    let mut state = ResourceState::default();
    if matches!(object, Object::Image(_)) {
        state.layout = vk::ImageLayout::READ_ONLY_OPTIMAL;
    }
    for queue in [Queue::Graphics, Queue::Compute].map(Queue::index) {
        if model.families[queue].is_some() && signalled[queue] > 0 {
            state.reads[queue] = LastUse { value: signalled[queue], scope: Scope::ALL };
        }
    }
    state
}

fn leaves_static_layout(declared: &Declaration, resource: u32) -> bool {
    declared.structure.resources[resource as usize].is_image
        && declared
            .structure
            .uses
            .iter()
            .any(|usage| usage.resource == resource && usage.layout != vk::ImageLayout::READ_ONLY_OPTIMAL)
}
