use std::{collections::BTreeSet, thread, time::Duration};

use ash::vk;

use super::gpu::*;
use crate::{Driver, on_each_driver, watchdog};

const FOREVER: u64 = u64::MAX;

pub fn on_each_driver_without_hanging(test: fn(Driver)) {
    watchdog(Duration::from_secs(120), move || on_each_driver(test));
}

/// Fills a buffer on the transfer queue and copies it on the compute queue.
fn copied_value(gpu: &Gpu, link: Option<vk::SemaphoreType>) -> u32 {
    let (source, copy) = (gpu.buffer(0), gpu.buffer(0));
    let link = link.map(|kind| (gpu.semaphore(kind), 1));
    gpu.submit(TRANSFER, &[], &[gpu.fill(TRANSFER, source, 7)], link.as_slice()).unwrap();
    gpu.submit(COMPUTE, link.as_slice(), &[gpu.copy(COMPUTE, source, copy)], &[]).unwrap();
    gpu.idle();
    copy.read()
}

#[test]
fn families_are_graphics_then_compute_only_then_transfer_only() {
    use vk::QueueFlags as Can;
    let all = [Can::GRAPHICS | Can::COMPUTE | Can::TRANSFER, Can::COMPUTE | Can::TRANSFER, Can::TRANSFER];
    let families = |gpu: Gpu| -> Vec<_> {
        let families = unsafe { gpu.instance.get_physical_device_queue_family_properties(gpu.physical) };
        families.iter().map(|family| family.queue_flags).collect()
    };
    on_each_driver(|driver| {
        assert_eq!(families(Gpu::new(driver, |it| it)), all[..1]);
        assert_eq!(families(Gpu::new(driver, |it| it.two_queues())), all[..2]);
        assert_eq!(families(Gpu::new(driver, |it| it.three_queues())), all);
    });
}

#[test]
fn validation_reports_a_missing_semaphore_between_queues() {
    on_each_driver(|driver| {
        let gpu = Gpu::new(driver, |it| it.three_queues());
        assert_eq!(copied_value(&gpu, Some(vk::SemaphoreType::TIMELINE)), 7);
        assert_eq!(gpu.take_errors(), "");
        copied_value(&gpu, None);
        assert!(gpu.take_errors().contains("SYNC-HAZARD-READ-RACING-WRITE"));
    });
}

#[test]
fn shuffling_turns_a_missing_semaphore_into_wrong_values_and_spares_a_correct_program() {
    on_each_driver(|driver| {
        let mut unordered = BTreeSet::new();
        for seed in 0..6 {
            let gpu = Gpu::new(driver, |it| it.shuffle(seed));
            for kind in [vk::SemaphoreType::TIMELINE, vk::SemaphoreType::BINARY].repeat(4) {
                assert_eq!(copied_value(&gpu, Some(kind)), 7, "seed {seed}");
            }
            assert_eq!(gpu.take_errors(), "");
            unordered.insert(copied_value(&gpu, None));
            assert!(gpu.take_errors().contains("RACING"));
        }
        assert_eq!(unordered, BTreeSet::from([0, 7]));
    });
}

#[test]
fn a_seed_always_gives_the_same_order() {
    let outcomes = |driver, seed| {
        let gpu = Gpu::new(driver, |it| it.shuffle(seed));
        let values: Vec<_> = (0..24).map(|_| copied_value(&gpu, None)).collect();
        assert!(gpu.take_errors().contains("RACING"));
        values
    };
    let first = outcomes(Driver::SwiftShader, 1);
    assert_eq!(first, outcomes(Driver::Lavapipe, 1));
    assert_ne!(first, outcomes(Driver::SwiftShader, 2));
}

#[test]
fn a_wait_submitted_before_its_signal_does_not_block_the_one_real_queue() {
    on_each_driver_without_hanging(|driver| {
        let gpu = Gpu::new(driver, |it| it.three_queues());
        let (source, copy, timeline) = (gpu.buffer(0), gpu.buffer(0), gpu.timeline());
        gpu.submit(GRAPHICS, &[(timeline, 2)], &[gpu.copy(GRAPHICS, source, copy)], &[(timeline, 3)]).unwrap();
        gpu.submit(COMPUTE, &[(timeline, 1)], &[gpu.fill(COMPUTE, source, 7)], &[(timeline, 2)]).unwrap();
        assert_eq!(gpu.wait(timeline, 3, 1_000_000), Err(vk::Result::TIMEOUT));
        let from_host = vk::SemaphoreSignalInfo::default().semaphore(timeline).value(1);
        unsafe { gpu.signal_semaphore(&from_host).unwrap() };
        gpu.wait(timeline, 3, FOREVER).unwrap();
        assert_eq!(copy.read(), 7);
    });
}

