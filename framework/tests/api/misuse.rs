//! Each mistake is an error that names it, and reaches neither validation nor the driver.

use stagger_testkit::{Driver, TestDevice};

use super::*;

const RGBA: Format = Format::R8G8B8A8_UNORM;

#[test]
fn resources_that_cannot_be_made_are_refused_by_name() {
    let device = TestDevice::builder(Driver::Lavapipe).discrete().build();
    for (desc, kind, part) in [
        (ImageDesc::new((0, 4), RGBA), ErrorKind::Misuse, "empty"),
        (ImageDesc::new((1 << 20, 1), RGBA), ErrorKind::Unsupported, "limit"),
        (ImageDesc::new((4, 4), RGBA).with_samples(3), ErrorKind::Misuse, "3 samples"),
        (ImageDesc::cube(4, RGBA).with_layers(7), ErrorKind::Misuse, "six"),
        (ImageDesc::volume((4, 4), 4, RGBA).with_layers(2), ErrorKind::Misuse, "layers"),
        (ImageDesc::new((4, 4), Format::D24_UNORM_S8_UINT), ErrorKind::Unsupported, "D24"),
        (ImageDesc::new((4, 4), Format::UNDEFINED), ErrorKind::Misuse, "UNDEFINED"),
    ] {
        assert_fails(device.create_image("odd", &desc), kind, &["`odd`", part]);
    }
    let short = device.create_texture("short", &ImageDesc::new((2, 2), RGBA), &[0; 15]);
    assert_fails(short, ErrorKind::Misuse, &["`short`", "15", "16"]);
    assert_fails(device.create_buffer("vast", u64::MAX), ErrorKind::OutOfMemory, &["`vast`"]);
}

#[test]
fn commands_that_would_be_invalid_are_refused_by_name() {
    let (device, other) = (TestDevice::builder(Driver::Lavapipe).discrete().build(), TestDevice::new(Driver::Lavapipe));
    let make = |device: &Device, name| {
        (device.create_buffer(name, 512).unwrap(), device.create_image(name, &ImageDesc::new((2, 2), RGBA)).unwrap())
    };
    let ((buffer, image), (foreign_buffer, foreign_image)) = (make(&device, "own"), make(&other, "foreign"));
    let mut frames = Frames::new(&device);
    let stale = frames.run(|_, commands| commands.ring().push(&[0_u32])).unwrap().0;
    let mut refused = |kind, part, record: &dyn Fn(&mut Recording) -> Result| {
        assert_fails(frames.run(|_, commands| record(commands)), kind, &[part]);
    };
    let (store, all, layouts) =
        (storing("", "1"), (Scope::ALL, Scope::ALL), (Default::default(), vk::ImageLayout::GENERAL));
    let image_barrier = |commands: &mut Recording, image, mips| {
        commands.barriers(|barriers| _ = barriers.image(image, Subresources::whole(mips, 1), all, layouts, None))
    };
    use ErrorKind::{Misuse, Shader};
    refused(Misuse, "`foreign`", &|commands| image_barrier(commands, &foreign_image, 1));
    refused(Misuse, "mips 0..2", &|commands| image_barrier(commands, &image, 2));
    refused(Misuse, "`foreign`", &|commands| commands.barriers(|barriers| _ = barriers.buffer(&foreign_buffer, all)));
    refused(Misuse, "another device", &|commands| commands.copy_buffer(&foreign_buffer, &buffer));
    refused(Misuse, "another device", &|commands| commands.clear_image(&foreign_image, [0.0; 4]));
    refused(Misuse, "another device", &|commands| commands.set_pipeline(&other.compute_pipeline(store)?).check());
    refused(Misuse, "another frame", &|commands| commands.copy_buffer(stale, &buffer));
    refused(Misuse, "no 500..516", &|commands| commands.fill_buffer(buffer.slice(500..516), 0));
    refused(Misuse, "overlaps", &|commands| commands.copy_buffer(buffer.slice(0..8), buffer.slice(4..12)));
    refused(Misuse, "onto itself", &|commands| commands.copy_image(&image, &image));
    refused(Misuse, "16 bytes", &|commands| commands.copy_image_to_buffer(&image, buffer.slice(0..12)));
    refused(Misuse, "raster pass", &|commands| commands.draw(0..3, 0..1));
    refused(Misuse, "no compute pipeline", &|commands| commands.dispatch([1; 3]));
    refused(Shader, "nothing bound", &|commands| commands.compute_pipeline(store).dispatch([1; 3]));
    refused(Shader, "something else", &|commands| {
        commands.compute_pipeline(store).bind_image(0, 0, &image).dispatch([1; 3])
    });
    refused(Shader, "multiple of 256", &|commands| {
        commands.compute_pipeline(store).bind_buffer(0, 0, buffer.slice(16..32)).dispatch([1; 3])
    });
    refused(Misuse, "no compute pipeline", &|commands| {
        commands.compute_pipeline(store).bind_buffer(0, 0, &buffer);
        assert_fails(
            commands.compute_pipeline(shader("wrong.frag", "void main() {}")).check(),
            Shader,
            &["wrong.frag"],
        );
        commands.dispatch([1; 3])
    });
}

#[test]
fn a_command_list_is_submitted_only_in_its_own_frame_and_to_its_own_queue() {
    let device = TestDevice::builder(Driver::Lavapipe).three_queues().build();
    let Frames { mut pacer, mut recorder } = Frames::new(&device);
    let first = pacer.begin().unwrap();
    let [late, astray] = [(); 2].map(|()| recorder.record(&first, Queue::Graphics).unwrap().finish().unwrap());
    let submit = |frame: &GpuFrame, queue, submission: &mut Submission| frame.submitter()?.submit(queue, submission);
    assert_fails(submit(&first, Queue::Compute, Submission::default().run(astray)), ErrorKind::Misuse, &["Compute"]);
    let second = pacer.begin().unwrap();
    assert_fails(
        submit(&second, Queue::Graphics, Submission::default().run(late)),
        ErrorKind::Misuse,
        &["another frame"],
    );
    let mut endless = Submission::default();
    endless.wait(Queue::Compute, 9, vk::PipelineStageFlags2::ALL_COMMANDS);
    assert_fails(submit(&second, Queue::Graphics, &mut endless), ErrorKind::Misuse, &["signals 9"]);
    assert_fails(pacer.begin(), ErrorKind::Misuse, &["still recording"]);
}
