use std::{thread, time::Duration};

use ash::vk;

use super::{gpu::*, queues::on_each_driver_without_hanging};
use crate::{Driver, ObjectKind, on_each_driver};

#[test]
fn the_nth_allocation_fails_once_or_from_then_on() {
    let gpu = Gpu::new(Driver::SwiftShader, |it| it);
    let bystander = Gpu::new(Driver::SwiftShader, |it| it);
    let four_tries = |gpu: &Gpu| [(); 4].map(|()| gpu.allocate(64, 0).err());
    let failed = Some(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY);
    gpu.faults.fail_allocation(2);
    assert_eq!(four_tries(&bystander), [None; 4]);
    assert!(gpu.faults.pending());
    assert_eq!(four_tries(&gpu), [None, failed, None, None]);
    assert!(!gpu.faults.pending());
    gpu.faults.exhaust_memory(3);
    assert_eq!(four_tries(&gpu), [None, None, failed, failed]);
    gpu.faults.clear();
    assert_eq!(four_tries(&gpu), [None; 4]);
}

#[test]
fn a_lost_device_stays_lost_wakes_its_waiters_and_can_be_destroyed() {
    const LOST: vk::Result = vk::Result::ERROR_DEVICE_LOST;
    on_each_driver_without_hanging(|driver| {
        for gpu in [Gpu::new(driver, |it| it), Gpu::new(driver, |it| it.shuffle(1))] {
            let (timeline, fence) = (gpu.timeline(), gpu.fence());
            let submit =
                |value| gpu.submit(GRAPHICS, &[], &[gpu.fill(GRAPHICS, gpu.buffer(0), 7)], &[(timeline, value)]);
            gpu.faults.lose_device(2);
            assert_eq!(submit(1), Ok(()));
            thread::scope(|scope| {
                scope.spawn(|| assert_eq!(gpu.wait(timeline, 2, u64::MAX), Err(LOST)));
                thread::sleep(Duration::from_millis(30));
                assert_eq!(submit(2), Err(LOST));
            });
            assert_eq!(submit(3), Err(LOST));
            unsafe {
                assert_eq!(gpu.get_semaphore_counter_value(timeline), Err(LOST));
                assert_eq!(gpu.get_fence_status(fence), Err(LOST));
                assert_eq!(gpu.wait_for_fences(&[fence], true, u64::MAX), Err(LOST));
                assert_eq!(gpu.queue_wait_idle(gpu.queue(GRAPHICS)), Err(LOST));
                assert_eq!(gpu.device_wait_idle(), Err(LOST));
            }
        }
    });
}

#[test]
fn counters_follow_objects_memory_submits_and_idle_waits() {
    use ObjectKind::*;
    on_each_driver(|driver| {
        let gpu = Gpu::new(driver, |it| it.three_queues());
        gpu.allocate(1000, 0).unwrap();
        gpu.allocate(24, 0).unwrap();
        assert_eq!(gpu.counters().device_bytes(), 1024);
        gpu.submit(TRANSFER, &[], &[gpu.fill(TRANSFER, gpu.buffer(0), 7)], &[(gpu.timeline(), 1)]).unwrap();
        gpu.submit(TRANSFER, &[], &[], &[]).unwrap();
        gpu.submit(GRAPHICS, &[], &[], &[]).unwrap();
        unsafe { gpu.queue_wait_idle(gpu.queue(TRANSFER)).unwrap() };

        let counters = gpu.counters();
        assert_eq!(
            [Buffer, DeviceMemory, CommandPool, CommandBuffer, Semaphore].map(|kind| counters.live(kind)),
            [1, 3, 1, 1, 1]
        );
        assert_eq!((counters.live_objects(), counters.submits()), (7, 3));
        assert_eq!([GRAPHICS, COMPUTE, TRANSFER].map(|family| counters.submits_to(family)), [1, 0, 2]);
        assert_eq!((counters.queue_idle_waits(), counters.device_idle_waits()), (1, 0));

        gpu.destroy_everything();
        let counters = gpu.counters();
        assert_eq!((counters.live_objects(), counters.device_bytes()), (0, 0));
        assert_eq!((counters.memory_allocations(), counters.device_idle_waits()), (3, 1));
    });
}

#[test]
fn descriptor_sets_are_counted_until_freed_or_reset() {
    let gpu = Gpu::new(Driver::SwiftShader, |it| it);
    let live = || gpu.counters().live(ObjectKind::DescriptorSet);
    unsafe {
        let layouts = [gpu.create_descriptor_set_layout(&Default::default(), None).unwrap(); 3];
        let info = vk::DescriptorPoolCreateInfo::default()
            .max_sets(3)
            .flags(vk::DescriptorPoolCreateFlags::FREE_DESCRIPTOR_SET);
        let pool = gpu.create_descriptor_pool(&info, None).unwrap();
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        let sets = gpu.allocate_descriptor_sets(&info).unwrap();
        gpu.free_descriptor_sets(pool, &sets[..1]).unwrap();
        assert_eq!(live(), 2);
        gpu.reset_descriptor_pool(pool, Default::default()).unwrap();
        gpu.allocate_descriptor_sets(&info).unwrap();
        assert_eq!(live(), 3);
        gpu.destroy_descriptor_pool(pool, None);
        gpu.destroy_descriptor_set_layout(layouts[0], None);
    }
    assert_eq!(gpu.counters().live_objects(), 0);
}
