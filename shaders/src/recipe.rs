//! Everything but the files' text that decides what one shader compiles to.

use std::fmt;
use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::includes::Inputs;
use crate::source::hash;

/// As text it is the source's path, then a line for each define and include folder.
#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub source: PathBuf,
    pub defines: Vec<(String, String)>,
    pub include_folders: Vec<PathBuf>,
}

impl Recipe {
    /// The text that a shader carries: the recipe, then a line that identifies the files' contents.
    pub fn embedded(&self, inputs: &Inputs) -> String {
        let contents: Vec<_> = inputs.values().collect();
        format!("{self}\n#{:x}", hash(format!("{contents:?}")))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let malformed = || Error(format!("{text:?} is not the `recipe()` of a shader"));
        let mut lines = text.lines();
        let source = lines.next().ok_or_else(malformed)?.into();
        let (mut defines, mut include_folders) = (Vec::new(), Vec::new());
        for line in lines.filter(|line| !line.starts_with('#')) {
            if let Some(folder) = line.strip_prefix("-I") {
                include_folders.push(folder.into());
            } else {
                let define = line.strip_prefix("-D").and_then(|rest| rest.split_once('='));
                let (name, value) = define.ok_or_else(malformed)?;
                defines.push((name.to_owned(), value.to_owned()));
            }
        }
        // A bare path would compile, but without its variant's defines.
        if include_folders.is_empty() || text.contains('\0') {
            return Err(malformed());
        }
        Ok(Self { source, defines, include_folders })
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.source.display())?;
        for (name, value) in &self.defines {
            write!(f, "\n-D{name}={value}")?;
        }
        for folder in &self.include_folders {
            write!(f, "\n-I{}", folder.display())?;
        }
        Ok(())
    }
}
