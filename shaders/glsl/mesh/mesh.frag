#version 450
// The stock material.
#pragma variant(GBUFFER)
#pragma variant(LAYERED)
#pragma variant(PREPASS)
#pragma variant(SHADOW)
#pragma variant(UNTEXTURED)
#pragma variant(UNTEXTURED, GBUFFER)

#include <stagger/mesh_material.glsl>

void paint(MeshFragment fragment, inout Surface surface) {}
