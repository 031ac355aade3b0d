use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use png::{BitDepth, ColorType};
use serde_json::json;
use stagger_features::model::{AlphaMode, Filter, ImageData, Model, TextureSlot, UvSet, Wrap};

use super::asset::*;

fn with_image(file: &[u8]) -> Model {
    Asset::textured(&data_uri(file)).with("/images/0/mimeType", json!("image/gif")).load()
}

#[test]
fn every_kind_of_png_becomes_rgba_whatever_its_mime_type() {
    use {BitDepth::*, ColorType::*};
    for (color, depth, data, rgba) in [
        (Rgba, Eight, &[1, 2, 3, 4, 5, 6, 7, 8][..], [1, 2, 3, 4, 5, 6, 7, 8]),
        (Rgb, Eight, &[1, 2, 3, 4, 5, 6], [1, 2, 3, 255, 4, 5, 6, 255]),
        (Rgb, Sixteen, &[1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6], [1, 2, 3, 255, 4, 5, 6, 255]),
        (Rgba, Sixteen, &[1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8], [1, 2, 3, 4, 5, 6, 7, 8]),
        (Grayscale, One, &[0b0100_0000], [0, 0, 0, 255, 255, 255, 255, 255]),
        (Grayscale, Sixteen, &[7, 7, 9, 9], [7, 7, 7, 255, 9, 9, 9, 255]),
        (GrayscaleAlpha, Eight, &[7, 1, 9, 2], [7, 7, 7, 1, 9, 9, 9, 2]),
        (Indexed, Four, &[0x10], [40, 50, 60, 255, 10, 20, 30, 128]),
    ] {
        let model = with_image(&png((2, 1), color, depth, data));
        assert_eq!(base_color(&model).pixels(), rgba, "{color:?} {depth:?}");
    }
}

#[test]
fn baseline_progressive_grey_and_cmyk_jpegs_of_odd_size_are_read() {
    for progressive in [false, true] {
        for (color, rgba) in [
            (&[200, 100, 50][..], [200, 100, 50, 255]),
            (&[90], [90, 90, 90, 255]),
            (&[0, 255, 255, 0], [255, 0, 0, 255]),
        ] {
            let model = with_image(&jpeg(color, progressive));
            let image = base_color(&model);
            assert_eq!((image.width(), image.height()), (19, 11), "{:?}", model.warnings());
            let mut channels = image.pixels().iter().zip(rgba.iter().cycle());
            assert!(channels.all(|(found, expected)| found.abs_diff(*expected) <= 3), "{color:?}");
        }
    }
}

#[test]
fn a_missing_or_damaged_texture_warns_by_name_and_gets_a_placeholder() {
    let folder = Folder::new("placeholder");
    let (png, jpeg) = (red_png(), jpeg(&[1, 2, 3], false));
    folder.write("cut.png", &png[..45]);
    folder.write("cut.jpg", &jpeg[..jpeg.len() - 8]);
    let mut odd = Vec::new();
    // For CMYK this encoder samples the last channel most finely.
    jpeg_encoder::Encoder::new(&mut odd, 50).encode(&[0; 4], 1, 1, jpeg_encoder::ColorType::Cmyk).unwrap();
    folder.write("odd.jpg", odd);
    folder.write("other.webp", "RIFF....WEBP");
    folder.write("empty.png", "");
    for (uri, cause) in [
        ("absent.png", "the file is missing"),
        ("C:\\Users\\artist\\wood.png", "the file is missing"),
        ("cut.png", "it is damaged"),
        ("cut.jpg", "it is truncated"),
        ("odd.jpg", "its first channel is subsampled"),
        ("other.webp", "it is neither PNG nor JPEG"),
        ("empty.png", "it is empty"),
    ] {
        let asset = Asset::textured(uri).with("/materials/0/normalTexture", json!({"index": 0}));
        let model = Model::load(folder.write("model.glb", asset.glb())).unwrap();
        assert_one_warning(&model, &format!("\"{uri}\": {cause}"));
        assert_eq!(*base_color(&model), ImageData::placeholder());
        assert_eq!(model.materials()[0].texture(TextureSlot::Normal), None);
    }
}