#[test]
fn held_work_runs_for_every_kind_of_host_wait_and_poll() {
    type Finish = fn(&Gpu, vk::Semaphore, vk::Fence);
    on_each_driver_without_hanging(|driver| {
        let ways: [Finish; 7] = [
            |gpu, timeline, _| gpu.wait(timeline, 1, FOREVER).unwrap(),
            |gpu, timeline, _| while gpu.wait(timeline, 1, 0).is_err() {},
            |gpu, timeline, _| {
                while unsafe { gpu.get_semaphore_counter_value(timeline) } == Ok(0) {}
            },
            |gpu, _, fence| unsafe { gpu.wait_for_fences(&[fence], true, FOREVER).unwrap() },
            |gpu, _, fence| while unsafe { gpu.get_fence_status(fence) } == Ok(false) {},
            |gpu, _, _| unsafe { gpu.queue_wait_idle(gpu.queue(COMPUTE)).unwrap() },
            |gpu, _, _| gpu.idle(),
        ];
        let gpu = Gpu::new(driver, |it| it.shuffle(3));
        for finish in ways {
            let (buffer, timeline, fence) = (gpu.buffer(0), gpu.timeline(), gpu.fence());
            let (commands, signals) = ([gpu.fill(COMPUTE, buffer, 7)], [timeline]);
            let mut values = vk::TimelineSemaphoreSubmitInfo::default().signal_semaphore_values(&[1]);
            let info =
                vk::SubmitInfo::default().command_buffers(&commands).signal_semaphores(&signals).push_next(&mut values);
            unsafe { gpu.queue_submit(gpu.queue(COMPUTE), &[info], fence).unwrap() };
            thread::sleep(Duration::from_millis(5));
            assert_eq!(buffer.read(), 0, "the work was not held");
            finish(&gpu, timeline, fence);
            assert_eq!(buffer.read(), 7);
        }
    });
}

#[test]
fn a_blocked_wait_releases_what_another_thread_submits_later() {
    on_each_driver_without_hanging(|driver| {
        let gpu = Gpu::new(driver, |it| it.shuffle(3));
        let (buffer, timeline) = (gpu.buffer(0), gpu.timeline());
        thread::scope(|scope| {
            scope.spawn(|| gpu.wait(timeline, 1, FOREVER).unwrap());
            thread::sleep(Duration::from_millis(30));
            gpu.submit(TRANSFER, &[], &[gpu.fill(TRANSFER, buffer, 7)], &[(timeline, 1)]).unwrap();
        });
        assert_eq!(buffer.read(), 7);
    });
}

#[test]
fn a_binary_semaphore_can_go_back_and_forth_between_shuffled_queues() {
    on_each_driver_without_hanging(|driver| {
        let gpu = Gpu::new(driver, |it| it.shuffle(5));
        let baton = [(gpu.semaphore(vk::SemaphoreType::BINARY), 0)];
        let buffers: Vec<_> = (0..40).map(|_| gpu.buffer(0)).collect();
        gpu.submit(GRAPHICS, &[], &[gpu.fill(GRAPHICS, buffers[0], 7)], &baton).unwrap();
        for (pair, family) in buffers.windows(2).zip([TRANSFER, COMPUTE, GRAPHICS].into_iter().cycle()) {
            gpu.submit(family, &baton, &[gpu.copy(family, pair[0], pair[1])], &baton).unwrap();
        }
        gpu.idle();
        assert_eq!(buffers[39].read(), 7);
    });
}

#[test]
fn emulated_queues_take_debug_names_and_labels() {
    on_each_driver(|driver| {
        let gpu = Gpu::new(driver, |it| it.three_queues());
        let debug = ash::ext::debug_utils::Device::new(&gpu.instance, &gpu);
        let queue = gpu.queue(TRANSFER);
        unsafe {
            let name = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(queue).object_name(c"uploads");
            debug.set_debug_utils_object_name(&name).unwrap();
            debug.queue_begin_debug_utils_label(queue, &vk::DebugUtilsLabelEXT::default().label_name(c"frame"));
            copied_value(&gpu, None);
            debug.queue_end_debug_utils_label(queue);
        }
        assert!(gpu.take_errors().contains("uploads"));
    });
}

#[test]
fn dropped_execution_keeps_semaphores_fences_and_queries_moving() {
    on_each_driver_without_hanging(|driver| {
        let direct = Gpu::new(driver, |it| it.drop_execution().unvalidated());
        for gpu in [direct, Gpu::new(driver, |it| it.drop_execution().shuffle(1))] {
            let (buffer, timeline, fence, queries) =
                (gpu.buffer(0), gpu.timeline(), gpu.fence(), super::pose::timestamps(&gpu));
            let commands = [gpu.fill(GRAPHICS, buffer, 7), super::pose::stamp(&gpu, queries)];
            gpu.submit(GRAPHICS, &[], &commands, &[(timeline, 1)]).unwrap();
            gpu.wait(timeline, 1, FOREVER).unwrap();
            let mut stamps = [[9_u64; 2]];
            let flags =
                vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT | vk::QueryResultFlags::WITH_AVAILABILITY;
            unsafe {
                gpu.queue_submit(
                    gpu.queue(GRAPHICS),
                    &[vk::SubmitInfo::default().command_buffers(&commands[..1])],
                    fence,
                )
                .unwrap();
                gpu.wait_for_fences(&[fence], true, FOREVER).unwrap();
                gpu.get_query_pool_results(queries, 0, &mut stamps, flags).unwrap();
            }
            assert_eq!((buffer.read(), stamps), (0, [[0, 1]]));
        }
    });
}
