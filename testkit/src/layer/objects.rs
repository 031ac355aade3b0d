//! Counts live objects.

use super::{device::Device, next, registry::lock, sys::*};
use crate::protocol::control::ObjectKind;

type Create = unsafe extern "system" fn(Dispatchable, Opaque, Opaque, *mut Handle) -> Status;
type Destroy = unsafe extern "system" fn(Dispatchable, Handle, Opaque);

/// The `vkCreate*` and `vkDestroy*` commands beneath, by kind. They all have one shape.
pub struct Lifecycles(Vec<(Option<Create>, Option<Destroy>)>);

impl Lifecycles {
    pub unsafe fn load(get: GetProcAddr, device: Dispatchable) -> Self {
        let commands = ObjectKind::ALL.iter().map(|kind| {
            let create = next::load(get, device, &format!("Create{kind:?}"));
            let destroy = match kind {
                ObjectKind::DeviceMemory => next::load(get, device, "FreeMemory"),
                _ => next::load(get, device, &format!("Destroy{kind:?}")),
            };
            (
                std::mem::transmute::<Function, Option<Create>>(create),
                std::mem::transmute::<Function, Option<Destroy>>(destroy),
            )
        });
        Self(commands.collect())
    }

    pub fn create(&self, kind: ObjectKind) -> Create {
        self.0[kind as usize].0.expect("hooked only where it exists")
    }

    pub fn destroy(&self, kind: ObjectKind) -> Destroy {
        self.0[kind as usize].1.expect("hooked only where it exists")
    }
}

/// The kinds that need more than counting are hooked by their own modules first.
pub fn hook(name: &str) -> Option<Function> {
    macro_rules! counted {
        ($($kind:ident)*) => {$(
            if name == concat!("Create", stringify!($kind)) {
                return Some(create::<{ ObjectKind::$kind as usize }> as Function);
            }
            if name == concat!("Destroy", stringify!($kind)) {
                return Some(destroy::<{ ObjectKind::$kind as usize }> as Function);
            }
        )*};
    }
    counted!(Buffer BufferView CommandPool DescriptorPool DescriptorSetLayout Event Fence Image);
    counted!(ImageView Pipeline PipelineCache PipelineLayout Sampler ShaderModule);
    hooks!(name, {
        "CreateGraphicsPipelines" => create_pipelines::<true>,
        "CreateComputePipelines" => create_pipelines::<false>,
        "AllocateCommandBuffers" => allocate_commands,
        "FreeCommandBuffers" => free_commands,
        "AllocateDescriptorSets" => allocate_sets,
        "FreeDescriptorSets" => free_sets,
        "ResetDescriptorPool" => reset_sets,
    })
}

unsafe extern "system" fn create<const KIND: usize>(
    handle: Dispatchable,
    info: Opaque,
    host: Opaque,
    out: *mut Handle,
) -> Status {
    Device::of(handle).create(ObjectKind::ALL[KIND], info, host, out)
}

unsafe extern "system" fn destroy<const KIND: usize>(handle: Dispatchable, object: Handle, host: Opaque) {
    let device = Device::of(handle);
    let kind = ObjectKind::ALL[KIND];
    match kind {
        ObjectKind::CommandPool => device.empty_pool(ObjectKind::CommandBuffer, object),
        ObjectKind::DescriptorPool => device.empty_pool(ObjectKind::DescriptorSet, object),
        _ => {}
    }
    device.destroy(kind, object, host);
}

unsafe extern "system" fn create_pipelines<const GRAPHICS: bool>(
    handle: Dispatchable,
    cache: Handle,
    count: u32,
    infos: Opaque,
    host: Opaque,
    out: *mut Handle,
) -> Status {
    let device = Device::of(handle);
    let status = if GRAPHICS {
        device.next.graphics_pipelines(handle, cache, count, infos, host, out)
    } else {
        device.next.compute_pipelines(handle, cache, count, infos, host, out)
    };
    device.control().created(ObjectKind::Pipeline, not_null(array(out, count)));
    status
}

fn not_null<T: Default + PartialEq>(handles: &[T]) -> u64 {
    handles.iter().filter(|&handle| *handle != T::default()).count() as u64
}

impl Device {
    fn add_to_pool(&self, kind: ObjectKind, pool: Handle, count: u64) {
        *lock(&self.pooled).entry((kind as usize, pool)).or_default() += count;
        self.control().created(kind, count);
    }

    fn take_from_pool(&self, kind: ObjectKind, pool: Handle, count: u64) {
        if let Some(held) = lock(&self.pooled).get_mut(&(kind as usize, pool)) {
            *held -= count;
            self.control().destroyed(kind, count);
        }
    }

    fn empty_pool(&self, kind: ObjectKind, pool: Handle) {
        let held = lock(&self.pooled).remove(&(kind as usize, pool));
        self.control().destroyed(kind, held.unwrap_or(0));
    }
}

unsafe extern "system" fn allocate_commands(
    handle: Dispatchable,
    info: *const CommandBufferAllocateInfo,
    out: *mut Dispatchable,
) -> Status {
    let device = Device::of(handle);
    let status = device.next.allocate_commands(handle, info, out);
    if status == SUCCESS {
        device.add_to_pool(ObjectKind::CommandBuffer, (*info).pool, (*info).count.into());
    }
    status
}

unsafe extern "system" fn free_commands(handle: Dispatchable, pool: Handle, count: u32, buffers: *const Dispatchable) {
    let device = Device::of(handle);
    device.take_from_pool(ObjectKind::CommandBuffer, pool, not_null(array(buffers, count)));
    device.next.free_commands(handle, pool, count, buffers);
}

unsafe extern "system" fn allocate_sets(
    handle: Dispatchable,
    info: *const DescriptorSetAllocateInfo,
    out: *mut Handle,
) -> Status {
    let device = Device::of(handle);
    let status = device.next.allocate_sets(handle, info, out);
    if status == SUCCESS {
        device.add_to_pool(ObjectKind::DescriptorSet, (*info).pool, (*info).count.into());
    }
    status
}

unsafe extern "system" fn free_sets(handle: Dispatchable, pool: Handle, count: u32, sets: *const Handle) -> Status {
    let device = Device::of(handle);
    device.take_from_pool(ObjectKind::DescriptorSet, pool, not_null(array(sets, count)));
    device.next.free_sets(handle, pool, count, sets)
}

unsafe extern "system" fn reset_sets(handle: Dispatchable, pool: Handle, flags: u32) -> Status {
    let device = Device::of(handle);
    device.empty_pool(ObjectKind::DescriptorSet, pool);
    device.next.reset_sets(handle, pool, flags)
}
