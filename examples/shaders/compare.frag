#version 460
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;
layout(binding = 1) uniform sampler2D left;
layout(binding = 2) uniform sampler2D right;

void main() {
    result = uv.x < 0.5 ? textureLod(left, uv, 0.0) : textureLod(right, uv, 0.0);
}
