//! GLSL files, and the pragmas that are ours to act on.

use std::fs;
use std::path::Path;

use shaderc::ShaderKind;

use crate::error::{Error, Result};

pub(crate) fn stage(path: &Path) -> Option<ShaderKind> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "vert" => Some(ShaderKind::Vertex),
        "frag" => Some(ShaderKind::Fragment),
        "comp" => Some(ShaderKind::Compute),
        _ => None,
    }
}

/// A file's text, without a byte-order mark and with plain line feeds.
pub(crate) fn read(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|error| Error::in_file(path, error))?;
    if bytes.contains(&0) {
        return Err(Error::in_file(path, "it is UTF-16 or binary; save it as UTF-8"));
    }
    // Lossy, because another encoding can only matter inside comments.
    let text = String::from_utf8_lossy(&bytes);
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
}

/// FNV-1a. `Shader::from_spirv` computes the same.
pub(crate) fn hash(bytes: impl AsRef<[u8]>) -> u64 {
    bytes
        .as_ref()
        .iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

pub(crate) fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The defines of each variant, starting with the plain shader's none.
pub(crate) fn variants(path: &Path, text: &str) -> Result<Vec<Vec<String>>> {
    let mut variants = vec![Vec::new()];
    for (line, pragma) in directives(text, "pragma") {
        let Some(list) = pragma.strip_prefix("variant") else {
            continue;
        };
        let list = list.trim().strip_prefix('(').and_then(|list| list.strip_suffix(')'));
        let names = list.unwrap_or_default().split(',').map(|name| name.trim().to_owned());
        let names: Vec<_> = names.collect();
        if !names.iter().all(|name| is_identifier(name)) {
            return Err(Error::at_line(path, line, "expected `#pragma variant(NAME, ...)`"));
        }
        if !variants.contains(&names) {
            variants.push(names);
        }
    }
    Ok(variants)
}

/// The text with its `#pragma once`, which glslang lacks, made an empty pragma; `None` without one.
pub(crate) fn without_pragma_once(text: &str) -> Option<String> {
    let (found, _) = directives(text, "pragma").into_iter().find(|(_, pragma)| pragma == "once")?;
    let lines = (1..).zip(text.lines()).map(|(number, line)| match number == found {
        true => line.replacen("once", "", 1) + "\n",
        false => format!("{line}\n"),
    });
    Some(lines.collect())
}

pub(crate) fn has_version(text: &str) -> bool {
    !directives(text, "version").is_empty()
}

/// The line number and the rest of each `#name` outside comments.
fn directives(text: &str, name: &str) -> Vec<(usize, String)> {
    let mut code = String::new();
    let mut rest = text;
    while let Some(slash) = rest.find('/') {
        code += &rest[..slash];
        rest = &rest[slash..];
        let length = if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").map_or(rest.len(), |end| end + 4)
        } else {
            code.push('/');
            1
        };
        code.extend(rest[..length].matches('\n'));
        rest = &rest[length..];
    }
    code += rest;
    let found = (1..).zip(code.lines()).filter_map(|(number, line)| {
        let directive = line.trim_start().strip_prefix('#')?.trim_start();
        Some((number, directive.strip_prefix(name)?.trim().to_owned()))
    });
    found.collect()
}
