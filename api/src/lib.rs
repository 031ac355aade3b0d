//! Vulkan 1.3 made safe: the device layer of the Stagger render framework.

pub use ash::{self, vk};

mod sync;
pub use sync::{LastUse, MemoryNeeds, Queue, ResourceState, Scope, Subresources, TimelineValues};

mod environment;
pub use environment::LoaderEnvironment;

mod reflect;
pub use reflect::{Binding, Reflection};

mod shader;
pub use shader::{Shader, ShaderError};
