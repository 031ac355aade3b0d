use glam::{Vec2, Vec3, Vec4};
use gltf::json::accessor::Type;
use gltf::json::mesh::Mode;

use super::accessor::Accessor;
use super::limits::total;
use crate::model::error::{Result, ensure};
use crate::model::mesh::check_indices;
use crate::model::{MeshData, MorphTarget, Topology, UvSet};

/// What MikkTSpace and the splitting of vertices hold for each index while they run.
const TANGENT_SCRATCH_BYTES: u64 = 256;
/// Uploading lays out three offsets for each vertex of a morph target, whichever the file has.
const UPLOADED_TARGET_BYTES: usize = 48;

/// Everything that decides a primitive's geometry, with accessors by index. Equal sources are read once.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Sources {
    pub mode: u32,
    pub indices: Option<usize>,
    pub positions: usize,
    pub normals: Option<usize>,
    pub tangents: Option<usize>,
    pub uvs: [Option<usize>; 2],
    pub colors: Option<usize>,
    /// Joints and weights, four to a set.
    pub influences: Vec<(usize, usize)>,
    /// Offsets of positions, normals and tangents.
    pub targets: Vec<[Option<usize>; 3]>,
    pub normal_map: Option<UvSet>,
}

/// A primitive whose accessors fit together and whose cost is known, before any of it is read.
pub(super) struct Geometry<'a> {
    mode: Mode,
    indices: Option<Accessor<'a>>,
    positions: Accessor<'a>,
    normals: Option<Accessor<'a>>,
    tangents: Option<Accessor<'a>>,
    uvs: [Option<Accessor<'a>>; 2],
    colors: Option<Accessor<'a>>,
    influences: Vec<(Accessor<'a>, Accessor<'a>)>,
    targets: Vec<[Option<Accessor<'a>>; 3]>,
    generate_tangents: Option<UvSet>,
}

impl<'a> Geometry<'a> {
    /// `None` if there is not one whole point, line or triangle.
    pub fn plan(sources: &Sources, mode: Mode, all: &[Accessor<'a>]) -> Result<Option<Self>> {
        let positions = Accessor::get(all, sources.positions, "POSITION", &[Type::Vec3])?;
        let required = |index, name: &str, shapes: &[Type]| -> Result<Accessor<'a>> {
            let accessor = Accessor::get(all, index, name, shapes)?;
            let (count, vertices) = (accessor.count, positions.count);
            ensure!(count == vertices, "{name}: accessor {index} has {count} elements for {vertices} vertices");
            Ok(accessor)
        };
        let optional =
            |index: Option<usize>, name, shapes: &[Type]| index.map(|index| required(index, name, shapes)).transpose();
        let uvs = |set: usize| optional(sources.uvs[set], "TEXCOORD", &[Type::Vec2]);
        let offsets = |index| optional(index, "a morph target", &[Type::Vec3]);

        let normals = optional(sources.normals, "NORMAL", &[Type::Vec3])?;
        // The specification has tangents ignored where normals are absent.
        let tangents = optional(sources.tangents, "TANGENT", &[Type::Vec4, Type::Vec3])?.filter(|_| normals.is_some());
        let geometry = Self {
            mode,
            indices: sources.indices.map(|index| Accessor::get(all, index, "indices", &[Type::Scalar])).transpose()?,
            positions,
            normals,
            tangents,
            uvs: [uvs(0)?, uvs(1)?],
            colors: optional(sources.colors, "COLOR_0", &[Type::Vec4, Type::Vec3])?.map(Accessor::normalized),
            influences: (sources.influences.iter())
                .map(|&(joints, weights)| {
                    let weights = required(weights, "WEIGHTS", &[Type::Vec4])?.normalized();
                    Ok((required(joints, "JOINTS", &[Type::Vec4])?, weights))
                })
                .collect::<Result<_>>()?,
            targets: (sources.targets.iter())
                .map(|&[position, normal, tangent]| {
                    Ok([offsets(position)?, normals.and(offsets(normal)?), tangents.and(offsets(tangent)?)])
                })
                .collect::<Result<_>>()?,
            generate_tangents: sources.normal_map.filter(|_| tangents.is_none()),
        };
        Ok((geometry.list_length() > 0).then_some(geometry))
    }

    fn topology(&self) -> Topology {
        match self.mode {
            Mode::Points => Topology::Points,
            Mode::Lines | Mode::LineLoop | Mode::LineStrip => Topology::Lines,
            Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => Topology::Triangles,
        }
    }

    fn index_count(&self) -> usize {
        self.indices.unwrap_or(self.positions).count
    }

    /// The number of indices once loops, strips and fans are lists.
    fn list_length(&self) -> u64 {
        let count = self.index_count() as u64;
        match self.mode {
            Mode::Points => count,
            Mode::Lines => count / 2 * 2,
            Mode::LineLoop if count > 1 => count * 2,
            Mode::LineLoop | Mode::LineStrip => count.saturating_sub(1) * 2,
            Mode::Triangles => count / 3 * 3,
            Mode::TriangleStrip | Mode::TriangleFan => count.saturating_sub(2) * 3,
        }
    }

    fn needs_flat_normals(&self) -> bool {
        self.normals.is_none() && self.topology() == Topology::Triangles
    }

    /// At least what the finished mesh holds, and what its morph targets take to upload.
    pub fn bytes(&self) -> u64 {
        let (flat, generated) = (self.needs_flat_normals(), self.generate_tangents.is_some());
        let read = self.positions.count.min(self.index_count()) as u64;
        let vertices = match (flat, generated) {
            (true, _) => self.list_length(),
            (false, true) => self.list_length() + read,
            (false, false) => read,
        };
        let offsets = self.targets.iter().flatten().flatten().count() * if flat { 2 } else { 1 };
        let vertex_bytes = 12 * (2 + offsets)
            + 16 * usize::from(self.tangents.is_some() || generated)
            + 8 * self.uvs.iter().flatten().count()
            + 16 * usize::from(self.colors.is_some())
            + 24 * self.influences.len()
            + UPLOADED_TARGET_BYTES * self.targets.len();
        total([vertices.saturating_mul(vertex_bytes as u64), self.list_length() * 4])
    }

    /// What is needed beyond [`bytes`](Self::bytes) while it is read.
    pub fn scratch_bytes(&self) -> u64 {
        self.list_length() * if self.generate_tangents.is_some() { TANGENT_SCRATCH_BYTES } else { 16 }
    }

    pub fn read(&self, warn: &mut dyn FnMut(&str)) -> Result<MeshData> {
        let mut indices = self.read_list()?;
        if matches!(self.mode, Mode::Lines | Mode::Triangles) && indices.len() < self.index_count() {
            warn("its last line or triangle is incomplete and is left out");
        }
        let vertices = self.used_vertices(&mut indices);
        let positions = vertices.iter().map(|&vertex| self.positions.read(vertex as usize).into()).collect();
        let mut mesh = MeshData::indexed(self.topology(), positions, indices)?;

        let mut reader = Reader { vertices, repaired: false };
        if let Some(normals) = &self.normals {
            mesh = mesh.with_normals(reader.read::<3, Vec3>(normals))?;
        }
        if let Some(tangents) = &self.tangents {
            mesh = mesh.with_tangents(reader.read::<4, Vec4>(tangents))?;
        }
        for (set, uvs) in [UvSet::First, UvSet::Second].into_iter().zip(&self.uvs) {
            if let Some(uvs) = uvs {
                mesh = mesh.with_uvs(set, reader.read::<2, Vec2>(uvs))?;
            }
        }
        if let Some(colors) = &self.colors {
            mesh = mesh.with_colors(reader.read::<4, Vec4>(colors))?;
        }
        if !self.influences.is_empty() {
            let (joints, weights) = self.read_influences(&reader.vertices, warn);
            mesh = mesh.with_skin(joints, weights)?;
        }
        for target in &self.targets {
            let [positions, normals, tangents] =
                target.map(|offsets| offsets.map(|offsets| reader.read::<3, Vec3>(&offsets)).unwrap_or_default());
            mesh = mesh.with_morph_target(MorphTarget { positions, normals, tangents })?;
        }
        if reader.repaired {
            warn("attribute values that are not finite are taken as zero");
        }
        if self.needs_flat_normals() {
            mesh = mesh.with_flat_normals();
        }
        Ok(match self.generate_tangents {
            Some(set) => mesh.with_generated_tangents(set),
            None => mesh,
        })
    }

    fn read_list(&self) -> Result<Vec<u32>> {
        let mut order = match &self.indices {
            Some(indices) => indices.read_indices()?,
            None => (0..self.positions.count as u32).collect(),
        };
        check_indices(&order, self.positions.count)?;
        let source: fn(usize, usize) -> usize = match self.mode {
            Mode::Points | Mode::Lines | Mode::Triangles => {
                order.truncate(self.list_length() as usize);
                return Ok(order);
            }
            Mode::LineStrip | Mode::LineLoop => |line, end| line + end,
            Mode::TriangleStrip => |i, corner| [i, i + 1 + i % 2, i + 2 - i % 2][corner],
            Mode::TriangleFan => |i, corner| [i + 1, i + 2, 0][corner],
        };
        let corners = self.topology().corners();
        Ok((0..self.list_length() as usize).map(|i| order[source(i / corners, i % corners) % order.len()]).collect())
    }

    /// The vertices to read. Primitives often take a small part each of one large accessor; then
    /// only that part is read, and `indices` are renumbered to match.
    fn used_vertices(&self, indices: &mut [u32]) -> Vec<u32> {
        if self.index_count() >= self.positions.count {
            return (0..self.positions.count as u32).collect();
        }
        let mut used = indices.to_vec();
        used.sort_unstable();
        used.dedup();
        for index in indices {
            *index = used.partition_point(|vertex| vertex < index) as u32;
        }
        used
    }

    fn read_influences(&self, vertices: &[u32], warn: &mut dyn FnMut(&str)) -> (Vec<[u16; 4]>, Vec<Vec4>) {
        let mut all: Vec<(f32, f32)> = Vec::new();
        let mut dropped = false;
        let strongest = vertices.iter().map(|&vertex| {
            all.clear();
            for (joints, weights) in &self.influences {
                all.extend(joints.read::<4>(vertex as usize).into_iter().zip(weights.read::<4>(vertex as usize)));
            }
            if all.len() > 4 {
                all.sort_by(|a, b| b.1.total_cmp(&a.1));
                dropped |= all[4].1 > 0.0;
            }
            ([0, 1, 2, 3].map(|i| all[i].0 as u16), Vec4::from([0, 1, 2, 3].map(|i| all[i].1)))
        });
        let influences = strongest.unzip();
        if dropped {
            warn("some vertices have more than four joints; the strongest four are kept");
        }
        influences
    }
}

struct Reader {
    vertices: Vec<u32>,
    repaired: bool,
}

impl Reader {
    /// Exporters write NaN for the normals and tangents of collapsed faces, which is no reason to lose the model.
    fn read<const N: usize, T: From<[f32; N]>>(&mut self, accessor: &Accessor) -> Vec<T> {
        let values = self.vertices.iter().map(|&vertex| {
            let mut value = accessor.read::<N>(vertex as usize);
            for component in &mut value {
                if !component.is_finite() {
                    (*component, self.repaired) = (0.0, true);
                }
            }
            value.into()
        });
        values.collect()
    }
}
