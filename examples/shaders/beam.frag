#version 460
layout(location = 0) in vec3 glow;
layout(location = 1) in float across;
layout(location = 0) out vec4 result;

void main() {
    result = vec4(glow * (1.0 - across * across), 0.0);
}
