//! The egui renderer and the inspector, on both drivers.

mod images;
mod painting;
mod panel;

use stagger_framework::{Device, Format, Frame, Graph, Image, ImageDesc, Result, View, read_image};
use stagger_testkit::Picture;

fn srgb_image(device: &Device, size: (u32, u32)) -> Image {
    device.create_image("screen", &ImageDesc::new(size, Format::R8G8B8A8_SRGB)).unwrap()
}

fn picture_of(device: &Device, image: &Image) -> Picture {
    let bytes: Vec<u8> = read_image(device, image).unwrap();
    Picture::from_rgba8(image.size().width, image.size().height, bytes)
}

fn overlay_graph(graph: &mut Graph, frame: &Frame) -> Result {
    frame.cameras().for_each(|view| stagger_features::standard::overlay(graph, view));
    Ok(())
}

fn camera() -> View {
    View::perspective(1.0, 0.1)
}

#[track_caller]
fn assert_near(found: [u8; 4], [red, green, blue]: [u8; 3], what: &str) {
    let expected = [red, green, blue, 255];
    assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2), "{what}: {found:?}, not {expected:?}");
}
