//! Keeps each compiled shader beside a record of what it was made from.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::compiler::Compiler;
use crate::error::{Error, Result};
use crate::includes::{Inputs, current_hash};
use crate::recipe::Recipe;
use crate::source::hash;

/// The code that decides what a recipe compiles to. A change to it outdates every record.
const COMPILER_CODE: [&str; 4] =
    [include_str!("compiler.rs"), include_str!("includes.rs"), include_str!("source.rs"), include_str!("spirv.rs")];

/// What is known of the SPIR-V in one file.
#[derive(Default)]
pub(crate) struct Record {
    pub id: u64,
    pub bindings: Vec<(String, u32)>,
    pub inputs: Inputs,
    pub warnings: Vec<String>,
}

impl Record {
    /// The record of `file`, if compiling `recipe` would only write the same again.
    pub fn current(file: &Path, recipe: &Recipe) -> Option<Self> {
        let mut record = Self { id: hash(fs::read(file).ok()?), ..Self::default() };
        let text = fs::read_to_string(file.with_extension("record")).ok()?;
        let (found_seal, body) = text.split_once('\n')?;
        if found_seal != seal(recipe, record.id, body) {
            return None;
        }
        for line in body.lines() {
            let (kind, rest) = line.split_once(' ')?;
            let (value, name) = rest.split_once(' ')?;
            match kind {
                "binding" => record.bindings.push((name.to_owned(), value.parse().ok()?)),
                "input" => drop(record.inputs.insert(name.into(), value.parse().ok())),
                _ => record.warnings.push(name.to_owned()),
            }
        }
        let unchanged = record.inputs.iter().all(|(path, &hash)| current_hash(path) == hash);
        unchanged.then_some(record)
    }

    /// Compiles `recipe` into `file`.
    pub fn make(compiler: &Compiler, file: &Path, recipe: &Recipe) -> Result<Self> {
        let mut inputs = Inputs::new();
        let bindings = compiler.bindings(recipe, &mut inputs)?;
        let (spirv, warnings) = compiler.compile(recipe, &mut inputs)?;
        let warnings = warnings.lines().map(str::to_owned).collect();
        let record = Self { id: hash(&spirv), bindings, inputs, warnings };
        let body = record.body();
        let text = format!("{}\n{body}", seal(recipe, record.id, &body));
        write_if_changed(file, &spirv)?;
        write_if_changed(&file.with_extension("record"), text.as_bytes())?;
        Ok(record)
    }

    fn body(&self) -> String {
        let mut body = String::new();
        for (name, number) in &self.bindings {
            _ = writeln!(body, "binding {number} {name}");
        }
        for (path, hash) in &self.inputs {
            let hash = hash.map_or("absent".to_owned(), |hash| hash.to_string());
            _ = writeln!(body, "input {hash} {}", path.display());
        }
        for warning in &self.warnings {
            _ = writeln!(body, "warning - {warning}");
        }
        body
    }
}

/// Covers the record's own text and the SPIR-V, so a build that was interrupted leaves nothing usable.
fn seal(recipe: &Recipe, id: u64, body: &str) -> String {
    let code = COMPILER_CODE.map(hash);
    hash(format!("{code:?}\n{recipe}\n{id}\n{body}")).to_string()
}

pub(crate) fn write_if_changed(path: &Path, bytes: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    fs::write(path, bytes).map_err(|error| Error::in_file(path, error))
}
