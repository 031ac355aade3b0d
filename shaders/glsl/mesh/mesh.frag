#version 450
// The stock material.
#pragma variant(GBUFFER)
#pragma variant(LAYERED)
#pragma variant(PREPASS)
#pragma variant(SHADOW)
#pragma variant(UNMASKED)
#pragma variant(UNMASKED, GBUFFER)
#pragma variant(UNTEXTURED)
#pragma variant(UNTEXTURED, GBUFFER)

#include <stagger/mesh_material.glsl>

#if defined(UNMASKED) || defined(UNTEXTURED)
// A GPU does this unasked, but SwiftShader would shade every hidden fragment.
layout(early_fragment_tests) in;
#endif

void paint(MeshFragment fragment, inout Surface surface) {}
