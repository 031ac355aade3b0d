//! Samplers, asked for by description.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::device::Core;
use crate::frame::Garbage;
use crate::{Device, Error, ErrorKind, Result};

/// How a shader samples an image. The device makes one sampler for each description it sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct SamplerDesc {
    // Vulkan's values as bytes: a description is hashed at every binding.
    magnify: u8,
    minify: u8,
    mips: Option<u8>,
    address: [u8; 2],
    anisotropy: u8,
    compare: bool,
}

impl SamplerDesc {
    /// Trilinear, clamped to the edge.
    pub const LINEAR: Self = Self::filtering(vk::Filter::LINEAR, vk::SamplerMipmapMode::LINEAR);
    /// The nearest texel of the nearest mip, clamped to the edge.
    pub const NEAREST: Self = Self::filtering(vk::Filter::NEAREST, vk::SamplerMipmapMode::NEAREST);
    /// For shadow samplers: gives 1 where the reference is at least as near as the reversed depth.
    pub const SHADOW: Self = Self { compare: true, ..Self::LINEAR.with_mips(None) };

    const fn filtering(filter: vk::Filter, mips: vk::SamplerMipmapMode) -> Self {
        let (filter, clamp) = (filter.as_raw() as u8, vk::SamplerAddressMode::CLAMP_TO_EDGE.as_raw() as u8);
        Self {
            magnify: filter,
            minify: filter,
            mips: Some(mips.as_raw() as u8),
            address: [clamp; 2],
            anisotropy: 1,
            compare: false,
        }
    }

    /// With these filters, each `NEAREST` or `LINEAR`.
    pub const fn with_filters(self, magnify: vk::Filter, minify: vk::Filter) -> Self {
        Self { magnify: (magnify.as_raw() != 0) as u8, minify: (minify.as_raw() != 0) as u8, ..self }
    }

    /// With this way of choosing between mips; `None` uses only the first.
    pub const fn with_mips(self, mode: Option<vk::SamplerMipmapMode>) -> Self {
        let mips = match mode {
            Some(mode) => Some(mode.as_raw() as u8),
            None => None,
        };
        Self { mips, ..self }
    }

    /// With these address modes; the third axis follows the second. The border is transparent black.
    pub const fn with_address(self, u: vk::SamplerAddressMode, v: vk::SamplerAddressMode) -> Self {
        Self { address: [u.as_raw() as u8, v.as_raw() as u8], ..self }
    }

    /// Repeating on every axis.
    pub const fn repeating(self) -> Self {
        self.with_address(vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::REPEAT)
    }

    /// With up to `samples` of anisotropic filtering, as far as the device has it.
    pub const fn with_anisotropy(self, samples: u8) -> Self {
        Self { anisotropy: samples, ..self }
    }

    /// For a format that the device cannot filter. Comparisons are filtered on every device.
    pub(crate) fn unfiltered(self) -> Self {
        if self.compare {
            self
        } else {
            Self { magnify: 0, minify: 0, mips: self.mips.map(|_| 0), anisotropy: 1, ..self }
        }
    }

    fn create(self, core: &Core) -> Result<vk::Sampler> {
        let mirrors_once = core.adapter.features.v12.sampler_mirror_clamp_to_edge == vk::TRUE;
        if self.address.iter().any(|mode| *mode > 3 + u8::from(mirrors_once)) || self.mips > Some(1) {
            return Err(Error::new(ErrorKind::Unsupported, format_args!("the device lacks a mode of {self:?}")));
        }
        let [u, v] = self.address.map(|mode| vk::SamplerAddressMode::from_raw(mode.into()));
        let anisotropic = self.anisotropy > 1 && core.adapter.features.core.sampler_anisotropy == vk::TRUE;
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(vk::Filter::from_raw(self.magnify.into()))
            .min_filter(vk::Filter::from_raw(self.minify.into()))
            .mipmap_mode(vk::SamplerMipmapMode::from_raw(self.mips.unwrap_or(0).into()))
            // A quarter keeps to mip 0 and still tells minifying from magnifying.
            .max_lod(if self.mips.is_some() { vk::LOD_CLAMP_NONE } else { 0.25 })
            .address_mode_u(u)
            .address_mode_v(v)
            .address_mode_w(v)
            .anisotropy_enable(anisotropic)
            .max_anisotropy(f32::from(self.anisotropy).min(core.limits().max_sampler_anisotropy))
            .compare_enable(self.compare)
            .compare_op(vk::CompareOp::GREATER_OR_EQUAL);
        // SAFETY: the description is complete and within the device's limits.
        let raw = unsafe { core.raw.create_sampler(&info, None) }?;
        core.set_name(raw, &format!("{self:?}"));
        Ok(raw)
    }
}

#[derive(Default)]
pub(crate) struct Samplers(Mutex<FxHashMap<SamplerDesc, Owned>>);

struct Owned(Arc<Core>, vk::Sampler);

impl Drop for Owned {
    fn drop(&mut self) {
        self.0.bury(Garbage::Sampler(self.1));
    }
}

impl Device {
    /// The raw sampler for a description, which lives as long as the device.
    pub fn raw_sampler(&self, desc: SamplerDesc) -> Result<vk::Sampler> {
        let mut samplers = self.0.samplers.0.lock();
        if let Some(Owned(_, raw)) = samplers.get(&desc) {
            return Ok(*raw);
        }
        let raw = desc.create(self.core())?;
        samplers.insert(desc, Owned(self.core().clone(), raw));
        Ok(raw)
    }
}
