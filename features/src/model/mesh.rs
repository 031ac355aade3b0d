use std::fmt;

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::bounds::Reach;
use super::error::{Result, ensure, invalid};
use super::{Bounds, MaterialData, TextureSlot, UvSet};

/// What a mesh's indices list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// One index each.
    Points,
    /// Two indices each.
    Lines,
    /// Three indices each, counter-clockwise from the front.
    Triangles,
}

impl Topology {
    pub(super) fn corners(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
        }
    }
}

/// Offsets that a weight blends into a mesh. Each list is empty or has one entry per vertex.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MorphTarget {
    /// Added to the positions.
    pub positions: Vec<Vec3>,
    /// Added to the normals.
    pub normals: Vec<Vec3>,
    /// Added to the directions of the tangents.
    pub tangents: Vec<Vec3>,
}

impl MorphTarget {
    /// A target that moves positions only.
    pub fn new(positions: Vec<Vec3>) -> Self {
        Self { positions, ..Self::default() }
    }
}

/// Indexed geometry for one draw.
///
/// A value is always fit to upload: it has at least one whole point, line or triangle, every index
/// names a vertex, every attribute has one entry per vertex, and every number is finite.
///
/// ```no_run
/// use glam::Vec3;
/// use stagger_features::model::{MeshData, Topology};
///
/// let corners = vec![Vec3::ZERO, Vec3::X, Vec3::Y];
/// let triangle = MeshData::indexed(Topology::Triangles, corners, vec![0, 1, 2])?
///     .with_normals(vec![Vec3::Z; 3])?;
/// # Ok::<(), stagger_features::model::ModelError>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct MeshData {
    topology: Topology,
    pub(super) indices: Vec<u32>,
    pub(super) positions: Vec<Vec3>,
    pub(super) normals: Vec<Vec3>,
    pub(super) tangents: Vec<Vec4>,
    pub(super) uvs: [Vec<Vec2>; 2],
    colors: Vec<Vec4>,
    joints: Vec<[u16; 4]>,
    weights: Vec<Vec4>,
    pub(super) targets: Vec<MorphTarget>,
    pub(crate) reach: Reach,
}

fn present<T>(values: &[T]) -> Option<&[T]> {
    (!values.is_empty()).then_some(values)
}

impl MeshData {
    /// A mesh that takes its vertices in order.
    pub fn new(topology: Topology, positions: Vec<Vec3>) -> Result<Self> {
        let indices = (0..u32::MAX).take(positions.len()).collect();
        Self::indexed(topology, positions, indices)
    }

    /// Fails if the indices are none, end within a line or triangle, or name a missing vertex.
    pub fn indexed(topology: Topology, positions: Vec<Vec3>, indices: Vec<u32>) -> Result<Self> {
        let (vertices, count) = (positions.len(), indices.len());
        ensure!(count > 0, "a mesh needs at least one index");
        ensure!(vertices.max(count) < u32::MAX as usize, "a mesh is too large for 32-bit indices");
        ensure!(count % topology.corners() == 0, "{count} indices do not make whole {topology:?}");
        check_indices(&indices, vertices)?;
        let mesh = Self::trusted(topology, positions, indices);
        mesh.check("position", &mesh.positions, Vec3::is_finite)?;
        Ok(mesh)
    }

    pub(super) fn trusted(topology: Topology, positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self {
            topology,
            reach: Reach {
                bounds: Bounds::from_points(positions.iter().copied()).unwrap_or_default(),
                ..Reach::default()
            },
            indices,
            positions,
            normals: Vec::new(),
            tangents: Vec::new(),
            uvs: Default::default(),
            colors: Vec::new(),
            joints: Vec::new(),
            weights: Vec::new(),
            targets: Vec::new(),
        }
    }

    fn check<T: Copy>(&self, what: &str, values: &[T], finite: impl Fn(T) -> bool) -> Result<()> {
        let (count, vertices) = (values.len(), self.positions.len());
        ensure!(count == vertices, "there are {count} {what}s for {vertices} vertices");
        match values.iter().position(|&value| !finite(value)) {
            Some(vertex) => Err(invalid(format_args!("the {what} of vertex {vertex} is not finite"))),
            None => Ok(()),
        }
    }

    /// Sets the normals, which are scaled to unit length. A zero normal becomes +Z.
    pub fn with_normals(mut self, mut normals: Vec<Vec3>) -> Result<Self> {
        self.check("normal", &normals, Vec3::is_finite)?;
        for normal in &mut normals {
            *normal = normal.normalize_or(Vec3::Z);
        }
        self.normals = normals;
        Ok(self)
    }

    /// Sets the tangents. The bitangent is `normal.cross(tangent.xyz) * tangent.w`.
    pub fn with_tangents(mut self, mut tangents: Vec<Vec4>) -> Result<Self> {
        self.check("tangent", &tangents, Vec4::is_finite)?;
        for tangent in &mut tangents {
            *tangent = tangent.truncate().normalize_or(Vec3::X).extend(tangent.w.signum());
        }
        self.tangents = tangents;
        Ok(self)
    }

    /// Sets one set of texture coordinates.
    pub fn with_uvs(mut self, set: UvSet, uvs: Vec<Vec2>) -> Result<Self> {
        self.check("texture coordinate", &uvs, Vec2::is_finite)?;
        self.uvs[set as usize] = uvs;
        Ok(self)
    }

    /// Sets linear RGBA vertex colours.
    pub fn with_colors(mut self, colors: Vec<Vec4>) -> Result<Self> {
        self.check("colour", &colors, Vec4::is_finite)?;
        self.colors = colors;
        Ok(self)
    }

