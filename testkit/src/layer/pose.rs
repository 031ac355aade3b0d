//! What the physical device says about itself.

use std::ffi::c_void;

use super::{instance::Instance, memory, sys::*};
use crate::protocol::{features::FEATURES_2, settings::Settings};

pub const ALIGNMENT: u64 = 256;
pub const TIMESTAMP_BITS: u32 = 36;
/// Nanoseconds in a tick.
pub const TIMESTAMP_PERIOD: u64 = 10;

const GRAPHICS: u32 = 1;
const COMPUTE: u32 = 2;
const TRANSFER: u32 = 4;
const DISCRETE_GPU: i32 = 2;
const VULKAN_1_2: u32 = (1 << 22) | (2 << 12);
/// `X8_D24_UNORM_PACK32` and `D24_UNORM_S8_UINT`.
const D24_FORMATS: [i32; 2] = [125, 129];

pub fn hook(name: &str, settings: &Settings) -> Option<Function> {
    let (emulated, discrete) = (settings.families().is_some(), settings.discrete);
    hooks!(name.strip_prefix("GetPhysicalDevice")?, {
        "Properties" => properties,
        "Properties2" => properties2,
        "Features" => features,
        "Features2" => features2,
        "SurfaceCapabilities" => surface,
        "SurfaceCapabilities2" => surface2,
        "SurfaceSupport" if emulated => surface_support,
        "QueueFamilyProperties" if emulated => families,
        "QueueFamilyProperties2" if emulated => families2,
        "MemoryProperties" if discrete => memory_properties,
        "MemoryProperties2" if discrete => memory_properties2,
        "FormatProperties" if discrete => format,
        "FormatProperties2" if discrete => format2,
        "ImageFormatProperties" if discrete => image_format,
        "ImageFormatProperties2" if discrete => image_format2,
    })
}

fn pose_properties(settings: &Settings, properties: &mut Properties) {
    if settings.vulkan_1_2 {
        properties.api_version = properties.api_version.min(VULKAN_1_2);
    }
    if settings.discrete {
        properties.device_type = DISCRETE_GPU;
        properties.offset_alignments = [ALIGNMENT; 3];
        properties.copy_alignments = [ALIGNMENT; 2];
        properties.atom_size = ALIGNMENT;
        properties.timestamp_period = TIMESTAMP_PERIOD as f32;
    }
}

unsafe extern "system" fn properties(physical: Dispatchable, out: *mut Properties) {
    let instance = Instance::of(physical);
    instance.next.properties(physical, out);
    pose_properties(&instance.settings, &mut *out);
}

unsafe extern "system" fn properties2(physical: Dispatchable, out: *mut Chained<Properties>) {
    let instance = Instance::of(physical);
    instance.next.properties2(physical, out);
    pose_properties(&instance.settings, &mut (*out).body);
}

/// The flags of the lacking features, in a chain and in a plain `VkPhysicalDeviceFeatures`.
unsafe fn lacking_flags(instance: &Instance, chain: *const Header, plain: *mut u32) -> impl Iterator<Item = *mut u32> {
    instance.lacks.iter().filter_map(move |feature| {
        let flags = if feature.structure == FEATURES_2 && !plain.is_null() {
            plain
        } else {
            find::<Header>(chain, feature.structure)?.add(1).cast()
        };
        Some(flags.add(feature.index))
    })
}

pub unsafe fn asks_for_lacking_feature(instance: &Instance, info: &DeviceCreateInfo) -> bool {
    lacking_flags(instance, info.header.next, info.features.cast_mut()).any(|flag| *flag != 0)
}

unsafe extern "system" fn features(physical: Dispatchable, out: *mut u32) {
    let instance = Instance::of(physical);
    instance.next.features(physical, out);
    lacking_flags(&instance, std::ptr::null(), out).for_each(|flag| *flag = 0);
}

unsafe extern "system" fn features2(physical: Dispatchable, out: *mut Header) {
    let instance = Instance::of(physical);
    instance.next.features2(physical, out);
    lacking_flags(&instance, out, std::ptr::null_mut()).for_each(|flag| *flag = 0);
}

