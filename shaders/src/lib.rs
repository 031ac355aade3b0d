//! Stagger's GLSL, and the build step that compiles it and a game's own shaders.
