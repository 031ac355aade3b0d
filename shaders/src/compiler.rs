//! GLSL to SPIR-V, through shaderc. Each step adds the files that it read to `inputs`, even when it fails.

use std::cell::RefCell;

use shaderc::{CompilationArtifact, CompileOptions, OptimizationLevel};

use crate::error::{Error, Result};
use crate::includes::{Includes, Inputs, read_input};
use crate::recipe::Recipe;
use crate::{source, spirv};

#[derive(Debug)]
pub(crate) struct Compiler(shaderc::Compiler);

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Preprocessed,
    Unoptimised,
    Optimised,
}

impl Compiler {
    pub fn new() -> Result<Self> {
        let started = shaderc::Compiler::new();
        started.map(Self).map_err(|error| Error(format!("cannot start shaderc: {error}")))
    }

    /// Optimised little-endian SPIR-V with names but no source text or path, and the warnings.
    pub fn compile(&self, recipe: &Recipe, inputs: &mut Inputs) -> Result<(Vec<u8>, String)> {
        let module = self.run(recipe, Goal::Optimised, inputs)?;
        Ok((spirv::without_source(module.as_binary()), module.get_warning_messages()))
    }

    /// Every binding declared, even those that the optimiser drops: commenting out a line of GLSL
    /// should not stop the Rust that names its binding from compiling.
    pub fn bindings(&self, recipe: &Recipe, inputs: &mut Inputs) -> Result<Vec<(String, u32)>> {
        Ok(spirv::bindings(self.run(recipe, Goal::Unoptimised, inputs)?.as_binary()))
    }

    pub fn find_inputs(&self, recipe: &Recipe, inputs: &mut Inputs) -> Result<()> {
        self.run(recipe, Goal::Preprocessed, inputs).map(drop)
    }

    /// As [`Compiler::compile`], with `text` in place of the recipe's file.
    pub fn compile_text(&self, recipe: &Recipe, text: &str) -> Result<Vec<u8>> {
        if text.contains('\0') || recipe.source.to_string_lossy().contains('\0') {
            return Err(Error::in_file(&recipe.source, "it holds a zero byte"));
        }
        Ok(spirv::without_source(self.run_on(recipe, text, Goal::Optimised, &mut Inputs::new())?.as_binary()))
    }

    fn run(&self, recipe: &Recipe, goal: Goal, inputs: &mut Inputs) -> Result<CompilationArtifact> {
        self.run_on(recipe, &read_input(inputs, &recipe.source)?, goal, inputs)
    }

    fn run_on(&self, recipe: &Recipe, text: &str, goal: Goal, inputs: &mut Inputs) -> Result<CompilationArtifact> {
        let path = &recipe.source;
        let stage = source::stage(path).ok_or_else(|| Error::in_file(path, "expected a .vert, .frag or .comp file"))?;
        // Without one glslang may print thousands of lines, and editors empty a file to save it.
        if !source::has_version(text) {
            return Err(Error::at_line(path, 1, "expected `#version 460`, or another version"));
        }
        let includes = RefCell::new(Includes::new(recipe, inputs));
        let mut options = CompileOptions::new().map_err(|error| Error::in_file(path, error))?;
        options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_3 as u32);
        // For 1.6, glslang emits instructions that need features which a device must first enable.
        options.set_target_spirv(shaderc::SpirvVersion::V1_5);
        // The only way to have the optimiser keep names.
        options.set_generate_debug_info();
        if goal == Goal::Optimised {
            options.set_optimization_level(OptimizationLevel::Performance);
        }
        for (name, value) in &recipe.defines {
            options.add_macro_definition(name, Some(value));
        }
        options.set_include_callback(|name, kind, from, depth| includes.borrow_mut().resolve(name, kind, from, depth));
        let name = path.display().to_string();
        let compiled = match goal {
            Goal::Preprocessed => self.0.preprocess(text, &name, "main", Some(&options)),
            _ => self.0.compile_into_spirv(text, stage, &name, "main", Some(&options)),
        };
        compiled.map_err(|error| {
            let message = match error {
                shaderc::Error::CompilationError(_, message) => message,
                other => other.to_string(),
            };
            // An error in an include says nothing of the shader or variant that met it.
            let defines = recipe.defines.iter().map(|(name, value)| format!(" -D{name}={value}"));
            let defines: String = defines.collect();
            Error(format!("{}\n  while compiling {name}{defines}", message.trim_end()))
        })
    }
}
