//! New transforms on their way to the GPU, in the two forms that `mesh_scatter.comp` reads.

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, Quat, Vec3, Vec3A, Vec4, Vec4Swizzles};
use stagger_framework::ObjectId;

/// Any transform, as the three rows of its matrix.
pub(super) type Rows = [[f32; 4]; 3];

/// A rotation and a translation. It is two thirds the size of [`Rows`], and much quicker to bound.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Rigid {
    pub rotation: [f32; 4],
    pub translation: [f32; 3],
}

pub(super) trait Transform: Pod {
    fn rows(&self) -> [Vec4; 3];

    /// A sphere around `sphere` after it, and whether it mirrors. If anything is not finite, the
    /// radius is NaN or the centre not finite, which culling rejects.
    fn place(&self, sphere: Vec4) -> (Vec3, f32, bool);
}

/// Packed only so that it can be generic and `Pod`: every field is made of words.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Move<T> {
    pub index: u32,
    pub generation: u32,
    pub transform: T,
}

/// The index of a move that another has replaced, or whose object is gone.
pub(super) const VOID: u32 = u32::MAX;

impl<T: Transform> Move<T> {
    #[inline]
    pub fn new(id: ObjectId, transform: T) -> Self {
        Self { index: id.index() as u32, generation: id.generation(), transform }
    }

    pub fn to_rows(self) -> Move<Rows> {
        let Self { index, generation, transform } = self;
        Move { index, generation, transform: transform.rows().map(Into::into) }
    }
}

/// One packet's moves.
#[derive(Default)]
pub(super) struct Moves {
    pub general: Vec<Move<Rows>>,
    pub rigid: Vec<Move<Rigid>>,
}

impl Moves {
    pub fn has_memory(&self) -> bool {
        self.general.capacity() + self.rigid.capacity() > 0
    }
}

#[inline]
pub(super) fn push<T>(moves: &mut Vec<T>, record: T) {
    /// Moves are most of an object's memory, so their lists grow by less than the usual double.
    #[cold]
    fn grow<T>(moves: &mut Vec<T>) {
        moves.reserve_exact(moves.len() / 4 + 256);
    }
    if moves.len() == moves.capacity() {
        grow(moves);
    }
    moves.push(record);
}

#[inline]
pub(super) fn rows_of(transform: Affine3A) -> Rows {
    super::rows(transform).map(Into::into)
}

impl Transform for Rows {
    #[inline]
    fn rows(&self) -> [Vec4; 3] {
        self.map(Vec4::from)
    }

    #[inline]
    fn place(&self, sphere: Vec4) -> (Vec3, f32, bool) {
        let ([x, y, z], point) = (self.rows(), sphere.with_w(1.0));
        let terms = Mat4::from_cols(x * point, y * point, z * point, Vec4::ZERO).transpose();
        let center = (terms.x_axis + terms.y_axis) + (terms.z_axis + terms.w_axis);
        // The greatest stretch is bounded by the row sums of the columns' dot products: exactly without
        // shear, and safely with it, where the longest column would fall short.
        let (next_x, next_y, next_z) = (x.yzxw(), y.yzxw(), z.yzxw());
        let shear = (x * next_x + y * next_y + z * next_z).abs();
        let radius = sphere.w * Vec3A::from_vec4(x * x + y * y + z * z + shear + shear.zxyw()).max_element().sqrt();
        let determinant = Vec3A::from_vec4(y * next_z - next_y * z).dot(Vec3A::from_vec4(x.zxyw()));
        (center.xyz(), radius + 0.0 * radius, determinant < 0.0)
    }
}

impl Rigid {
    /// As the shader turns it, so both agree on a quaternion that has drifted: it scales by its length squared.
    #[inline]
    fn turn(&self, point: Vec3A) -> Vec3A {
        let rotation = Vec4::from(self.rotation);
        let (axis, w) = (Vec3A::from_vec4(rotation), rotation.w);
        point * (w * w - axis.dot(axis)) + axis * (2.0 * axis.dot(point)) + axis.cross(point) * (2.0 * w)
    }

    #[inline]
    pub fn new(rotation: Quat, translation: Vec3) -> Self {
        Self { rotation: rotation.to_array(), translation: translation.to_array() }
    }
}

impl Transform for Rigid {
    fn rows(&self) -> [Vec4; 3] {
        let [x, y, z] = Vec3A::AXES.map(|axis| self.turn(axis));
        super::rows(Affine3A::from_cols(x, y, z, self.translation.into()))
    }

    #[inline]
    fn place(&self, sphere: Vec4) -> (Vec3, f32, bool) {
        let (offset, translation) = (Vec3A::from_vec4(sphere), Vec3::from(self.translation));
        let radius = sphere.w * Vec4::from(self.rotation).length_squared();
        let center = if offset == Vec3A::ZERO { translation } else { Vec3::from(self.turn(offset)) + translation };
        (center, radius + 0.0 * radius, false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_placed_sphere_holds_the_transformed_one_even_under_shear() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut number = || rng.f32() * 4.0 - 2.0;
        for _ in 0..200 {
            let transform = Affine3A::from_cols_array(&std::array::from_fn(|_| number()));
            let local = Vec3::new(number(), number(), number());
            let (center, radius, is_mirrored) = rows_of(transform).place(local.extend(0.5));
            assert_eq!(is_mirrored, transform.matrix3.determinant() < 0.0);
            for _ in 0..50 {
                let point = local + Vec3::new(number(), number(), number()).normalize() * 0.5;
                assert!(transform.transform_point3(point).distance(center) <= radius * 1.001);
            }
        }
    }

    #[test]
    fn without_shear_the_radius_grows_by_the_greatest_scale() {
        let transform = Affine3A::from_rotation_x(0.7) * Affine3A::from_scale(Vec3::new(1.0, -3.0, 2.0));
        let (_, radius, _) = rows_of(transform).place(Vec4::W * 2.0);
        assert!((radius - 6.0).abs() < 1e-4, "{radius}");
    }

    #[test]
    fn a_rigid_move_places_a_sphere_where_its_matrix_would() {
        let (rotation, translation) = (Quat::from_scaled_axis(Vec3::new(0.3, -1.1, 0.8)), Vec3::new(4.0, 5.0, -6.0));
        for (length, sphere) in [(1.0, Vec4::W), (1.0, Vec4::new(1.0, 2.0, 3.0, 0.5)), (2.0, Vec4::ONE)] {
            let matrix =
                rows_of(Affine3A::from_scale_rotation_translation(Vec3::splat(length * length), rotation, translation));
            let rigid = Rigid::new(rotation * length, translation);
            let (ours, theirs) = (rigid.place(sphere), matrix.place(sphere));
            assert!(ours.0.abs_diff_eq(theirs.0, 1e-4) && (ours.1 - theirs.1).abs() < 1e-4, "{ours:?} {theirs:?}");
            assert!(rigid.rows().iter().zip(matrix.rows()).all(|(ours, theirs)| ours.abs_diff_eq(theirs, 1e-5)));
        }
        assert!(Rigid::new(Quat::from_xyzw(f32::INFINITY, 0.0, 0.0, 1.0), translation).place(Vec4::W).1.is_nan());
    }
}
