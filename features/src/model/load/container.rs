use crate::model::error::{Result, ensure, invalid};
use crate::model::{ModelError, ModelErrorKind};

/// The JSON of a `.gltf` or `.glb` file, and the binary chunk of the latter.
pub(super) struct Container<'a> {
    pub json: &'a str,
    pub binary: Option<&'a [u8]>,
}

pub(super) fn unsupported(cause: impl std::fmt::Display) -> ModelError {
    ModelError::new(ModelErrorKind::Unsupported, cause)
}

impl<'a> Container<'a> {
    pub fn split(bytes: &'a [u8]) -> Result<Self> {
        ensure!(!bytes.is_empty(), "the file is empty");
        if !bytes.starts_with(b"glTF") {
            return Ok(Self { json: text(bytes)?, binary: None });
        }
        let (version, length) = (word(bytes, 4)?, word(bytes, 8)?);
        if version != 2 {
            return Err(unsupported(format_args!("this is binary glTF {version}.0; only glTF 2.0 is read")));
        }
        ensure!(length <= bytes.len(), "the file is truncated: it has {} of its {length} bytes", bytes.len());

        let (mut json, mut binary) = (None, None);
        let mut rest = bytes.get(12..length).unwrap_or_default();
        while rest.len() >= 8 {
            let (length, body) = (word(rest, 0)?, &rest[8..]);
            ensure!(length <= body.len(), "a chunk is truncated: it has {} of its {length} bytes", body.len());
            match &rest[4..8] {
                b"JSON" => json = json.or(Some(&body[..length])),
                b"BIN\0" => binary = binary.or(Some(&body[..length])),
                // The specification has readers skip chunks that they do not know.
                _ => {}
            }
            rest = &body[length..];
        }
        Ok(Self { json: text(json.ok_or_else(|| invalid("the GLB file has no JSON chunk"))?)?, binary })
    }
}

fn word(bytes: &[u8], at: usize) -> Result<usize> {
    let word = bytes.get(at..).and_then(<[u8]>::first_chunk);
    word.map(|&word| u32::from_le_bytes(word) as usize).ok_or_else(|| invalid("the GLB header is truncated"))
}

fn text(bytes: &[u8]) -> Result<&str> {
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 0, 0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..] = bytes {
        return Err(unsupported("the text is UTF-16 or UTF-32; save it as UTF-8, as glTF requires"));
    }
    let mut bytes = bytes;
    while let Some(rest) = bytes.strip_prefix("\u{feff}".as_bytes()) {
        bytes = rest;
    }
    ensure!(!bytes.trim_ascii().is_empty(), "the file is empty");
    ensure!(!bytes.starts_with(b"version https://git-lfs"), "this is a Git LFS pointer; run `git lfs pull`");
    let start = bytes.trim_ascii_start();
    ensure!(
        start.starts_with(b"{"),
        "this is not glTF: it starts with \"{}\", not with JSON or a GLB header",
        start[..start.len().min(12)].escape_ascii()
    );
    let text = str::from_utf8(bytes).map_err(|error| {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        invalid(format_args!("line {line} is not UTF-8; save the file as UTF-8, as glTF requires"))
    })?;
    // Some exporters pad the JSON chunk with zeros instead of spaces.
    Ok(text.trim_end_matches('\0'))
}