/// Answers both halves of the count-then-fill protocol.
unsafe fn list_families(physical: Dispatchable, count: *mut u32, fill: Option<impl Fn(usize, QueueFamily)>) {
    let instance = Instance::of(physical);
    let shown = instance.settings.families().unwrap_or(1);
    let Some(fill) = fill else {
        *count = shown;
        return;
    };
    *count = shown.min(*count);
    let mut real = QueueFamily { flags: 0, count: 0, timestamp_bits: 0, granularity: [1; 3] };
    instance.next.families(physical, &mut 1, &mut real);
    let abilities = [GRAPHICS | COMPUTE | TRANSFER, COMPUTE | TRANSFER, TRANSFER];
    for (index, flags) in abilities.into_iter().enumerate().take(*count as usize) {
        let (timestamp_bits, granularity) = match (instance.settings.discrete, flags) {
            (false, _) => (real.timestamp_bits, real.granularity),
            (true, TRANSFER) => (0, [16, 16, 8]),
            (true, _) => (TIMESTAMP_BITS, [1; 3]),
        };
        fill(index, QueueFamily { flags, count: 1, timestamp_bits, granularity });
    }
}

unsafe extern "system" fn families(physical: Dispatchable, count: *mut u32, out: *mut QueueFamily) {
    let fill = |index, family| *out.add(index) = family;
    list_families(physical, count, (!out.is_null()).then_some(fill));
}

unsafe extern "system" fn families2(physical: Dispatchable, count: *mut u32, out: *mut Chained<QueueFamily>) {
    let fill = |index, family| (*out.add(index)).body = family;
    list_families(physical, count, (!out.is_null()).then_some(fill));
}

unsafe extern "system" fn surface_support(
    physical: Dispatchable,
    family: u32,
    surface: Handle,
    out: *mut u32,
) -> Status {
    let instance = Instance::of(physical);
    let status = instance.next.surface_support(physical, 0, surface, out);
    if family != u32::from(instance.settings.separate_present) {
        *out = 0;
    }
    status
}

unsafe fn force_extent(instance: &Instance, status: Status, out: *mut SurfaceCapabilities) -> Status {
    if status == SUCCESS
        && let Some(extent) = instance.control.forced_extent()
    {
        ((*out).current, (*out).smallest, (*out).largest) = (extent, extent, extent);
    }
    status
}

unsafe extern "system" fn surface(physical: Dispatchable, surface: Handle, out: *mut SurfaceCapabilities) -> Status {
    let instance = Instance::of(physical);
    force_extent(&instance, instance.next.surface(physical, surface, out), out)
}

unsafe extern "system" fn surface2(
    physical: Dispatchable,
    info: Opaque,
    out: *mut Chained<SurfaceCapabilities>,
) -> Status {
    let instance = Instance::of(physical);
    force_extent(&instance, instance.next.surface2(physical, info, out), &raw mut (*out).body)
}

unsafe extern "system" fn memory_properties(_: Dispatchable, out: *mut MemoryProperties) {
    out.write_bytes(0, 1);
    let out = &mut *out;
    out.type_count = memory::TYPES.len() as u32;
    out.types[..memory::TYPES.len()].copy_from_slice(&memory::TYPES);
    out.heap_count = memory::HEAPS.len() as u32;
    out.heaps[..memory::HEAPS.len()].copy_from_slice(&memory::HEAPS);
}

unsafe extern "system" fn memory_properties2(physical: Dispatchable, out: *mut Chained<MemoryProperties>) {
    memory_properties(physical, &raw mut (*out).body);
}

unsafe extern "system" fn format(physical: Dispatchable, format: i32, out: *mut [u32; 3]) {
    Instance::of(physical).next.format(physical, format, out);
    if D24_FORMATS.contains(&format) {
        *out = [0; 3];
    }
}

unsafe extern "system" fn format2(physical: Dispatchable, format: i32, out: *mut Chained<[u32; 3]>) {
    Instance::of(physical).next.format2(physical, format, out);
    if D24_FORMATS.contains(&format) {
        (*out).body = [0; 3];
        if let Some(wide) = find::<Chained<[u64; 3]>>(out.cast(), FORMAT_PROPERTIES_3) {
            (*wide).body = [0; 3];
        }
    }
}

unsafe extern "system" fn image_format(
    physical: Dispatchable,
    format: i32,
    kind: i32,
    tiling: i32,
    usage: u32,
    flags: u32,
    out: *mut c_void,
) -> Status {
    if D24_FORMATS.contains(&format) {
        return FORMAT_NOT_SUPPORTED;
    }
    Instance::of(physical).next.image_format(physical, format, kind, tiling, usage, flags, out)
}

unsafe extern "system" fn image_format2(physical: Dispatchable, info: *const Chained<i32>, out: *mut c_void) -> Status {
    if D24_FORMATS.contains(&(*info).body) {
        return FORMAT_NOT_SUPPORTED;
    }
    Instance::of(physical).next.image_format2(physical, info, out)
}
