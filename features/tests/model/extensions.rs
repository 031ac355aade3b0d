//! The material extensions.

use glam::{Vec3, Vec4};
use serde_json::{Value, json};
use stagger_features::model::{MaterialData, ModelErrorKind, TextureSlot};

use super::asset::*;

fn requiring(extensions: Value) -> Asset {
    let names = json!(extensions.as_object().unwrap().keys().collect::<Vec<_>>());
    Asset::textured(&data_uri(&red_png()))
        .with("/extensionsUsed", names.clone())
        .with("/extensionsRequired", names)
        .with("/materials/0/extensions", extensions)
}

fn material(extensions: Value) -> MaterialData {
    let model = requiring(extensions).load();
    assert!(model.warnings().is_empty(), "{:?}", model.warnings());
    model.materials()[0].clone()
}

/// A texture that can be told from others by its rotation.
fn marked(mark: u8) -> Value {
    json!({"index": 0, "extensions": {"KHR_texture_transform": {"rotation": mark}}})
}

fn marks(data: &MaterialData) -> Vec<(TextureSlot, u8)> {
    TextureSlot::ALL.iter().filter_map(|&slot| Some((slot, data.texture(slot)?.transform.rotation as u8))).collect()
}

#[test]
fn specular_ior_sheen_and_transmission_are_read_without_a_warning() {
    use TextureSlot::*;
    let data = material(json!({
        "KHR_materials_ior": {"ior": 1.45},
        "KHR_materials_specular": {"specularFactor": 0.5, "specularColorFactor": [2, 1, -1],
            "specularTexture": marked(1), "specularColorTexture": marked(2)},
        "KHR_materials_sheen": {"sheenColorFactor": [0, 1, 0], "sheenRoughnessFactor": 0.25,
            "sheenColorTexture": marked(3), "sheenRoughnessTexture": marked(4)},
        "KHR_materials_transmission": {"transmissionFactor": 7, "transmissionTexture": marked(5)},
    }));
    assert_eq!((data.ior, data.specular, data.specular_color), (1.45, 0.5, Vec3::new(2.0, 1.0, 0.0)));
    assert_eq!((data.sheen_color, data.sheen_roughness, data.transmission), (Vec3::Y, 0.25, 1.0));
    assert_eq!(
        marks(&data),
        [(BaseColor, 0), (Specular, 1), (SpecularColor, 2), (SheenColor, 3), (SheenRoughness, 4), (Transmission, 5)]
    );
}

#[test]
fn an_empty_extension_changes_nothing_and_a_malformed_one_is_refused_by_name() {
    for name in ["KHR_materials_ior", "KHR_materials_specular", "KHR_materials_sheen", "KHR_materials_transmission"] {
        assert_eq!(material(json!({name: {}})), material(json!({})));
        assert_refused(requiring(json!({name: "yes"})).try_load(), ModelErrorKind::Invalid, name);
    }
}

#[test]
fn specular_glossiness_replaces_metallic_roughness() {
    use TextureSlot::*;
    let data = material(json!({"KHR_materials_pbrSpecularGlossiness": {
        "diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0, 0], "glossinessFactor": 0.75,
        "diffuseTexture": marked(1), "specularGlossinessTexture": marked(2),
    }}));
    assert_eq!((data.base_color, data.metallic, data.roughness), (Vec4::W, 0.0, 0.25));
    assert_eq!((data.ior, data.specular, data.specular_color), (0.0, 1.0, Vec3::X));
    assert_eq!(marks(&data), [(BaseColor, 1), (SpecularColor, 2), (Glossiness, 2)]);
}