#[test]
fn a_material_keeps_its_factors_and_five_slots() {
    let transform = json!({"KHR_texture_transform": {"offset": [0.5, 0], "rotation": 1, "scale": [2, 3]}});
    let slot = |index: usize| json!({"index": index, "extensions": transform, "scale": 0.75, "strength": 0.25});
    let mut asset = Asset::textured(&data_uri(&red_png()));
    for index in 1..5 {
        let pixel = png((1, 1), ColorType::Grayscale, BitDepth::Eight, &[index]);
        asset.push("images", json!({"uri": data_uri(&pixel)}));
        asset.push("textures", json!({"source": index}));
    }
    asset.json["materials"][0] = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0.1, 0.2, 0.3, 0.4], "metallicFactor": 0.5, "roughnessFactor": 0.6,
            "baseColorTexture": slot(0), "metallicRoughnessTexture": slot(1)},
        "normalTexture": slot(2), "occlusionTexture": slot(3), "emissiveTexture": slot(4),
        "emissiveFactor": [1, 0, 0], "alphaMode": "MASK", "doubleSided": true,
        "extensions": {"KHR_materials_unlit": {}, "KHR_materials_emissive_strength": {"emissiveStrength": 8}},
    });
    let model = asset.load();
    let material = &model.materials()[0];
    assert_eq!((material.base_color, material.metallic, material.roughness), (Vec4::new(0.1, 0.2, 0.3, 0.4), 0.5, 0.6));
    assert_eq!((material.emissive, material.emissive_strength), (Vec3::X, 8.0));
    assert_eq!((material.normal_scale, material.occlusion_strength), (0.75, 0.25));
    assert_eq!((material.alpha_mode, material.double_sided, material.unlit), (AlphaMode::Mask(0.5), true, true));
    for (index, &slot) in TextureSlot::ALL[..5].iter().enumerate() {
        let texture = material.texture(slot).unwrap();
        assert_eq!(usize::from(texture.image.pixels()[1]), index);
        let transform = texture.transform;
        assert_eq!((transform.offset, transform.rotation, transform.scale), (Vec2::X * 0.5, 1.0, Vec2::new(2., 3.)));
    }
}

#[test]
fn a_primitive_without_a_material_is_rough_white_metal() {
    let model = Asset::triangle().with("/materials", json!([{"pbrMetallicRoughness": {"metallicFactor": 0}}])).load();
    let material = &model.materials()[model.meshes()[0].primitives[0].material];
    assert_eq!((material.base_color, material.metallic, material.roughness), (Vec4::ONE, 1.0, 1.0));
}

#[test]
fn samplers_keep_their_filters_and_wrapping() {
    use Filter::{Linear, Nearest};
    for (code, filters) in [
        (9728, (Nearest, None)),
        (9729, (Linear, None)),
        (9984, (Nearest, Some(Nearest))),
        (9985, (Linear, Some(Nearest))),
        (9986, (Nearest, Some(Linear))),
        (9987, (Linear, Some(Linear))),
    ] {
        let model = Asset::textured(&data_uri(&red_png()))
            .with("/samplers", json!([{"minFilter": code, "magFilter": 9728, "wrapS": 33071, "wrapT": 33648}]))
            .with("/textures/0/sampler", json!(0))
            .load();
        let sampler = model.materials()[0].texture(TextureSlot::BaseColor).unwrap().sampler;
        assert_eq!((sampler.min_filter, sampler.mip_filter), filters);
        assert_eq!(
            (sampler.mag_filter, sampler.wrap_u, sampler.wrap_v),
            (Nearest, Wrap::ClampToEdge, Wrap::MirroredRepeat)
        );
    }
}

#[test]
fn a_third_uv_set_takes_the_place_of_an_unused_one() {
    let mut asset = Asset::textured(&data_uri(&red_png()));
    asset.attribute("TEXCOORD_3", "VEC2", &[0.25; 6]);
    let texture = json!({"index": 0, "extensions": {"KHR_texture_transform": {"texCoord": 3}}});
    let model = asset.with("/materials/0/occlusionTexture", texture).load();
    let set = |slot| model.materials()[0].texture(slot).unwrap().uv_set;
    assert_eq!((set(TextureSlot::BaseColor), set(TextureSlot::Occlusion)), (UvSet::First, UvSet::Second));
    assert_eq!(mesh(&model).uvs(UvSet::Second).unwrap(), [Vec2::splat(0.25); 3]);
}

#[test]
fn images_with_one_source_are_decoded_once_and_unused_ones_never() {
    let uri = data_uri(&red_png());
    let mut asset = Asset::textured(&uri).with("/materials/0/emissiveTexture", json!({"index": 1}));
    asset.push("images", json!({"uri": uri}));
    asset.push("images", json!({"uri": "unused.ktx2"}));
    asset.push("textures", json!({"source": 1}));
    let model = asset.load();
    let image = |slot| &model.materials()[0].texture(slot).unwrap().image;
    assert!(Arc::ptr_eq(image(TextureSlot::BaseColor), image(TextureSlot::Emissive)));
    assert!(model.warnings().is_empty());
}