    /// Binds each vertex to four joints of a skin.
    ///
    /// Weights are scaled to sum to one; a vertex with none follows its first joint. A joint with
    /// no weight is replaced by joint 0, so that a shader can read all four.
    pub fn with_skin(mut self, mut joints: Vec<[u16; 4]>, mut weights: Vec<Vec4>) -> Result<Self> {
        self.check("joint set", &joints, |_| true)?;
        self.check("weight set", &weights, |weights| weights.element_sum().is_finite())?;
        let mut boxes = std::collections::BTreeMap::new();
        for ((joints, weights), &position) in joints.iter_mut().zip(&mut weights).zip(&self.positions) {
            let positive = weights.max(Vec4::ZERO);
            let sum = positive.element_sum();
            *weights = if sum.is_normal() { positive / sum } else { Vec4::X };
            for (joint, weight) in joints.iter_mut().zip(weights.to_array()) {
                if weight > 0.0 {
                    let point = Bounds::point(position);
                    let bounds = boxes.entry(*joint).or_insert(point);
                    *bounds = bounds.union(point);
                } else {
                    *joint = 0;
                }
            }
        }
        self.reach.joint_bounds = boxes.into_iter().collect();
        (self.joints, self.weights) = (joints, weights);
        Ok(self)
    }

    /// Adds a morph target after those that the mesh has.
    pub fn with_morph_target(mut self, target: MorphTarget) -> Result<Self> {
        for (what, offsets) in [
            ("position offset", &target.positions),
            ("normal offset", &target.normals),
            ("tangent offset", &target.tangents),
        ] {
            if !offsets.is_empty() {
                self.check(what, offsets, Vec3::is_finite)?;
            }
        }
        self.reach.target_bounds.push(Bounds::from_points(target.positions.iter().copied()).unwrap_or_default());
        self.targets.push(target);
        Ok(self)
    }

    /// Adds what triangles lack for drawing with `material`: flat normals if there are none, and
    /// tangents if it has a normal texture.
    pub fn completed_for(mut self, material: &MaterialData) -> Self {
        if self.normals.is_empty() {
            self = self.with_flat_normals();
        }
        match material.texture(TextureSlot::Normal) {
            Some(map) if self.tangents.is_empty() => self.with_generated_tangents(map.uv_set),
            _ => self,
        }
    }

    /// Rebuilds every attribute so that vertex `i` is the former vertex `sources[i]`.
    pub(super) fn gather(&mut self, sources: &[u32]) {
        fn gather<T: Copy>(values: &mut Vec<T>, sources: &[u32]) {
            if !values.is_empty() {
                *values = sources.iter().map(|&source| values[source as usize]).collect();
            }
        }
        gather(&mut self.positions, sources);
        gather(&mut self.normals, sources);
        gather(&mut self.tangents, sources);
        gather(&mut self.uvs[0], sources);
        gather(&mut self.uvs[1], sources);
        gather(&mut self.colors, sources);
        gather(&mut self.joints, sources);
        gather(&mut self.weights, sources);
        for target in &mut self.targets {
            gather(&mut target.positions, sources);
            gather(&mut target.normals, sources);
            gather(&mut target.tangents, sources);
        }
    }

    /// What the indices list.
    pub fn topology(&self) -> Topology {
        self.topology
    }

    /// Never empty.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// One per vertex.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// Unit normals. Points and lines without them are meant to be drawn unlit.
    pub fn normals(&self) -> Option<&[Vec3]> {
        present(&self.normals)
    }

    /// Unit tangents, with the sign of the bitangent in `w`.
    pub fn tangents(&self) -> Option<&[Vec4]> {
        present(&self.tangents)
    }

    /// One set of texture coordinates.
    pub fn uvs(&self, set: UvSet) -> Option<&[Vec2]> {
        present(&self.uvs[set as usize])
    }

    /// Linear RGBA.
    pub fn colors(&self) -> Option<&[Vec4]> {
        present(&self.colors)
    }

    /// Indices into a skin's joints, each below [`joint_count`](Self::joint_count).
    pub fn joints(&self) -> Option<&[[u16; 4]]> {
        present(&self.joints)
    }

    /// The weights of [`joints`](Self::joints), which sum to one.
    pub fn weights(&self) -> Option<&[Vec4]> {
        present(&self.weights)
    }

    /// How many joints a skin needs to move this mesh; 0 if it is not skinned.
    pub fn joint_count(&self) -> usize {
        self.reach.joint_bounds.last().map_or(0, |&(joint, _)| usize::from(joint) + 1)
    }

    /// In the order of their weights.
    pub fn morph_targets(&self) -> &[MorphTarget] {
        &self.targets
    }

    /// The box around the positions, before morphing and skinning.
    pub fn bounds(&self) -> Bounds {
        self.reach.bounds
    }

    /// A box that holds the mesh after morphing and then skinning, at a cost that follows the
    /// number of targets and joints. Either list may be empty, to leave that step out.
    pub fn deformed_bounds(&self, morph_weights: &[f32], joint_matrices: &[Mat4]) -> Bounds {
        self.reach.deformed(morph_weights, joint_matrices)
    }
}

pub(super) fn check_indices(indices: &[u32], vertices: usize) -> Result<()> {
    match indices.iter().find(|&&index| index as usize >= vertices) {
        Some(index) => Err(invalid(format_args!("index {index} is out of range (there are {vertices} vertices)"))),
        None => Ok(()),
    }
}

impl fmt::Debug for MeshData {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("MeshData")
            .field("topology", &self.topology)
            .field("vertices", &self.positions.len())
            .field("indices", &self.indices.len())
            .field("bounds", &self.reach.bounds)
            .finish_non_exhaustive()
    }
}
