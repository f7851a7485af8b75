//! Every 64-bit ARM processor has NEON, so nothing is detected.

use std::arch::aarch64::*;

use super::{
    Affine, Bounds, CODE_STEP, Kernel, LANES, finish, prefetch_after, scalar, split_block,
};

pub const KERNEL: Kernel = Kernel { name: "neon", bounds, dot_f32, dot_i8 };

#[inline(always)]
fn load(bytes: &[u8]) -> uint8x16_t {
    // SAFETY: the slice has just been checked to hold the 16 bytes read.
    unsafe { vld1q_u8(bytes[..16].as_ptr()) }
}

fn bounds(block: &[u8], tables: &[u8], affine: Affine, out: &mut Bounds) -> i16 {
    let (codes, factors) = split_block(block);
    // SAFETY: NEON is always there, only `load` touches memory, and both types of the transmute
    // are 128 bytes of plain integers.
    let sums = unsafe {
        let (mut even, mut odd) = ([vdupq_n_u16(0); 4], [vdupq_n_u16(0); 4]);
        for (codes, tables) in
            codes.chunks_exact(CODE_STEP * LANES).zip(tables.chunks_exact(CODE_STEP * 32))
        {
            prefetch_after(codes);
            for quarter in 0..4 {
                let mut bytes = vdupq_n_u8(0);
                for step in 0..CODE_STEP {
                    let code = load(&codes[LANES * step + 16 * quarter..]);
                    let low =
                        vqtbl1q_u8(load(&tables[32 * step..]), vandq_u8(code, vdupq_n_u8(15)));
                    let high = vqtbl1q_u8(load(&tables[32 * step + 16..]), vshrq_n_u8::<4>(code));
                    bytes = vaddq_u8(bytes, vaddq_u8(low, high));
                }
                let pairs = vreinterpretq_u16_u8(bytes);
                even[quarter] = vaddq_u16(even[quarter], vandq_u16(pairs, vdupq_n_u16(255)));
                odd[quarter] = vsraq_n_u16::<8>(odd[quarter], pairs);
            }
        }
        std::mem::transmute::<[[uint16x8_t; 4]; 2], [u16; LANES]>([even, odd])
    };
    finish(&sums, factors, affine, out)
}

/// Sums 16 products at a time, of stored values that are `WIDTH` bytes each, and leaves the rest to `tail`.
#[inline(always)]
fn dot<const WIDTH: usize>(
    query: &[f32],
    stored: &[u8],
    widen: impl Fn(&[u8]) -> [float32x4_t; 4],
    tail: fn(&[f32], &[u8]) -> f32,
) -> f32 {
    // SAFETY: NEON is always there, and each slice is checked to hold the 4 floats read from it.
    let sum = unsafe {
        let mut sums = [vdupq_n_f32(0.0); 4];
        for (query, stored) in query.chunks_exact(16).zip(stored.chunks_exact(16 * WIDTH)) {
            for (part, values) in widen(stored).iter().enumerate() {
                sums[part] =
                    vfmaq_f32(sums[part], vld1q_f32(query[4 * part..][..4].as_ptr()), *values);
            }
        }
        vaddvq_f32(vaddq_f32(vaddq_f32(sums[0], sums[1]), vaddq_f32(sums[2], sums[3])))
    };
    let done = query.len() / 16 * 16;
    sum + tail(&query[done..], &stored[done * WIDTH..])
}

fn dot_f32(query: &[f32], stored: &[u8]) -> f32 {
    // SAFETY: NEON is always there.
    let widen = |bytes: &[u8]| {
        [0, 16, 32, 48].map(|at| unsafe { vreinterpretq_f32_u8(load(&bytes[at..])) })
    };
    dot::<4>(query, stored, widen, scalar::dot_f32)
}

fn dot_i8(query: &[f32], stored: &[u8]) -> f32 {
    // SAFETY: NEON is always there.
    let widen = |bytes: &[u8]| unsafe {
        let bytes = vreinterpretq_s8_u8(load(bytes));
        let (low, high) = (vmovl_s8(vget_low_s8(bytes)), vmovl_high_s8(bytes));
        [
            vmovl_s16(vget_low_s16(low)),
            vmovl_high_s16(low),
            vmovl_s16(vget_low_s16(high)),
            vmovl_high_s16(high),
        ]
        .map(|words| vcvtq_f32_s32(words))
    };
    dot::<1>(query, stored, widen, scalar::dot_i8)
}
