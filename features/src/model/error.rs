use std::fmt;
use std::path::{Path, PathBuf};

pub(super) type Result<T, E = ModelError> = std::result::Result<T, E>;

/// Why model data was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelErrorKind {
    /// The data is damaged or breaks a rule of its format.
    Invalid,
    /// The data needs a version, an extension or a kind of URI that is not read.
    Unsupported,
    /// The data is past a limit, or there is no memory for it.
    Limit,
    /// A file could not be read.
    Io,
    /// A URI leads out of the asset's folder, and the loader was told to stay inside it.
    OutsideFolder,
}

/// Model data that was refused. The message names the file, the place in it and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModelError {
    kind: ModelErrorKind,
    pub(super) file: Option<PathBuf>,
    cause: String,
}

impl ModelError {
    pub(super) fn new(kind: ModelErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, file: None, cause: cause.to_string() }
    }

    /// Puts the place where it happened in front of the cause.
    pub(super) fn at(mut self, place: impl fmt::Display) -> Self {
        self.cause = format!("{place}: {}", self.cause);
        self
    }

    /// The class of the cause.
    pub fn kind(&self) -> ModelErrorKind {
        self.kind
    }

    /// The model's file, if it was loaded from one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for ModelError {}

pub(super) fn invalid(cause: impl fmt::Display) -> ModelError {
    ModelError::new(ModelErrorKind::Invalid, cause)
}

/// Returns an [`Invalid`](ModelErrorKind::Invalid) error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::model::error::invalid(format_args!($($message)+)));
        }
    };
}
pub(super) use ensure;

/// Looks up an index that came from outside.
pub(super) fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    items.get(index).ok_or_else(|| invalid(format_args!("{what} {index} is out of range (there are {})", items.len())))
}

impl From<ModelError> for stagger_framework::Error {
    fn from(error: ModelError) -> Self {
        Self::other(error)
    }
}
