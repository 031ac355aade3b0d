//! Meshes, sprites, cloth, lights and post effects for the Stagger render framework.
