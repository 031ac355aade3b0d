//! What the graph means: the contents that each use sees when passes run in declaration order.

use super::Violation;
use super::memory::cells_of;
use crate::graph::plan::{Effect, Structure, Use};

/// The contents of a subresource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    /// Undefined, for this reason.
    Lost(&'static str),
    /// Those of an external image that has never had a layout. Anything will do in their place.
    Unspecified,
    /// As the frame found them.
    Initial,
    /// The clear value of this use, fresh from a load operation.
    Cleared(u32),
    /// As this pass left them.
    Written(u32),
}

impl Version {
    pub fn is_lost(&self) -> bool {
        matches!(self, Self::Lost(_))
    }

    /// Fails unless `found` is this version, or this version is nothing in particular.
    pub fn demand(self, found: Self, who: &str, (mip, layer): (u16, u16)) -> Result<(), Violation> {
        if self == found || matches!(self, Self::Lost(_) | Self::Unspecified) {
            return Ok(());
        }
        let found_text = match found {
            Self::Lost(reason) => format!("undefined contents: {reason}"),
            Self::Unspecified | Self::Initial => "the contents from before the frame".to_owned(),
            Self::Cleared(_) => "a clear value".to_owned(),
            Self::Written(_) => "the result of another pass".to_owned(),
        };
        let wanted_text = match self {
            Self::Written(_) => "the result of the last pass declared to write it",
            Self::Cleared(_) => "its own clear value",
            _ => "the contents from before the frame",
        };
        let mut violation =
            Violation::new(format!("{who} needs {wanted_text} in mip {mip}, layer {layer}, but finds {found_text}"));
        for version in [self, found] {
            if let Self::Written(pass) = version {
                violation = violation.pass(pass);
            }
        }
        Err(violation)
    }
}

/// The outcome of running every declared pass in order.
pub(super) struct Declared {
    /// Per use, where its cells start in `seen`.
    starts: Vec<usize>,
    seen: Vec<Version>,
    /// Per resource and cell, the contents after the last pass.
    pub finals: Vec<Vec<Version>>,
}

impl Declared {
    pub fn run(structure: &Structure, mut contents: Vec<Vec<Version>>) -> Self {
        let (mut starts, mut seen) = (vec![0; structure.uses.len()], Vec::new());
        for (pass, node) in structure.passes.iter().enumerate() {
            for index in node.uses.clone() {
                let used = &structure.uses[index as usize];
                let resource = used.resource as usize;
                starts[index as usize] = seen.len();
                for cell in cells_of(used.range, structure.resources[resource].layers) {
                    let version = &mut contents[resource][cell];
                    seen.push(*version);
                    if used.effect != Effect::Read {
                        *version = Version::Written(pass as u32);
                    }
                }
            }
        }
        Self { starts, seen, finals: contents }
    }

    /// What a use finds in each cell of its range.
    pub fn seen_by(&self, index: u32, used: &Use) -> &[Version] {
        &self.seen[self.starts[index as usize]..][..usize::from(used.range.mips) * usize::from(used.range.layers)]
    }
}
