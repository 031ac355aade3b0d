//! Writes the glTF files that the tests load.

use std::path::{Path, PathBuf};

use base64::Engine;
use serde_json::{Value, json};
use stagger_features::model::{ImageData, Loader, MeshData, Model, ModelError, ModelErrorKind, TextureSlot};

pub const I8: u32 = 5120;
pub const U8: u32 = 5121;
pub const I16: u32 = 5122;
pub const U16: u32 = 5123;
pub const U32: u32 = 5125;
pub const F32: u32 = 5126;

pub const PRIMITIVE: &str = "/meshes/0/primitives/0";

#[derive(Clone)]
pub struct Asset {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl Asset {
    /// One node with a triangle that faces +Z. Accessor 0 holds its positions.
    pub fn triangle() -> Self {
        Self::with_positions(&[0., 0., 0., 1., 0., 0., 0., 1., 0.])
    }

    pub fn with_positions(positions: &[f32]) -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {}}]}],
        });
        let mut asset = Self { json, binary: Vec::new() };
        asset.attribute("POSITION", "VEC3", positions);
        asset
    }

    /// A triangle whose base colour is this image.
    pub fn textured(uri: &str) -> Self {
        let mut asset = Self::triangle();
        asset.attribute("TEXCOORD_0", "VEC2", &[0., 1., 1., 1., 0., 0.]);
        asset.push("images", json!({"uri": uri}));
        asset.push("textures", json!({"source": 0}));
        asset.push("materials", json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}));
        asset.primitive()["material"] = json!(0);
        asset
    }

    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    /// Sets the value at a JSON pointer whose parent exists.
    pub fn with(mut self, pointer: &str, value: Value) -> Self {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        match self.json.pointer_mut(parent).unwrap() {
            Value::Array(items) => items[key.parse::<usize>().unwrap()] = value,
            object => object[key] = value,
        }
        self
    }

    pub fn primitive(&mut self) -> &mut Value {
        self.json.pointer_mut(PRIMITIVE).unwrap()
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let offset = self.binary.len();
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.json["buffers"] = json!([{"byteLength": self.binary.len()}]);
        self.push("bufferViews", json!({"buffer": 0, "byteOffset": offset, "byteLength": bytes.len()}))
    }

    pub fn accessor<T: bytemuck::Pod>(&mut self, shape: &str, component: u32, numbers: &[T]) -> usize {
        let width = match shape {
            "SCALAR" => 1,
            "MAT4" => 16,
            vector => vector[3..].parse().unwrap(),
        };
        let (view, count) = (self.view(bytemuck::cast_slice(numbers)), numbers.len() / width);
        self.push("accessors", json!({"bufferView": view, "componentType": component, "type": shape, "count": count}))
    }

    pub fn floats(&mut self, shape: &str, numbers: &[f32]) -> usize {
        self.accessor(shape, F32, numbers)
    }

    /// An accessor without a buffer view.
    pub fn zeros(&mut self, shape: &str, count: u64) -> usize {
        self.push("accessors", json!({"componentType": F32, "type": shape, "count": count}))
    }

    pub fn attribute(&mut self, name: &str, shape: &str, numbers: &[f32]) {
        self.primitive()["attributes"][name] = json!(self.floats(shape, numbers));
    }

    pub fn indices(&mut self, indices: &[u32]) {
        self.primitive()["indices"] = json!(self.accessor("SCALAR", U32, indices));
    }

    /// Adds an animation of one channel.
    pub fn animate(&mut self, node: usize, path: &str, interpolation: &str, times: &[f32], values: &[f32]) {
        let shape = match path {
            "rotation" => "VEC4",
            "weights" => "SCALAR",
            _ => "VEC3",
        };
        let (input, output) = (self.floats("SCALAR", times), self.floats(shape, values));
        let sampler = json!({"input": input, "output": output, "interpolation": interpolation});
        let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
        self.push("animations", json!({"samplers": [sampler], "channels": [channel]}));
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        glb(&[(b"JSON", &text), (b"BIN\0", &self.binary)])
    }

    /// As a `.gltf` file whose buffer is at this URI.
    pub fn text(&self, buffer_uri: &str) -> String {
        format!("{:#}", self.clone().with("/buffers/0/uri", json!(buffer_uri)).json)
    }

    pub fn embedded(&self) -> String {
        self.text(&data_uri(&self.binary))
    }

    pub fn try_load(&self) -> Result<Model, ModelError> {
        load_bytes(self.glb())
    }

    #[track_caller]
    pub fn load(&self) -> Model {
        self.try_load().unwrap()
    }
}

pub fn glb(chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let length = 12 + chunks.iter().map(|(_, body)| 8 + body.len() as u32).sum::<u32>();
    let mut file = [*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes()].concat();
    for (kind, body) in chunks {
        file.extend([&(body.len() as u32).to_le_bytes()[..], &kind[..], body].concat());
    }
    file
}

