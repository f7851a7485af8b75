use std::arch::x86_64::*;

use super::{
    Affine, Bounds, CODE_STEP, Kernel, LANES, finish, prefetch_after, scalar, split_block,
};

pub fn kernel() -> Option<Kernel> {
    let supported = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    supported.then_some(Kernel { name: "avx2", bounds, dot_f32, dot_i8 })
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice has just been checked to hold the 32 bytes read.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}

#[inline]
pub fn load_half(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice has just been checked to hold the 16 bytes read, and SSE2 is always there.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

#[target_feature(enable = "avx2,fma")]
fn bounds(block: &[u8], tables: &[u8], affine: Affine, out: &mut Bounds) -> i16 {
    let (codes, factors) = split_block(block);
    let (nibble, zero) = (_mm256_set1_epi8(15), _mm256_setzero_si256());
    let (mut pairs, mut odd) = ([zero; 2], [zero; 2]);
    for (codes, tables) in
        codes.chunks_exact(CODE_STEP * LANES).zip(tables.chunks_exact(CODE_STEP * 32))
    {
        prefetch_after(codes);
        let mut bytes = [zero; 2];
        for step in 0..CODE_STEP {
            let low_table = _mm256_broadcastsi128_si256(load_half(&tables[32 * step..]));
            let high_table = _mm256_broadcastsi128_si256(load_half(&tables[32 * step + 16..]));
            for (half, bytes) in bytes.iter_mut().enumerate() {
                let code = load(&codes[LANES * step + 32 * half..]);
                let low = _mm256_shuffle_epi8(low_table, _mm256_and_si256(code, nibble));
                let high = _mm256_and_si256(_mm256_srli_epi16::<4>(code), nibble);
                let high = _mm256_shuffle_epi8(high_table, high);
                *bytes = _mm256_add_epi8(*bytes, _mm256_add_epi8(low, high));
            }
        }
        for half in 0..2 {
            pairs[half] = _mm256_add_epi16(pairs[half], bytes[half]);
            odd[half] = _mm256_add_epi16(odd[half], _mm256_srli_epi16::<8>(bytes[half]));
        }
    }
    let even = |half: usize| _mm256_sub_epi16(pairs[half], _mm256_slli_epi16::<8>(odd[half]));
    // SAFETY: both types are 128 bytes of plain integers.
    let sums = unsafe {
        std::mem::transmute::<[__m256i; 4], [u16; LANES]>([even(0), even(1), odd[0], odd[1]])
    };
    finish(&sums, factors, affine, out)
}

/// Sums 32 products at a time, of stored values that are `WIDTH` bytes each, and leaves the rest to `tail`.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn dot<const WIDTH: usize>(
    query: &[f32],
    stored: &[u8],
    widen: impl Fn(&[u8]) -> __m256,
    tail: fn(&[f32], &[u8]) -> f32,
) -> f32 {
    let mut sums = [_mm256_setzero_ps(); 4];
    for (query, stored) in query.chunks_exact(32).zip(stored.chunks_exact(32 * WIDTH)) {
        for (part, sum) in sums.iter_mut().enumerate() {
            // SAFETY: the slice has just been checked to hold the 8 floats read.
            let values = unsafe { _mm256_loadu_ps(query[8 * part..][..8].as_ptr()) };
            *sum = _mm256_fmadd_ps(values, widen(&stored[8 * WIDTH * part..]), *sum);
        }
    }
    let sum = _mm256_add_ps(_mm256_add_ps(sums[0], sums[1]), _mm256_add_ps(sums[2], sums[3]));
    let sum = _mm_add_ps(_mm256_castps256_ps128(sum), _mm256_extractf128_ps::<1>(sum));
    let sum = _mm_hadd_ps(sum, sum);
    let done = query.len() / 32 * 32;
    _mm_cvtss_f32(_mm_hadd_ps(sum, sum)) + tail(&query[done..], &stored[done * WIDTH..])
}

#[target_feature(enable = "avx2,fma")]
fn dot_f32(query: &[f32], stored: &[u8]) -> f32 {
    dot::<4>(query, stored, |bytes| _mm256_castsi256_ps(load(bytes)), scalar::dot_f32)
}

#[target_feature(enable = "avx2,fma")]
fn dot_i8(query: &[f32], stored: &[u8]) -> f32 {
    let widen = |bytes: &[u8]| {
        // SAFETY: the slice has just been checked to hold the 8 bytes read.
        let bytes = unsafe { _mm_loadl_epi64(bytes[..8].as_ptr().cast()) };
        _mm256_cvtepi32_ps(_mm256_cvtepi8_epi32(bytes))
    };
    dot::<1>(query, stored, widen, scalar::dot_i8)
}
