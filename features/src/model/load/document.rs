use std::ops::Range;

use gltf::json::validation::Checked;
use gltf::json::{self, deserialize};
use serde::Deserialize;

use super::container::unsupported;
use super::job::Job;
use super::limits::within;
use super::quoted;
use crate::model::ModelError;
use crate::model::error::{Result, invalid};

const EXTENSIONS: [&str; 11] = [
    "EXT_mesh_gpu_instancing",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// Estimates of what a JSON object, and any other value, become once parsed and converted.
const OBJECT_BYTES: u64 = 1024;
const VALUE_BYTES: u64 = 64;

/// The root of the file. It differs from the `gltf` crate's where that requires what the
/// specification does not: nodes in a scene, and a node as the target of a channel.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub accessors: Vec<json::Accessor>,
    pub animations: Vec<Animation>,
    pub buffers: Vec<json::Buffer>,
    pub buffer_views: Vec<json::buffer::View>,
    pub cameras: Vec<json::Camera>,
    pub extensions: json::extensions::root::Root,
    pub images: Vec<json::Image>,
    pub materials: Vec<json::Material>,
    pub meshes: Vec<json::Mesh>,
    pub nodes: Vec<json::Node>,
    pub samplers: Vec<json::texture::Sampler>,
    pub scene: usize,
    pub scenes: Vec<Scene>,
    pub skins: Vec<json::Skin>,
    pub textures: Vec<json::Texture>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Scene {
    pub name: Option<String>,
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Animation {
    pub name: Option<String>,
    pub channels: Vec<Channel>,
    pub samplers: Vec<json::animation::Sampler>,
}

#[derive(Deserialize)]
pub(super) struct Channel {
    pub sampler: usize,
    pub target: Target,
}

#[derive(Deserialize)]
pub(super) struct Target {
    pub node: Option<usize>,
    pub path: Checked<json::animation::Property>,
}

/// Read first, since another version or an extension may change the shape of the rest.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Header {
    asset: Option<Asset>,
    extensions_used: Vec<String>,
    extensions_required: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Asset {
    version: json::Value,
    min_version: Option<String>,
}

impl Document {
    pub fn parse(text: &str, job: &mut Job) -> Result<Self> {
        let census = Census::of(text);
        within(census.objects, "JSON objects", job.limits.objects, "objects")?;
        let bytes = text.len() as u64 + census.objects * OBJECT_BYTES + census.values * VALUE_BYTES;
        job.spend_with_scratch(bytes, text.len() as u64, "the JSON")?;
        let header: Header = deserialize::from_str(text).map_err(|error| json_error(error, text))?;
        header.check(job)?;
        deserialize::from_str(text).or_else(|_| {
            let text = with_plain_integers(text);
            deserialize::from_str(&text).map_err(|error| json_error(error, &text))
        })
    }
}

impl Header {
    fn check(self, job: &mut Job) -> Result<()> {
        let asset = self.asset.ok_or_else(|| invalid("this JSON is not glTF 2.0: it has no \"asset\""))?;
        let version = match asset.version {
            json::Value::String(version) => version,
            json::Value::Number(version) => version.to_string(),
            _ => {
                return Err(invalid("this JSON is not glTF 2.0: it has no \"asset.version\""));
            }
        };
        let too_new = asset.min_version.filter(|needed| needed != "2.0");
        if let Some(version) = too_new.or((version.split('.').next() != Some("2")).then_some(version)) {
            let version = quoted(&version);
            return Err(unsupported(format_args!("this is glTF {}; only glTF 2.0 is read", version.trim_matches('"'))));
        }

        let unknown = |name: &&String| !EXTENSIONS.contains(&name.as_str());
        let missing: Vec<_> =
            self.extensions_required.iter().filter(unknown).take(16).map(|name| quoted(name)).collect();
        if !missing.is_empty() {
            return Err(unsupported(format_args!(
                "it requires an extension that is not supported: {}; export it without",
                missing.join(", ")
            )));
        }
        for name in self.extensions_used.iter().filter(unknown) {
            job.warn(format_args!("the extension {} is not supported and is ignored", quoted(name)));
        }
        Ok(())
    }
}

fn json_error(error: json::Error, text: &str) -> ModelError {
    if error.is_eof() {
        return invalid(format_args!("the JSON is truncated at line {}", error.line()));
    }
    // The parser's message can quote a string of any length from the file.
    let message = error.to_string();
    let what = message.rsplit_once(" at line ").map_or(&*message, |(what, _)| what);
    let what = &what[..what.floor_char_boundary(300)];
    let (line, column) = (error.line(), error.column());
    let row = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let near = row[row.floor_char_boundary(column.saturating_sub(30))..row.floor_char_boundary(column + 15)].trim();
    invalid(format_args!("the JSON is not valid glTF at line {line}, column {column}, near {}: {what}", quoted(near)))
}

/// The value of a property that has a fixed set of them.
pub(super) fn known<T: Copy>(value: &Checked<T>, property: &str) -> Result<T> {
    match value {
        Checked::Valid(value) => Ok(*value),
        Checked::Invalid => Err(invalid(format_args!("its {property} is not one that glTF defines"))),
    }
}

/// Counts taken without allocating, to refuse a file before parsing it.
#[derive(Default)]
struct Census {
    objects: u64,
    values: u64,
}

impl Census {
    fn of(text: &str) -> Self {
        let mut census = Self::default();
        for stretch in outside_strings(text) {
            for byte in text[stretch].bytes() {
                match byte {
                    b'{' => census.objects += 1,
                    b',' => census.values += 1,
                    // A list starts with room for four values.
                    b'[' => census.values += 2,
                    _ => {}
                }
            }
        }
        census
    }
}

/// The stretches of JSON text between its strings.
fn outside_strings(text: &str) -> impl Iterator<Item = Range<usize>> {
    let next_quote = |from: usize| text.get(from..).and_then(|rest| rest.find('"')).map_or(text.len(), |at| from + at);
    let escaped = move |at: usize| text[..at].bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
    let mut start = 0;
    std::iter::from_fn(move || {
        let stretch = (start < text.len()).then(|| start..next_quote(start))?;
        let mut close = next_quote(stretch.end + 1);
        while close < text.len() && escaped(close) {
            close = next_quote(close + 1);
        }
        start = close + 1;
        Some(stretch)
    })
}

/// glTF allows an integer to be written as `3.0` or `1e2`, which the typed parser refuses.
fn with_plain_integers(text: &str) -> String {
    let in_number = |c: char| matches!(c, '0'..='9' | '.' | '-' | '+' | 'e' | 'E');
    let mut plain = String::with_capacity(text.len());
    let mut copied = 0;
    for stretch in outside_strings(text) {
        let mut at = stretch.start;
        for piece in text[stretch].split_inclusive(|c| !in_number(c)) {
            let token = piece.trim_end_matches(|c| !in_number(c));
            if token.contains(['.', 'e', 'E'])
                && let Ok(number) = token.parse::<f64>()
                && number == f64::from(number as u32)
            {
                plain += &text[copied..at];
                // Padded, so that a later error keeps its column.
                plain += &(number as u32).to_string();
                let digits = (number as u32).checked_ilog10().unwrap_or(0) as usize + 1;
                plain.extend(std::iter::repeat_n(' ', token.len().saturating_sub(digits)));
                copied = at + token.len();
            }
            at += piece.len();
        }
    }
    plain + &text[copied..]
}
