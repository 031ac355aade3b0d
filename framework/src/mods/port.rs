//! Ports: the names by which passes find their images and buffers.

use std::fmt;
use std::marker::PhantomData;

use stagger_api::{Format, ImageDesc};

use crate::{BufferHandle, ImageHandle};

/// The name of an image or a buffer in a slot, with what its user requires of it.
///
/// Ports of one name are one resource, so a mod puts its own name in front of those that it creates.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Port<H>(pub(super) PortInfo, PhantomData<H>);

/// A port that a pass only reads, and gets as `&H`.
#[derive(Clone, Copy, Debug)]
pub struct Reads<H>(pub(super) PortInfo, PhantomData<H>);

/// A port that a pass modifies or creates, and gets as `&mut H`.
///
/// The pass writes to the handle, or assigns another of the same format, size and sample count.
#[derive(Clone, Copy, Debug)]
pub struct Writes<H>(pub(super) PortInfo, PhantomData<H>);

impl Port<ImageHandle> {
    /// An image of any format and sample count.
    pub const fn image(name: &'static str) -> Self {
        Self(PortInfo::new(name, Kind::Image), PhantomData)
    }

    /// Requires this format.
    pub const fn format(mut self, format: Format) -> Self {
        self.0.format = Some(format);
        self
    }

    /// Requires this sample count.
    pub const fn samples(mut self, count: u32) -> Self {
        self.0.samples = Some(count);
        self
    }

    /// As [`Port::read`], but where nothing provides the image, the pass gets one texel of `value`.
    pub const fn read_or(mut self, value: [f32; 4]) -> Reads<ImageHandle> {
        self.0.default = Some(Fallback::Texel(value));
        self.read()
    }
}

impl Port<BufferHandle> {
    /// A buffer of any size.
    pub const fn buffer(name: &'static str) -> Self {
        Self(PortInfo::new(name, Kind::Buffer), PhantomData)
    }

    /// As [`Port::read`], but where nothing provides the buffer, the pass gets `size` bytes of a repeated word.
    pub const fn read_or(mut self, size: u64, word: u32) -> Reads<BufferHandle> {
        self.0.default = Some(Fallback::Words(size, word));
        self.read()
    }
}

impl<H> Port<H> {
    /// In a slot's contract: passes must write this very resource, as they must a window, and cannot assign another.
    pub const fn in_place(mut self) -> Self {
        self.0.in_place = true;
        self
    }

    /// The pass reads it, after every pass that modifies it, except those that need this pass first.
    pub const fn read(self) -> Reads<H> {
        Reads(self.0, PhantomData)
    }

    /// The pass changes it, as one link in a chain.
    pub const fn modify(self) -> Writes<H> {
        Writes(PortInfo { mode: Mode::Modify, ..self.0 }, PhantomData)
    }

    /// The pass is the first to write it. Unless it is one of the slot's ports, the pass's `configure` describes it.
    pub const fn create(self) -> Writes<H> {
        Writes(PortInfo { mode: Mode::Create, ..self.0 }, PhantomData)
    }
}

/// What a [`Port`] stands for: an [`ImageHandle`] or a [`BufferHandle`].
pub trait PortKind: Copy + Send + Sync + Convert + 'static {
    /// What describes one: an [`ImageDesc`], or a size in bytes.
    type Desc: Copy + Into<Desc> + TryFrom<Desc>;
}

impl PortKind for ImageHandle {
    type Desc = ImageDesc;
}

impl PortKind for BufferHandle {
    type Desc = u64;
}

/// Not exported, which seals [`PortKind`].
pub trait Convert {
    fn erase(&self) -> Value;
    fn within(value: &mut Value) -> Option<&mut Self>;
}

