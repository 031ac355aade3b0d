#![allow(clippy::undocumented_unsafe_blocks, reason = "plain Vulkan calls, under validation")]

use std::{collections::BTreeSet, env, process::Command, thread};

use ash::vk;
use stagger_api::{Device, ErrorKind, Queue};
use stagger_testkit::{BuildError, Driver, TestDevice, on_each_driver};

use crate::{allocator::HEAP, failure_of};

/// Records two writes to one buffer, through the raw handles.
fn write_twice(device: &Device, family: u32, with_barrier: bool) {
    let raw = device.raw();
    unsafe {
        let info = vk::BufferCreateInfo::default().size(16).usage(vk::BufferUsageFlags::TRANSFER_DST);
        let buffer = raw.create_buffer(&info, None).unwrap();
        let info = vk::MemoryAllocateInfo::default().allocation_size(raw.get_buffer_memory_requirements(buffer).size);
        let memory = raw.allocate_memory(&info, None).unwrap();
        raw.bind_buffer_memory(buffer, memory, 0).unwrap();
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(family);
        let pool = raw.create_command_pool(&info, None).unwrap();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let commands = raw.allocate_command_buffers(&info).unwrap()[0];
        raw.begin_command_buffer(commands, &Default::default()).unwrap();
        raw.cmd_fill_buffer(commands, buffer, 0, 16, 1);
        if with_barrier {
            let (stage, write) = (vk::PipelineStageFlags::TRANSFER, vk::AccessFlags::TRANSFER_WRITE);
            let barrier = vk::MemoryBarrier::default().src_access_mask(write).dst_access_mask(write);
            raw.cmd_pipeline_barrier(commands, stage, stage, Default::default(), &[barrier], &[], &[]);
        }
        raw.cmd_fill_buffer(commands, buffer, 0, 16, 2);
        raw.destroy_command_pool(pool, None);
        raw.destroy_buffer(buffer, None);
        raw.free_memory(memory, None);
    }
}

fn properties(device: &Device) -> vk::PhysicalDeviceProperties {
    unsafe { device.raw_instance().get_physical_device_properties(device.raw_physical()) }
}

#[test]
fn a_missing_barrier_fails_the_test() {
    on_each_driver(|driver| {
        write_twice(&TestDevice::new(driver), 0, true);
        let failure = failure_of(|| write_twice(&TestDevice::new(driver), 0, false));
        assert!(failure.contains("SYNC-HAZARD-WRITE-AFTER-WRITE"), "{failure}");
    });
}

#[test]
fn errors_that_were_taken_no_longer_fail_the_test() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).discrete().shuffle(1).build();
        write_twice(&device, 2, false);
        assert_eq!(device.take_errors().len(), 1);
    });
}

#[test]
fn the_device_takes_up_the_emulated_queues() {
    on_each_driver(|driver| {
        let builder = || TestDevice::builder(driver);
        for (builder, expected) in [(builder(), 1), (builder().two_queues(), 2), (builder().discrete(), 3)] {
            let device = builder.build();
            let raw = |queue| device.with_raw_queue(queue, |raw| raw);
            let distinct = BTreeSet::from([Queue::Graphics, Queue::Compute, Queue::Transfer].map(raw));
            assert_eq!(distinct.len(), expected, "{device:?}");
        }
    });
}

#[test]
fn a_fault_can_be_armed_before_the_device_exists() {
    let device = TestDevice::builder(Driver::SwiftShader).try_build_with(|builder, faults| {
        faults.exhaust_memory(1);
        builder
    });
    let device = device.unwrap();
    assert_eq!(device.create_buffer("first", 64).unwrap_err().kind(), ErrorKind::OutOfMemory);
    device.faults().clear();
    device.create_buffer("second", 64).unwrap();
    assert_eq!(device.counters().memory_allocations(), 1);
}

#[test]
fn an_object_left_alive_fails_the_test() {
    on_each_driver(|driver| {
        let leak = || _ = unsafe { TestDevice::new(driver).raw().create_fence(&Default::default(), None) };
        let failure = failure_of(leak);
        assert!(failure.contains("VUID-vkDestroyDevice-device"), "{failure}");
    });
}

#[test]
fn a_clone_that_outlives_the_test_device_fails_the_test() {
    let device = TestDevice::new(Driver::SwiftShader);
    let _survivor = device.clone();
    let failure = failure_of(|| drop(device));
    assert!(failure.contains("outlives"), "{failure}");
}

#[test]
fn a_device_below_our_needs_is_refused_with_what_it_lacks() {
    let builder = || TestDevice::builder(Driver::SwiftShader);
    for (builder, cause) in [(builder().lacking("timelineSemaphore"), "timeline"), (builder().vulkan_1_2(), "1.3")] {
        let error = builder.try_build().unwrap_err();
        assert!(matches!(error, BuildError::Device(_)) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn impossible_options_are_refused_by_name() {
    let misspelt = TestDevice::builder(Driver::SwiftShader).lacking("warpDrive");
    assert!(misspelt.try_build().unwrap_err().to_string().contains("warpDrive"));
    let error = TestDevice::real_gpu().three_queues().try_build().unwrap_err();
    assert!(error.to_string().contains("software driver"), "{error}");
}

#[test]
fn a_benchmark_device_checks_nothing_and_its_layer_is_not_on_our_heap() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).unvalidated().drop_execution().build();
        let info = vk::SubmitInfo::default();
        let submit = || unsafe {
            device.raw().queue_submit(device.raw().get_device_queue(0, 0), &[info], vk::Fence::null()).unwrap()
        };
        let before = device.counters().submits();
        assert_eq!(HEAP.count_on_this_thread(submit), 0);
        assert_eq!(device.counters().submits(), before + 1);
        write_twice(&device, 0, false);
        assert!(device.take_errors().is_empty());
    });
}

#[test]
fn recording_goes_straight_to_the_driver() {
    let draw = |device: &Device| device.raw().fp_v1_0().cmd_draw as usize;
    let layered = TestDevice::builder(Driver::SwiftShader).unvalidated().drop_execution().build();
    let bare = Device::builder().adapter("swiftshader").build().unwrap();
    assert_eq!(draw(&layered), draw(&bare));
    assert_ne!(draw(&TestDevice::new(Driver::SwiftShader)), draw(&bare));
}

/// Starts itself again as the other program, which knows nothing of the harness.
#[test]
fn another_program_gets_the_layer_beneath_validation_from_its_environment() {
    const OTHER: &str = "IS_THE_OTHER_PROGRAM";
    if env::var_os(OTHER).is_some() {
        let device = Device::builder().validation(true).build().unwrap();
        // Validation accepts family 2 only if the layer is beneath it.
        write_twice(&device, 2, true);
        let properties = properties(&device);
        let errors = device.validation_log().take();
        println!("{:?} {:?} {errors:?}", properties.device_name_as_c_str(), properties.device_type);
        return;
    }
    for (driver, name) in [(Driver::SwiftShader, "SwiftShader"), (Driver::Lavapipe, "llvmpipe")] {
        let output = Command::new(env::current_exe().unwrap())
            .args([thread::current().name().unwrap(), "--exact", "--nocapture"])
            .envs(TestDevice::builder(driver).discrete().environment().unwrap())
            .env(OTHER, "1")
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(printed.contains(name) && printed.contains("DISCRETE_GPU []"), "{output:?}");
    }
}
