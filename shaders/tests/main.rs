//! The build step, hot reload, and the reflection of what they and other compilers produce.

mod building;
mod damage;
mod project;
mod reflection;
mod watching;