pub fn load_bytes(bytes: impl AsRef<[u8]>) -> Result<Model, ModelError> {
    Loader::new().load_bytes("test.glb", bytes.as_ref())
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

pub fn png(size: (u32, u32), color: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.0, size.1);
    encoder.set_color(color);
    encoder.set_depth(depth);
    if color == png::ColorType::Indexed {
        encoder.set_palette(&[10, 20, 30, 40, 50, 60][..]);
        encoder.set_trns(&[128][..]);
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    file
}

pub fn red_png() -> Vec<u8> {
    png((1, 1), png::ColorType::Rgb, png::BitDepth::Eight, &[255, 0, 0])
}

/// 19x11 pixels of one colour, or of one grey if `color` has one channel.
pub fn jpeg(color: &[u8], progressive: bool) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 85);
    encoder.set_progressive(progressive);
    let layout = match color.len() {
        1 => jpeg_encoder::ColorType::Luma,
        3 => jpeg_encoder::ColorType::Rgb,
        _ => {
            encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::F_1_1);
            jpeg_encoder::ColorType::Cmyk
        }
    };
    encoder.encode(&color.repeat(19 * 11), 19, 11, layout).unwrap();
    file
}

pub fn mesh(model: &Model) -> &MeshData {
    &model.meshes()[0].primitives[0].data
}

pub fn base_color(model: &Model) -> &ImageData {
    &model.materials()[0].texture(TextureSlot::BaseColor).unwrap().image
}

/// The message must start with the file's name and hold `cause`.
#[track_caller]
pub fn assert_refused(result: Result<Model, ModelError>, kind: ModelErrorKind, cause: &str) {
    let Err(error) = result else { panic!("a model was loaded where \"{cause}\" was expected") };
    let message = error.to_string();
    assert!(message.starts_with(&error.file().unwrap().display().to_string()), "{message}");
    assert!(message.contains(cause), "\"{cause}\" is not in: {message}");
    assert_eq!(error.kind(), kind, "{message}");
}

#[track_caller]
pub fn assert_one_warning(model: &Model, text: &str) {
    assert!(matches!(model.warnings(), [warning] if warning.contains(text)), "{:?}", model.warnings());
}

/// A scratch folder that is removed on drop.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new(name: &str) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("model-{name}-{}", std::process::id()));
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

/// A small model that uses every part of the format that the loader reads.
pub fn everything() -> Asset {
    let mut asset = Asset::textured(&data_uri(&red_png()));
    asset.attribute("NORMAL", "VEC3", &[0., 0., 1.].repeat(3));
    asset.attribute("COLOR_0", "VEC3", &[0.5; 9]);
    asset.attribute("WEIGHTS_0", "VEC4", &[0.5, 0.5, 0., 0.].repeat(3));
    asset.primitive()["attributes"]["JOINTS_0"] = json!(asset.accessor("VEC4", U8, &[0u8, 1, 0, 0].repeat(3)));
    asset.indices(&[0, 1, 2]);
    let (target, indices, values) = (asset.zeros("VEC3", 3), asset.view(&[1]), asset.view(&[0; 12]));
    asset.json["accessors"][target]["sparse"] =
        json!({"count": 1, "indices": {"bufferView": indices, "componentType": U8}, "values": {"bufferView": values}});
    asset.primitive()["targets"] = json!([{"POSITION": target}]);
    asset.push("meshes", json!({"primitives": [{"attributes": {"POSITION": 0}, "mode": 5}], "weights": []}));
    asset.json["bufferViews"][0]["byteStride"] = json!(12);

    let view = asset.view(&jpeg(&[128, 128, 255], true));
    asset.push("images", json!({"bufferView": view, "mimeType": "image/jpeg"}));
    asset.push("samplers", json!({"minFilter": 9728, "wrapS": 33071}));
    asset.push("textures", json!({"source": 1, "sampler": 0}));
    asset.json["materials"][0]["normalTexture"] =
        json!({"index": 1, "extensions": {"KHR_texture_transform": {"rotation": 0.5, "texCoord": 0}}});

    let matrices = asset.floats("MAT4", &glam::Mat4::IDENTITY.to_cols_array().repeat(2));
    asset.push("skins", json!({"joints": [1, 2], "inverseBindMatrices": matrices}));
    asset.push("cameras", json!({"type": "perspective", "perspective": {"yfov": 1.0, "znear": 0.1}}));
    asset.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "spot", "spot": {}}]}});
    asset.json["nodes"] = json!([
        {"mesh": 0, "skin": 0, "weights": [0.5], "children": [1, 3], "name": "Zoë \"{root}\" \\"},
        {"children": [2], "translation": [0, 1, 0], "camera": 0},
        {"rotation": [0, 0, 0, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}},
        {"mesh": 1, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}},
    ]);
    asset.animate(0, "weights", "LINEAR", &[0., 1.], &[0., 1.]);
    asset.animate(1, "rotation", "LINEAR", &[0., 1.], &[0., 0., 0., 1., 0., 1., 0., 0.]);
    asset.animate(2, "scale", "CUBICSPLINE", &[0., 1.], &[1.0; 18]);
    asset
}
