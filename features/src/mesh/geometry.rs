//! Geometry on the GPU, and its levels of detail.

use std::fmt;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use stagger_framework::{Buffer, Device, Error, Format, Result, VertexLayout, vk};

use crate::model::{Bounds, MeshData, Reach, Topology, UvSet};

pub(super) const MOST_LEVELS: usize = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    position: [f32; 3],
    normal: [i16; 4],
    tangent: [i16; 4],
    uvs: [[f32; 2]; 2],
    color: [u16; 4],
}

/// The vertices, and the index of each instance's object.
pub(super) static LAYOUTS: [VertexLayout; 2] = [
    VertexLayout::per_vertex(
        size_of::<Vertex>() as u32,
        &[
            (0, Format::R32G32B32_SFLOAT, 0),
            (1, Format::R16G16B16A16_SNORM, 12),
            (2, Format::R16G16B16A16_SNORM, 20),
            (3, Format::R32G32B32A32_SFLOAT, 28),
            (4, Format::R16G16B16A16_UNORM, 44),
        ],
    ),
    VertexLayout::per_instance(4, &[(6, Format::R32_UINT, 0)]),
];

/// Geometry on the GPU. Clones share it, and it lives as long as any clone or object does.
#[derive(Clone)]
pub struct Mesh(pub(super) Arc<Levels>);

pub(super) struct Levels {
    /// The finest first, each with the share of a view's height below which it is drawn.
    pub levels: Vec<(Arc<Geometry>, f32)>,
    /// The centre and radius around all of them.
    pub sphere: Vec4,
    /// What a pose needs, for the level that needs most.
    pub joints: usize,
    pub targets: usize,
}

pub(super) struct Geometry {
    pub number: u32,
    /// The vertices, then the indices.
    pub buffer: Buffer,
    pub first_index_byte: u64,
    pub index_type: vk::IndexType,
    pub indices: u32,
    pub vertices: u32,
    pub topology: Topology,
    pub has_normals: bool,
    pub joints: u32,
    pub targets: u32,
    /// The skin and morph targets, as `mesh.vert` reads them.
    pub deformation: Option<Buffer>,
    pub reach: Reach,
}

impl Mesh {
    pub(super) fn upload(device: &Device, data: &MeshData, number: u32) -> Result<Self> {
        if data.topology() == Topology::Triangles && data.normals().is_none() {
            return Self::upload(device, &data.clone().with_flat_normals(), number);
        }
        let deformation = Some(deformation(device, data)?).filter(|entries| !entries.is_empty());
        let vertices = data.positions().len();
        let mut bytes = Vec::with_capacity(vertices * size_of::<Vertex>() + size_of_val(data.indices()));
        (0..vertices).for_each(|index| bytes.extend_from_slice(bytemuck::bytes_of(&vertex(data, index))));
        let first_index_byte = bytes.len() as u64;
        let index_type = if vertices <= usize::from(u16::MAX) {
            bytes.extend(data.indices().iter().flat_map(|&index| (index as u16).to_ne_bytes()));
            vk::IndexType::UINT16
        } else {
            bytes.extend_from_slice(bytemuck::cast_slice(data.indices()));
            vk::IndexType::UINT32
        };
        let geometry = Geometry {
            number,
            buffer: device.create_buffer_with("mesh", &bytes)?,
            first_index_byte,
            index_type,
            indices: data.indices().len() as u32,
            vertices: vertices as u32,
            topology: data.topology(),
            has_normals: data.normals().is_some(),
            joints: data.joint_count() as u32,
            targets: data.morph_targets().len() as u32,
            deformation: deformation
                .map(|entries| device.create_buffer_with("mesh deformation", &entries))
                .transpose()?,
            reach: data.reach.clone(),
        };
        let center = data.bounds().center();
        // In double precision, where no square of a finite coordinate overflows.
        let distances = data.positions().iter().map(|position| position.as_dvec3().distance_squared(center.as_dvec3()));
        Ok(Self(Arc::new(Levels {
            sphere: center.extend(distances.fold(0.0, f64::max).sqrt() as f32),
            joints: data.joint_count(),
            targets: data.morph_targets().len(),
            levels: vec![(Arc::new(geometry), f32::INFINITY)],
        })))
    }

