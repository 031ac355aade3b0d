//! Meshes, materials, scenes and animation as plain data. Nothing here needs a GPU.
//!
//! Conventions are those of glTF: right-handed, Y up, counter-clockwise front faces, texture
//! coordinates from the top left, linear colour factors.
//!
//! ```
//! use stagger_features::model::{MaterialData, MeshData, Model, Pose};
//!
//! let red = MaterialData::default().with_base_color([1.0, 0.0, 0.0, 1.0]);
//! let model = Model::from_mesh(MeshData::cube(2.0), red)?;
//! let bounds = Pose::new(&model).bounds(model.default_scene()).unwrap();
//! assert_eq!(bounds.max, glam::Vec3::ONE);
//! # Ok::<(), stagger_features::model::ModelError>(())
//! ```

mod animation;
mod bounds;
mod error;
mod hierarchy;
mod image;
#[cfg(feature = "gltf")]
mod load;
mod material;
mod mesh;
mod normals;
mod parts;
mod pose;
mod scene;
mod shapes;
mod tangents;

pub use animation::{Animation, Channel, Interpolation, Property};
pub use bounds::Bounds;
pub(crate) use bounds::Reach;
pub use error::{ModelError, ModelErrorKind};
pub use image::{ColorSpace, Filter, ImageData, SamplerData, Wrap};
#[cfg(feature = "gltf")]
pub(crate) use load::Progress;
#[cfg(feature = "gltf")]
pub use load::{Limits, Loader, Loading};
pub use material::{AlphaMode, MaterialData, TextureData, TextureSlot, UvSet, UvTransform};
pub use mesh::{MeshData, MorphTarget, Topology};
pub use parts::{Camera, Light, LightKind, Mesh, ModelParts, Node, Primitive, Projection, Scene, Skin};
pub use pose::Pose;
pub use scene::Model;
