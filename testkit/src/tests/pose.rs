use std::{
    thread,
    time::{Duration, Instant},
};

use ash::vk;

use super::gpu::*;
use crate::{Driver, on_each_driver};

const UNMAPPABLE: u32 = 0;
const COHERENT: u32 = 1;
const NON_COHERENT: u32 = 2;
const BAR: u32 = 3;

pub fn timestamps(gpu: &Gpu) -> vk::QueryPool {
    let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(1);
    let pool = unsafe { gpu.create_query_pool(&info, None).unwrap() };
    gpu.later(move |device| unsafe { device.destroy_query_pool(pool, None) });
    pool
}

pub fn stamp(gpu: &Gpu, pool: vk::QueryPool) -> vk::CommandBuffer {
    gpu.record(GRAPHICS, |commands| unsafe {
        gpu.cmd_reset_query_pool(commands, pool, 0, 1);
        gpu.cmd_write_timestamp(commands, vk::PipelineStageFlags::BOTTOM_OF_PIPE, pool, 0);
    })
}

#[test]
fn a_discrete_gpu_has_its_limits_formats_and_families() {
    on_each_driver(|driver| unsafe {
        let gpu = Gpu::new(driver, |it| it.discrete());
        let properties = gpu.instance.get_physical_device_properties(gpu.physical);
        let limits = properties.limits;
        assert_eq!(properties.device_type, vk::PhysicalDeviceType::DISCRETE_GPU);
        let alignments = [
            limits.min_uniform_buffer_offset_alignment,
            limits.min_storage_buffer_offset_alignment,
            limits.optimal_buffer_copy_row_pitch_alignment,
            limits.non_coherent_atom_size,
        ];
        assert_eq!((alignments, limits.timestamp_period), ([256; 4], 10.0));

        let families = gpu.instance.get_physical_device_queue_family_properties(gpu.physical);
        let families: Vec<_> =
            families.iter().map(|it| (it.timestamp_valid_bits, it.min_image_transfer_granularity.width)).collect();
        assert_eq!(families, [(36, 1), (36, 1), (0, 16)]);

        let usable = |format| {
            let properties = gpu.instance.get_physical_device_format_properties(gpu.physical, format);
            !properties.optimal_tiling_features.is_empty()
        };
        let depths = [vk::Format::D24_UNORM_S8_UINT, vk::Format::X8_D24_UNORM_PACK32, vk::Format::D32_SFLOAT];
        assert_eq!(depths.map(usable), [false, false, true]);
    });
}

#[test]
fn device_local_memory_cannot_be_mapped_and_the_bar_runs_out() {
    on_each_driver(|driver| {
        let gpu = Gpu::new(driver, |it| it.discrete());
        let memory = gpu.allocate(BYTES, UNMAPPABLE).unwrap();
        let mapped = unsafe { gpu.map_memory(memory, 0, BYTES, Default::default()) };
        assert_eq!(mapped, Err(vk::Result::ERROR_MEMORY_MAP_FAILED));
        assert!(gpu.take_errors().contains("VUID-vkMapMemory-memory-00682"));

        gpu.allocate(1 << 20, BAR).unwrap();
        assert_eq!(gpu.allocate(214 << 20, BAR), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
    });
}

#[test]
fn non_coherent_memory_needs_its_flush_and_its_invalidation() {
    on_each_driver(|driver| {
        let gpu = Gpu::new(driver, |it| it.discrete());
        let (cached, plain) = (gpu.buffer(NON_COHERENT), gpu.buffer(COHERENT));
        let whole = [vk::MappedMemoryRange::default().memory(cached.memory).size(vk::WHOLE_SIZE)];
        let run = |commands| {
            gpu.submit(GRAPHICS, &[], &[commands], &[]).unwrap();
            gpu.idle();
        };
        run(gpu.fill(GRAPHICS, cached, 7));
        assert_eq!(cached.read(), 0);
        unsafe { gpu.invalidate_mapped_memory_ranges(&whole).unwrap() };
        assert_eq!(cached.read(), 7);

        cached.write(8);
        run(gpu.copy(GRAPHICS, cached, plain));
        assert_eq!(plain.read(), 7);
        unsafe { gpu.flush_mapped_memory_ranges(&whole).unwrap() };
        run(gpu.copy(GRAPHICS, cached, plain));
        assert_eq!(plain.read(), 8);
    });
}

#[test]
fn timestamps_tick_at_the_posed_period_and_width() {
    on_each_driver(|driver| {
        let gpu = Gpu::new(driver, |it| it.discrete().shuffle(1));
        let now = || {
            let (pool, mut ticks) = (timestamps(&gpu), [0_u64]);
            gpu.submit(GRAPHICS, &[], &[stamp(&gpu, pool)], &[]).unwrap();
            let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
            unsafe { gpu.get_query_pool_results(pool, 0, &mut ticks, flags).unwrap() };
            assert!(ticks[0] < 1 << 36);
            ticks[0]
        };
        let (start, first, pause) = (Instant::now(), now(), Duration::from_millis(20));
        thread::sleep(pause);
        let measured = Duration::from_nanos(now().wrapping_sub(first) % (1 << 36) * 10);
        assert!((pause..=start.elapsed()).contains(&measured), "{measured:?}");
    });
}

#[test]
fn a_lesser_device_hides_its_version_and_features() {
    let gpu =
        Gpu::new(Driver::SwiftShader, |it| it.vulkan_1_2().lacking("samplerAnisotropy").lacking("host_query_reset"));
    let mut newer = vk::PhysicalDeviceVulkan12Features::default();
    let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut newer);
    unsafe {
        let version = gpu.instance.get_physical_device_properties(gpu.physical).api_version;
        assert_eq!(version, vk::API_VERSION_1_2);
        assert_eq!(gpu.instance.get_physical_device_features(gpu.physical).sampler_anisotropy, 0);
        gpu.instance.get_physical_device_features2(gpu.physical, &mut features);
    }
    assert_eq!((features.features.sampler_anisotropy, features.features.depth_clamp), (0, 1));
    assert_eq!((newer.host_query_reset, newer.timeline_semaphore), (0, 1));

    let queue = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
    let hidden = vk::PhysicalDeviceFeatures::default().sampler_anisotropy(true);
    let info = vk::DeviceCreateInfo::default().queue_create_infos(&queue).enabled_features(&hidden);
    let refused = unsafe { gpu.instance.create_device(gpu.physical, &info, None) };
    assert_eq!(refused.err(), Some(vk::Result::ERROR_FEATURE_NOT_PRESENT));
}