    /// This mesh with one more level of detail, which shares the geometry of both.
    ///
    /// `coarser` is drawn where the bounding sphere covers less than `share` of a camera's height.
    /// Fails past eight levels, if `share` is not below the last level's, or if `coarser` has levels itself.
    pub fn with_level(&self, coarser: &Mesh, share: f32) -> Result<Mesh> {
        let (own, other) = (&*self.0, &*coarser.0);
        let last = own.levels[own.levels.len() - 1].1;
        if !(share > 0.0 && share < last) {
            return Err(Error::misuse(format_args!(
                "a level of detail needs a share between 0 and {last}, not {share}"
            )));
        }
        if own.levels.len() == MOST_LEVELS || other.levels.len() > 1 {
            return Err(Error::misuse(format_args!(
                "a mesh takes up to {MOST_LEVELS} levels of detail, one at a time"
            )));
        }
        let center = own.sphere.truncate();
        Ok(Self(Arc::new(Levels {
            levels: own.levels.iter().cloned().chain([(other.levels[0].0.clone(), share)]).collect(),
            sphere: center.extend(own.sphere.w.max(center.distance(other.sphere.truncate()) + other.sphere.w)),
            joints: own.joints.max(other.joints),
            targets: own.targets.max(other.targets),
        })))
    }

    /// The box around its finest level, before morphing and skinning.
    pub fn bounds(&self) -> Bounds {
        self.0.levels[0].0.reach.deformed(&[], &[])
    }

    pub(super) fn deforms(&self) -> bool {
        self.0.joints + self.0.targets > 0
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mesh({} vertices, {} levels)", self.0.levels[0].0.vertices, self.0.levels.len())
    }
}

fn vertex(data: &MeshData, index: usize) -> Vertex {
    let signed = |value: Vec4| value.to_array().map(|part| (part * 32767.0).round() as i16);
    let color = data.colors().map_or(Vec4::ONE, |colors| colors[index]);
    Vertex {
        position: data.positions()[index].into(),
        normal: data.normals().map_or([0; 4], |normals| signed(normals[index].extend(0.0))),
        tangent: data.tangents().map_or([0; 4], |tangents| signed(tangents[index])),
        uvs: [UvSet::First, UvSet::Second].map(|set| data.uvs(set).map_or([0.0; 2], |uvs| uvs[index].into())),
        color: color.to_array().map(|part| (part * 65535.0).round() as u16),
    }
}

fn deformation(device: &Device, data: &MeshData) -> Result<Vec<Vec4>> {
    let (vertices, targets) = (data.positions().len(), data.morph_targets().len());
    let count = vertices.saturating_mul(targets * 3 + if data.joints().is_some() { 2 } else { 0 });
    let bytes = (count as u64).saturating_mul(size_of::<Vec4>() as u64);
    let refusal = |cause: fmt::Arguments<'_>| {
        Error::other(format_args!(
            "a mesh of {vertices} vertices and {targets} morph targets needs {bytes} bytes to deform, {cause}"
        ))
    };
    let most = device.adapter().properties.limits.max_storage_buffer_range;
    if bytes > most.into() {
        return Err(refusal(format_args!("over the device's maxStorageBufferRange of {most}")));
    }
    let mut entries = Vec::new();
    entries.try_reserve_exact(count).map_err(|_| refusal(format_args!("more than this process can get")))?;
    entries.extend(data.joints().into_iter().flatten().map(|joints| Vec4::from(joints.map(f32::from))));
    entries.extend(data.weights().into_iter().flatten());
    for offsets in data.morph_targets().iter().flat_map(|target| [&target.positions, &target.normals, &target.tangents])
    {
        let offset = |index| offsets.get(index).unwrap_or(&Vec3::ZERO).extend(0.0);
        entries.extend((0..data.positions().len()).map(offset));
    }
    Ok(entries)
}
