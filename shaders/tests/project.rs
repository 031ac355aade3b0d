use std::fs;
use std::path::{Path, PathBuf};

use stagger_api::Shader;
use stagger_shaders::{Build, Built, Error};

/// A game's `shaders` folder and build output, removed when the test ends.
pub struct Project(pub PathBuf);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let name = format!("shaders é {:x}", fastrand::u64(..));
        let project = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
        fs::create_dir_all(project.path("")).unwrap();
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join("shaders").join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn build_with(&self, options: Build) -> Result<Built, Error> {
        options.folder(self.path("")).compile_into(self.0.join("out"))
    }

    /// The names of the shaders that had to be compiled.
    pub fn build(&self) -> Vec<String> {
        self.build_with(Build::new()).unwrap().compiled
    }

    pub fn error(&self) -> String {
        self.build_with(Build::new()).unwrap_err().to_string()
    }

    pub fn module(&self) -> String {
        fs::read_to_string(self.0.join("out/shaders.rs")).unwrap()
    }

    pub fn spirv(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.join(format!("out/spirv/{name}.spv"))).unwrap()
    }

    pub fn width(&self, name: &str) -> u32 {
        width(&self.spirv(name))
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).unwrap();
    }
}

/// A compute shader whose workgroup is `WIDTH` wide, which shows what the preprocessor did.
pub fn sized(preamble: &str) -> String {
    format!("#version 460\n{preamble}\nlayout(local_size_x = WIDTH) in;\nvoid main() {{}}\n")
}

pub fn width(spirv: &[u8]) -> u32 {
    Shader::from_spirv("test", spirv).unwrap().reflect().unwrap().workgroup_size[0]
}
