//! The pose of a skinned or morphed object, in this frame and the last.

use glam::{Affine3A, Mat4, Vec4};
use stagger_framework::{Error, Result};

use super::{Mesh, rows};
use crate::model::Bounds;

pub(super) struct ObjectPose {
    /// The object's transform, since a new pose moves its bounds too.
    pub transform: [Vec4; 3],
    /// Whether the skin as a whole turns faces inside out.
    pub is_mirrored: bool,
    /// Its place among all poses, in `Vec4`s.
    pub offset: u32,
    /// This frame's pose and then the last one's, as `mesh.vert` reads them.
    pub data: Vec<Vec4>,
    /// Whether a frame has been drawn with a finite pose, which motion can then start from.
    has_past: bool,
    is_finite: bool,
}

impl ObjectPose {
    pub fn new(mesh: &Mesh) -> Self {
        let mut pose = rows(Affine3A::IDENTITY).repeat(mesh.0.joints);
        pose.resize(pose.len() + mesh.0.targets.div_ceil(4), Vec4::ZERO);
        let transform = [Vec4::NAN; 3];
        Self { transform, is_mirrored: false, offset: 0, data: pose.repeat(2), has_past: false, is_finite: true }
    }

    /// Returns the sphere around the posed mesh.
    pub fn set(&mut self, mesh: &Mesh, joints: &[Mat4], weights: &[f32]) -> Result<Vec4> {
        let needed = mesh.0.joints;
        if !joints.is_empty() && joints.len() < needed {
            return Err(Error::misuse(format_args!("a pose has {} joints, but its mesh needs {needed}", joints.len())));
        }
        let half = self.data.len() / 2;
        let (pose, previous) = self.data.split_at_mut(half);
        let (joint_rows, weight_rows) = pose.split_at_mut(needed * 3);
        for (index, target) in joint_rows.chunks_exact_mut(3).enumerate() {
            target.copy_from_slice(&rows(joints.get(index).map_or(Affine3A::IDENTITY, |m| Affine3A::from_mat4(*m))));
        }
        for (index, target) in bytemuck::cast_slice_mut::<_, f32>(weight_rows).iter_mut().enumerate() {
            *target = weights.get(index).copied().unwrap_or(0.0);
        }
        if !self.has_past {
            previous.copy_from_slice(pose);
        }
        self.is_finite = pose.iter().all(|row| row.is_finite());
        self.is_mirrored = needed > 0 && joints.first().is_some_and(|joint| joint.determinant() < 0.0);
        let boxes = mesh.0.levels.iter().map(|(geometry, _)| geometry.reach.deformed(weights, joints));
        let bounds = boxes.reduce(Bounds::union).filter(|_| self.is_finite);
        Ok(bounds.map_or(Vec4::NAN, |bounds| bounds.center().extend(bounds.radius())))
    }

    /// Makes this frame's pose the last one's.
    pub fn settle(&mut self) {
        let half = self.data.len() / 2;
        self.data.copy_within(..half, half);
        self.has_past = self.is_finite;
    }
}
