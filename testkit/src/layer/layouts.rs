//! Compares the layer's own declarations with ash's.

use std::mem::offset_of;

use ash::vk::{self, TaggedStructure};

use super::sys::{self, *};
use crate::protocol::{control::*, features::Feature};

macro_rules! same_offsets {
    ($($ours:ty = $theirs:ident: $($mine:ident = $($its:ident).+),+;)*) => {$($(
        assert_eq!(offset_of!($ours, $mine), offset_of!(vk::$theirs, $($its).+), stringify!($ours::$mine));
    )+)*};
}

macro_rules! same_sizes {
    ($($ours:ty = $theirs:ident;)*) => {$(
        assert_eq!(size_of::<$ours>(), size_of::<vk::$theirs>(), stringify!($ours));
    )*};
}

#[test]
fn members_are_where_vulkan_puts_them() {
    same_offsets! {
        InstanceCreateInfo = InstanceCreateInfo: application = p_application_info;
        DeviceCreateInfo = DeviceCreateInfo: queues = p_queue_create_infos, features = p_enabled_features;
        QueueInfo2 = DeviceQueueInfo2: family = queue_family_index, index = queue_index;
        CommandBufferAllocateInfo = CommandBufferAllocateInfo: count = command_buffer_count;
        DescriptorSetAllocateInfo = DescriptorSetAllocateInfo: count = descriptor_set_count;
        QueryPoolCreateInfo = QueryPoolCreateInfo: kind = query_type, statistics = pipeline_statistics;
        SubmitInfo = SubmitInfo: commands = p_command_buffers, signals = p_signal_semaphores;
        SubmitInfo2 = SubmitInfo2: command_count = command_buffer_info_count, signals = p_signal_semaphore_infos;
        SemaphoreWaitInfo = SemaphoreWaitInfo: any = flags, values = p_values;
        SurfaceCapabilities = SurfaceCapabilitiesKHR: current = current_extent, largest = max_image_extent;
        SwapchainCreateInfo = SwapchainCreateInfoKHR: extent = image_extent;
        PresentInfo = PresentInfoKHR: swapchains = p_swapchains, results = p_results;
        Properties = PhysicalDeviceProperties:
            device_type = device_type,
            offset_alignments = limits.min_texel_buffer_offset_alignment,
            timestamp_period = limits.timestamp_period,
            copy_alignments = limits.optimal_buffer_copy_offset_alignment,
            atom_size = limits.non_coherent_atom_size;
    }
}

#[test]
fn structures_that_are_copied_or_come_in_arrays_are_whole() {
    same_sizes! {
        DeviceCreateInfo = DeviceCreateInfo;
        QueueCreateInfo = DeviceQueueCreateInfo;
        Chained<QueueFamily> = QueueFamilyProperties2;
        CommandPoolCreateInfo = CommandPoolCreateInfo;
        SubmitInfo = SubmitInfo;
        TimelineSubmitInfo = TimelineSemaphoreSubmitInfo;
        SubmitInfo2 = SubmitInfo2;
        SemaphoreSubmitInfo = SemaphoreSubmitInfo;
        CommandSubmitInfo = CommandBufferSubmitInfo;
        MemoryProperties = PhysicalDeviceMemoryProperties;
        MemoryAllocateInfo = MemoryAllocateInfo;
        MappedRange = MappedMemoryRange;
    }
    assert_eq!(sys::FORMAT_PROPERTIES_3, vk::FormatProperties3::STRUCTURE_TYPE.as_raw());
}

#[test]
fn the_last_feature_of_each_version_is_found() {
    macro_rules! check {
        ($($name:literal = $theirs:ident: $($member:ident).+;)*) => {$(
            let index = (offset_of!(vk::$theirs, $($member).+) - size_of::<Header>()) / 4;
            let structure = vk::$theirs::STRUCTURE_TYPE.as_raw();
            assert_eq!(Feature::named($name), Some(Feature { structure, index }));
        )*};
    }
    check! {
        "inheritedQueries" = PhysicalDeviceFeatures2: features.inherited_queries;
        "shaderDrawParameters" = PhysicalDeviceVulkan11Features: shader_draw_parameters;
        "subgroup_broadcast_dynamic_id" = PhysicalDeviceVulkan12Features: subgroup_broadcast_dynamic_id;
        "maintenance4" = PhysicalDeviceVulkan13Features: maintenance4;
    }
}

#[test]
fn object_kinds_are_listed_in_order() {
    assert!(ObjectKind::ALL.iter().map(|&kind| kind as usize).eq(0..KINDS));
}