macro_rules! kind {
    ($variant:ident, $handle:ty, $desc:ty) => {
        impl Convert for $handle {
            fn erase(&self) -> Value {
                Value::$variant(*self)
            }

            fn within(value: &mut Value) -> Option<&mut Self> {
                if let Value::$variant(handle) = value { Some(handle) } else { None }
            }
        }

        impl From<$desc> for Desc {
            fn from(desc: $desc) -> Self {
                Self::$variant(desc)
            }
        }

        impl TryFrom<Desc> for $desc {
            type Error = ();

            fn try_from(desc: Desc) -> Result<Self, ()> {
                if let Desc::$variant(desc) = desc { Ok(desc) } else { Err(()) }
            }
        }
    };
}

kind!(Image, ImageHandle, ImageDesc);
kind!(Buffer, BufferHandle, u64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PortInfo {
    pub(super) name: &'static str,
    pub(super) kind: Kind,
    pub(super) mode: Mode,
    pub(super) format: Option<Format>,
    pub(super) samples: Option<u32>,
    pub(super) in_place: bool,
    pub(super) default: Option<Fallback>,
}

impl PortInfo {
    const fn new(name: &'static str, kind: Kind) -> Self {
        Self { name, kind, mode: Mode::Read, format: None, samples: None, in_place: false, default: None }
    }

    /// How a resource of this format and sample count, where they are known, falls short.
    pub(super) fn objection(&self, format: Option<Format>, samples: Option<u32>) -> Option<String> {
        let name = self.name;
        match (self.format.zip(format), self.samples.zip(samples)) {
            (Some((wanted, is)), _) if wanted != is => Some(format!("needs `{name}` as {wanted:?}, but it is {is:?}")),
            (_, Some((wanted, is))) if wanted != is => {
                Some(format!("needs `{name}` with a sample count of {wanted}, but it has {is}"))
            }
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Image,
    Buffer,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Image { "an image" } else { "a buffer" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mode {
    Read,
    Modify,
    Create,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["read", "modify", "create"][*self as usize])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fallback {
    Texel([f32; 4]),
    Words(u64, u32),
}

/// A handle of either kind.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    Unset,
    Image(ImageHandle),
    Buffer(BufferHandle),
}

impl Value {
    /// Without what changes from frame to frame: the clear value, and how much of it a render scale uses.
    pub(super) fn desc(&self) -> Desc {
        match self {
            Self::Image(image) if image.desc().render_scale().is_some() => {
                Desc::Image(steady(image.desc()).with_size(image.size()))
            }
            Self::Image(image) => Desc::Image(image.desc().shape().with_size(image.area().size)),
            Self::Buffer(buffer) => Desc::Buffer(buffer.size()),
            Self::Unset => Desc::Buffer(0),
        }
    }
}

pub(super) fn steady(desc: ImageDesc) -> ImageDesc {
    desc.render_scale().map_or(desc.shape(), |_| desc.shape().with_render_scale(1.0))
}

/// A description of either kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Desc {
    Image(ImageDesc),
    Buffer(u64),
}

impl Desc {
    /// Whether passes that were configured for `promised` can use this in its place.
    pub(super) fn fulfils(&self, promised: &Self) -> bool {
        let terms = |desc: &ImageDesc| (desc.format(), desc.size(), desc.depth(), desc.samples(), desc.layers());
        match (self, promised) {
            (Self::Image(own), Self::Image(promised)) => terms(own) == terms(promised) && own.mips() >= promised.mips(),
            _ => self == promised,
        }
    }
}

impl fmt::Display for Desc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let desc = match self {
            Self::Image(desc) => desc,
            Self::Buffer(size) => return write!(f, "{size} bytes"),
        };
        write!(f, "{} {:?}", desc.size(), desc.format())?;
        [(desc.samples(), "samples"), (desc.depth(), "slices"), (desc.layers(), "layers"), (desc.mips(), "mips")]
            .iter()
            .filter(|(count, _)| *count != 1)
            .try_for_each(|(count, what)| write!(f, ", {count} {what}"))
    }
}
