//! The software drivers that tests run on.

use std::{fmt, panic};

/// A software Vulkan driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Driver {
    /// Google's SwiftShader, as shipped with Chromium.
    SwiftShader,
    /// Mesa's lavapipe. Older releases have no headless surface.
    Lavapipe,
}

impl Driver {
    /// Every driver.
    pub const ALL: &[Self] = &[Self::SwiftShader, Self::Lavapipe];

    /// A part of the adapter's name, in lower case.
    pub(crate) fn adapter(self) -> &'static str {
        match self {
            Self::SwiftShader => "swiftshader",
            Self::Lavapipe => "llvmpipe",
        }
    }

    /// Matches the file name of the driver's manifest.
    pub(crate) fn manifest_pattern(self) -> &'static str {
        match self {
            Self::SwiftShader => "*swiftshader*",
            Self::Lavapipe => "*lvp*",
        }
    }
}

impl fmt::Display for Driver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SwiftShader => "SwiftShader",
            Self::Lavapipe => "lavapipe",
        })
    }
}

/// Runs `test` once for each driver. A failure says which driver it was on.
#[track_caller]
pub fn on_each_driver(mut test: impl FnMut(Driver)) {
    for &driver in Driver::ALL {
        if let Err(cause) = panic::catch_unwind(panic::AssertUnwindSafe(|| test(driver))) {
            let text = cause.downcast_ref::<String>().map(String::as_str);
            match text.or(cause.downcast_ref::<&str>().copied()) {
                Some(text) => panic!("on {driver}: {text}"),
                None => panic::resume_unwind(cause),
            }
        }
    }
}
