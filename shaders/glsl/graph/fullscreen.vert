#version 450
// Covers the pass's area, at the far plane: vertices 0 to 2 with one triangle, or 3 to 8 with two
// that need no clipping.

layout(location = 0) out vec2 uv;

void main() {
    uv = vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2);
    if (gl_VertexIndex >= 3) {
        // The corners (0, 0), (1, 0), (0, 1), then (0, 1), (1, 0), (1, 1), as a bit for each vertex.
        uv = vec2((ivec2(0x32, 0x2c) >> (gl_VertexIndex - 3)) & 1);
    }
    gl_Position = vec4(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0);
}
