use std::process::Command;

use stagger_testkit::{Driver, TestDevice, on_each_driver};

use super::*;

#[test]
fn an_adapter_is_chosen_by_name_and_an_unknown_name_lists_those_there_are() {
    let named = |name| TestDevice::builder(Driver::SwiftShader).try_build_with(|builder, _| builder.adapter(name));
    assert!(named("LavaPipe").unwrap().adapter().name.contains("llvmpipe"));
    let error = named("abacus").unwrap_err().to_string();
    assert!(["`abacus`", "SwiftShader", "llvmpipe"].iter().all(|part| error.contains(part)), "{error}");
    let best = named("").unwrap();
    assert!(!best.adapter().is_software() || best.adapter().name.contains("SwiftShader"));
}

#[test]
fn a_device_below_our_needs_is_refused_with_all_that_it_lacks() {
    let builder = || TestDevice::builder(Driver::Lavapipe);
    let error = builder().lacking("multiview").lacking("depthClamp").try_build().unwrap_err().to_string();
    assert!(error.contains("llvmpipe") && error.contains("lacks multiview, depthClamp."), "{error}");
    let error = builder().vulkan_1_2().try_build().unwrap_err().to_string();
    assert!(error.contains("lacks Vulkan 1.3"), "{error}");

    let device = builder().lacking("imageCubeArray").lacking("samplerMirrorClampToEdge").build();
    let cubes = ImageDesc::cube(1, Format::R8_UNORM).with_layers(12);
    assert_fails(device.create_texture("probes", &cubes, &[0; 12]), ErrorKind::Unsupported, &["`probes`", "cube maps"]);
    let once = vk::SamplerAddressMode::MIRROR_CLAMP_TO_EDGE;
    assert_fails(device.raw_sampler(SamplerDesc::LINEAR.with_address(once, once)), ErrorKind::Unsupported, &["mode"]);
}

#[test]
fn with_no_driver_the_error_says_how_to_get_one() {
    const MISSING: &str = "no-such-driver.json";
    if std::env::var_os("VK_DRIVER_FILES").is_some_and(|files| files == MISSING) {
        return assert_fails(
            Device::builder().build(),
            ErrorKind::NoDevice,
            &[MISSING, "Vulkan 1.3 driver", "apt-get"],
        );
    }
    let output = Command::new(std::env::current_exe().unwrap())
        .arg("with_no_driver_the_error_says_how_to_get_one")
        .envs([("VK_DRIVER_FILES", MISSING), ("VK_ICD_FILENAMES", MISSING)])
        .env_remove("VK_ADD_DRIVER_FILES")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(printed.contains("ok. 1 passed"), "{printed}");
}

#[test]
fn a_missing_barrier_fails_validation_which_names_the_buffer_and_the_label() {
    on_each_driver(|driver| {
        for with_barrier in [true, false] {
            let device = TestDevice::new(driver);
            let buffer = device.create_buffer("particle state", 4).unwrap();
            Frames::new(&device).read(1, |commands, result| {
                commands.begin_label(|| "simulate particles");
                commands.compute_pipeline(storing("", "1")).bind_buffer(0, 0, &buffer).dispatch([1; 3])?;
                if with_barrier {
                    commands.barriers(|barriers| _ = barriers.buffer(&buffer, (Scope::ALL, Scope::ALL)))?;
                }
                commands.copy_buffer(&buffer, result)
            });
            let errors = device.take_errors().concat();
            let named = ["READ-AFTER-WRITE", "particle state", "simulate particles"].map(|part| errors.contains(part));
            assert_eq!((named, errors.is_empty()), ([!with_barrier; 3], with_barrier), "{errors}");
        }
    });
}
