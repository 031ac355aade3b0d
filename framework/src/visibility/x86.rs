//! The culling kernels for AVX2 and AVX-512.
//!
//! Each keeps the least distance to any plane and compares it with the radius once. How a minimum
//! treats NaN does not matter: a distance is NaN only where the radius is too.

use std::arch::x86_64::*;

use super::bounds::{BLOCK_LEN, Block};
use super::frustum::Plane;
use super::kernel::Kernel;

pub(super) fn supported() -> impl Iterator<Item = Kernel> {
    let avx512 = is_x86_feature_detected!("avx512f").then_some::<Kernel>(|blocks, planes, layers, words| {
        // SAFETY: this closure is handed out only where AVX-512F was detected.
        unsafe { avx512(blocks, planes, layers, words) }
    });
    let avx2 = is_x86_feature_detected!("avx2").then_some::<Kernel>(|blocks, planes, layers, words| {
        // SAFETY: this closure is handed out only where AVX2 was detected.
        unsafe { avx2(blocks, planes, layers, words) }
    });
    avx512.into_iter().chain(avx2)
}

#[target_feature(enable = "avx2")]
fn avx2(blocks: &[Block], planes: &[Plane], layers: u32, words: &mut [u64]) {
    const LANES: usize = 8;
    const VECTORS: usize = 2;
    let load = |values: &[f32; BLOCK_LEN], at: usize| -> __m256 { bytemuck::cast(values.as_chunks::<LANES>().0[at]) };
    let layers = _mm256_set1_epi32(layers.cast_signed());
    for (block, word) in blocks.iter().zip(words) {
        let mut visible = 0;
        for first in (0..BLOCK_LEN / LANES).step_by(VECTORS) {
            let mut least = [_mm256_set1_ps(f32::INFINITY); VECTORS];
            for &[a, b, c, d] in planes {
                for (at, least) in (first..).zip(&mut least) {
                    let x = _mm256_mul_ps(load(&block.x, at), _mm256_set1_ps(a));
                    let y = _mm256_mul_ps(load(&block.y, at), _mm256_set1_ps(b));
                    let z = _mm256_mul_ps(load(&block.z, at), _mm256_set1_ps(c));
                    let distance = _mm256_add_ps(_mm256_add_ps(_mm256_add_ps(x, y), z), _mm256_set1_ps(d));
                    *least = _mm256_min_ps(*least, distance);
                }
            }
            for (at, least) in (first..).zip(least) {
                let limit = _mm256_xor_ps(load(&block.radius, at), _mm256_set1_ps(-0.0));
                let touching = _mm256_cmp_ps::<_CMP_GE_OQ>(least, limit);
                let shared = _mm256_and_si256(bytemuck::cast(block.layers.as_chunks::<LANES>().0[at]), layers);
                let hidden = _mm256_castsi256_ps(_mm256_cmpeq_epi32(shared, _mm256_setzero_si256()));
                let bits = _mm256_movemask_ps(_mm256_andnot_ps(hidden, touching));
                visible |= u64::from(bits.cast_unsigned()) << (at * LANES);
            }
        }
        *word = visible;
    }
}

#[target_feature(enable = "avx512f")]
fn avx512(blocks: &[Block], planes: &[Plane], layers: u32, words: &mut [u64]) {
    const LANES: usize = 16;
    let load = |values: &[f32; BLOCK_LEN], at: usize| {
        // SAFETY: the chunk holds the 16 floats that are read, and the load needs no alignment.
        unsafe { _mm512_loadu_ps(values.as_chunks::<LANES>().0[at].as_ptr()) }
    };
    let layers = _mm512_set1_epi32(layers.cast_signed());
    for (block, word) in blocks.iter().zip(words) {
        let mut least = [_mm512_set1_ps(f32::INFINITY); BLOCK_LEN / LANES];
        for &[a, b, c, d] in planes {
            for (at, least) in least.iter_mut().enumerate() {
                let x = _mm512_mul_ps(load(&block.x, at), _mm512_set1_ps(a));
                let y = _mm512_mul_ps(load(&block.y, at), _mm512_set1_ps(b));
                let z = _mm512_mul_ps(load(&block.z, at), _mm512_set1_ps(c));
                let distance = _mm512_add_ps(_mm512_add_ps(_mm512_add_ps(x, y), z), _mm512_set1_ps(d));
                *least = _mm512_min_ps(*least, distance);
            }
        }
        let mut visible = 0;
        for (at, least) in least.into_iter().enumerate() {
            let own_layers = _mm512_castps_si512(load(bytemuck::cast_ref(&block.layers), at));
            let in_layers = _mm512_test_epi32_mask(own_layers, layers);
            let limit = _mm512_sub_ps(_mm512_set1_ps(-0.0), load(&block.radius, at));
            visible |= u64::from(_mm512_mask_cmp_ps_mask::<_CMP_GE_OQ>(in_layers, least, limit)) << (at * LANES);
        }
        *word = visible;
    }
}
