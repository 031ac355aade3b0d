//! The one error type of Stagger.

use std::fmt;

use ash::vk;

/// A result with Stagger's [`Error`].
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// What went wrong, and in which pass, resource, feature or file.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<(ErrorKind, String)>);

/// The kinds of [`Error`] that a game may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no Vulkan loader, driver or layer that will do.
    NoDevice,
    /// The device cannot do what was asked.
    Unsupported,
    /// Host or device memory ran out. Later frames may succeed.
    OutOfMemory,
    /// The device is gone. Drop everything made from it and build a new one.
    DeviceLost,
    /// The window's surface is gone. Build a new swapchain.
    SurfaceLost,
    /// The API was used wrongly.
    Misuse,
    /// A shader is damaged, or disagrees with what is bound to it.
    Shader,
    /// A job or a pass panicked.
    Panic,
    /// Anything else, such as a game's own error.
    Other,
}

impl Error {
    /// An error of `kind`.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self(Box::new((kind, message.to_string())))
    }

    /// An error of kind [`ErrorKind::Other`]; also fits `map_err`.
    pub fn other(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Other, message)
    }

    /// An error of kind [`ErrorKind::Misuse`].
    pub fn misuse(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Misuse, message)
    }

    /// The kind, which [`Error::context`] leaves alone.
    pub fn kind(&self) -> ErrorKind {
        self.0.0
    }

    /// Puts where it happened in front of the message.
    #[cold]
    #[must_use]
    pub fn context(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind(), format_args!("{place}: {self}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.1)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} ({:?})", self.kind())
    }
}

impl std::error::Error for Error {}

impl From<vk::Result> for Error {
    fn from(result: vk::Result) -> Self {
        let kind = match result {
            vk::Result::ERROR_OUT_OF_HOST_MEMORY
            | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY
            | vk::Result::ERROR_TOO_MANY_OBJECTS
            | vk::Result::ERROR_MEMORY_MAP_FAILED => ErrorKind::OutOfMemory,
            vk::Result::ERROR_DEVICE_LOST => ErrorKind::DeviceLost,
            vk::Result::ERROR_SURFACE_LOST_KHR => ErrorKind::SurfaceLost,
            vk::Result::ERROR_FORMAT_NOT_SUPPORTED
            | vk::Result::ERROR_FEATURE_NOT_PRESENT
            | vk::Result::ERROR_EXTENSION_NOT_PRESENT => ErrorKind::Unsupported,
            _ => ErrorKind::Other,
        };
        Self::new(kind, format_args!("Vulkan returned {result:?}"))
    }
}

impl From<crate::ShaderError> for Error {
    fn from(error: crate::ShaderError) -> Self {
        Self::new(ErrorKind::Shader, error)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::other(error)
    }
}

/// Returns a misuse error with the formatted message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::misuse(format_args!($($message)+)));
        }
    };
}
pub(crate) use ensure;
