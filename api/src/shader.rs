//! A SPIR-V module with a name.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::reflect::{self, Reflection};

/// One shader stage, as SPIR-V. Cloning allocates nothing.
///
/// `stagger-shaders` makes a `static` of each GLSL file at build time, and
/// [`from_spirv`](Self::from_spirv) takes the output of any other compiler.
///
/// ```no_run
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let blur = stagger_api::Shader::from_spirv("blur", &std::fs::read("blur.spv")?)?;
/// println!("{:?}", blur.reflect()?.workgroup_size);
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Shader {
    code: Code,
    id: u64,
    reflection: OnceLock<Result<Arc<Reflection>, ShaderError>>,
}

#[derive(Clone)]
enum Code {
    Embedded { name: &'static str, spirv: &'static [u8], source: Option<&'static str> },
    Loaded { name: Arc<str>, words: Arc<[u32]> },
}

impl Shader {
    /// A shader inside the program, for generated code. It is checked when first used.
    ///
    /// `id` must differ between modules that differ. `source` is the [`recipe`](Self::recipe).
    #[doc(hidden)]
    pub const fn embedded(name: &'static str, spirv: &'static [u8], id: u64, source: Option<&'static str>) -> Self {
        Self { code: Code::Embedded { name, spirv, source }, id, reflection: OnceLock::new() }
    }

    /// Reads a module of either byte order that has one entry point, of any name.
    ///
    /// Damage to the module's structure or interface is an error. Its arithmetic and control flow
    /// are not validated, so load only modules that you trust.
    pub fn from_spirv(name: impl AsRef<str>, spirv: &[u8]) -> Result<Self, ShaderError> {
        Self::load(name.as_ref(), spirv, None)
    }

    /// As [`from_spirv`](Self::from_spirv), for one entry point of a module that has several.
    pub fn from_spirv_entry_point(name: impl AsRef<str>, spirv: &[u8], entry_point: &str) -> Result<Self, ShaderError> {
        Self::load(name.as_ref(), spirv, Some(entry_point))
    }

    fn load(name: &str, spirv: &[u8], entry_point: Option<&str>) -> Result<Self, ShaderError> {
        let error = |cause| ShaderError::new(name, cause);
        let words = reflect::words(spirv).map_err(error)?;
        let reflection = reflect::reflect(&words, entry_point).map_err(error)?;
        // FNV-1a, as `stagger-shaders` computes it, so equal code has one id however it came.
        let bytes = words.iter().flat_map(|word| word.to_le_bytes());
        let id = (bytes.chain(entry_point.unwrap_or_default().bytes()))
            .fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        Ok(Self {
            code: Code::Loaded { name: name.into(), words: words.into() },
            id,
            reflection: OnceLock::from(Ok(Arc::new(reflection))),
        })
    }

    /// The name that errors and debuggers show.
    pub fn name(&self) -> &str {
        match &self.code {
            Code::Embedded { name, .. } => name,
            Code::Loaded { name, .. } => name,
        }
    }

    /// A hash of the code, computed beforehand.
    #[inline]
    pub fn id(&self) -> u64 {
        self.id
    }

    /// What `stagger_shaders::Watcher` needs to compile this shader again. Release builds have
    /// none unless their build script asks for it.
    #[doc(hidden)]
    pub fn recipe(&self) -> Option<&'static str> {
        match self.code {
            Code::Embedded { source, .. } => source,
            Code::Loaded { .. } => None,
        }
    }

    /// The GLSL file on the machine that built this shader, if it has a [`recipe`](Self::recipe).
    #[doc(hidden)]
    pub fn source_path(&self) -> Option<&'static str> {
        self.recipe()?.lines().next()
    }

    /// The module in this machine's byte order, as Vulkan takes it. Fails as
    /// [`reflect`](Self::reflect) does.
    pub fn words(&self) -> Result<Vec<u32>, ShaderError> {
        self.reflect()?;
        self.unchecked_words()
    }

    /// The shader's interface, worked out once. Fails if the module is damaged or unsupported.
    pub fn reflect(&self) -> Result<&Reflection, ShaderError> {
        let reflection = self.reflection.get_or_init(|| {
            reflect::reflect(&self.unchecked_words()?, None)
                .map(Arc::new)
                .map_err(|cause| ShaderError::new(self.name(), cause))
        });
        reflection.as_deref().map_err(Clone::clone)
    }

    fn unchecked_words(&self) -> Result<Vec<u32>, ShaderError> {
        match &self.code {
            Code::Embedded { name, spirv, .. } => reflect::words(spirv).map_err(|cause| ShaderError::new(name, cause)),
            Code::Loaded { words, .. } => Ok(words.to_vec()),
        }
    }
}

impl fmt::Debug for Shader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Shader({:?}, {:016x})", self.name(), self.id)
    }
}

/// A shader whose SPIR-V is damaged, or has an interface that Stagger cannot bind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShaderError {
    shader: Arc<str>,
    cause: Arc<str>,
}

impl ShaderError {
    fn new(shader: &str, cause: String) -> Self {
        Self { shader: shader.into(), cause: cause.into() }
    }

    /// The shader's name.
    pub fn shader(&self) -> &str {
        &self.shader
    }
}

impl fmt::Display for ShaderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "shader `{}`: {}", self.shader, self.cause)
    }
}

impl std::error::Error for ShaderError {}
