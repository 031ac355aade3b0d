#version 450
// A strip of four corners around the part of the layer that was painted.

layout(push_constant) uniform Painted {
    vec2 low;
    vec2 high;
} painted;

layout(location = 0) out vec2 uv;

void main() {
    uv = mix(painted.low, painted.high, vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1));
    gl_Position = vec4(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0);
}
