// Small things that GLSL lacks.
#pragma once

const float PI = 3.14159265358979;

float saturate(float x) { return clamp(x, 0.0, 1.0); }
vec3 saturate(vec3 x) { return clamp(x, 0.0, 1.0); }
