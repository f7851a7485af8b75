use std::arch::x86_64::*;

use super::avx2::load_half;
use super::{
    Affine, Bounds, CODE_STEP, Kernel, LANES, finish, prefetch_after, scalar, split_block,
};

pub fn kernel() -> Option<Kernel> {
    let supported = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
    supported.then_some(Kernel { name: "avx512", bounds, dot_f32, dot_i8 })
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load(bytes: &[u8]) -> __m512i {
    // SAFETY: the slice has just been checked to hold the 64 bytes read.
    unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
}

#[target_feature(enable = "avx512f,avx512bw")]
fn bounds(block: &[u8], tables: &[u8], affine: Affine, out: &mut Bounds) -> i16 {
    let (codes, factors) = split_block(block);
    let (nibble, zero) = (_mm512_set1_epi8(15), _mm512_setzero_si512());
    let (mut pairs, mut odd) = (zero, zero);
    for (codes, tables) in
        codes.chunks_exact(CODE_STEP * LANES).zip(tables.chunks_exact(CODE_STEP * 32))
    {
        prefetch_after(codes);
        let look_up = |table: usize, nibbles| {
            let table = _mm512_broadcast_i32x4(load_half(&tables[16 * table..]));
            _mm512_shuffle_epi8(table, _mm512_and_si512(nibbles, nibble))
        };
        let mut bytes = zero;
        for step in 0..CODE_STEP {
            let code = load(&codes[LANES * step..]);
            bytes = _mm512_add_epi8(bytes, look_up(2 * step, code));
            bytes = _mm512_add_epi8(bytes, look_up(2 * step + 1, _mm512_srli_epi16::<4>(code)));
        }
        pairs = _mm512_add_epi16(pairs, bytes);
        odd = _mm512_add_epi16(odd, _mm512_srli_epi16::<8>(bytes));
    }
    let even = _mm512_sub_epi16(pairs, _mm512_slli_epi16::<8>(odd));
    // SAFETY: both types are 128 bytes of plain integers.
    let sums = unsafe { std::mem::transmute::<[__m512i; 2], [u16; LANES]>([even, odd]) };
    finish(&sums, factors, affine, out)
}

/// Sums 64 products at a time, of stored values that are `WIDTH` bytes each, and leaves the rest to `tail`.
#[inline]
#[target_feature(enable = "avx512f")]
fn dot<const WIDTH: usize>(
    query: &[f32],
    stored: &[u8],
    widen: impl Fn(&[u8]) -> __m512,
    tail: fn(&[f32], &[u8]) -> f32,
) -> f32 {
    let mut sums = [_mm512_setzero_ps(); 4];
    for (query, stored) in query.chunks_exact(64).zip(stored.chunks_exact(64 * WIDTH)) {
        for (part, sum) in sums.iter_mut().enumerate() {
            // SAFETY: the slice has just been checked to hold the 16 floats read.
            let values = unsafe { _mm512_loadu_ps(query[16 * part..][..16].as_ptr()) };
            *sum = _mm512_fmadd_ps(values, widen(&stored[16 * WIDTH * part..]), *sum);
        }
    }
    let sum = _mm512_add_ps(_mm512_add_ps(sums[0], sums[1]), _mm512_add_ps(sums[2], sums[3]));
    let done = query.len() / 64 * 64;
    _mm512_reduce_add_ps(sum) + tail(&query[done..], &stored[done * WIDTH..])
}

#[target_feature(enable = "avx512f")]
fn dot_f32(query: &[f32], stored: &[u8]) -> f32 {
    dot::<4>(query, stored, |bytes| _mm512_castsi512_ps(load(bytes)), scalar::dot_f32)
}

#[target_feature(enable = "avx512f")]
fn dot_i8(query: &[f32], stored: &[u8]) -> f32 {
    let widen = |bytes: &[u8]| _mm512_cvtepi32_ps(_mm512_cvtepi8_epi32(load_half(bytes)));
    dot::<1>(query, stored, widen, scalar::dot_i8)
}
