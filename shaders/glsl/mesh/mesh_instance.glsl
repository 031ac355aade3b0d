#pragma once
// An object as the GPU retains it. A transform is three rows: `vec4(point, 1) * transform`.

struct Instance {
    mat3x4 transform;
    mat3x4 previous;  // Holds only in the frame `moved`, so an object that stops needs no write.
    uint moved;
    uint generation;
};
