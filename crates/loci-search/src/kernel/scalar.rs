use super::{Affine, Bounds, Kernel, LANES, finish, place_of_lane, split_block};

pub const KERNEL: Kernel = Kernel { name: "scalar", bounds, dot_f32, dot_i8 };

#[inline(always)]
fn float(bytes: &[u8]) -> f32 {
    f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

fn bounds(block: &[u8], tables: &[u8], affine: Affine, out: &mut Bounds) -> i16 {
    let (codes, factors) = split_block(block);
    let mut sums = [0; LANES];
    for (bytes, tables) in codes.chunks_exact(LANES).zip(tables.chunks_exact(32)) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            let byte = usize::from(bytes[place_of_lane(lane)]);
            *sum += u16::from(tables[byte & 15] + tables[16 + (byte >> 4)]);
        }
    }
    finish(&sums, factors, affine, out)
}

#[inline]
pub fn dot_f32(query: &[f32], stored: &[u8]) -> f32 {
    query.iter().zip(stored.chunks_exact(4)).map(|(value, bytes)| value * float(bytes)).sum()
}

#[inline]
pub fn dot_i8(query: &[f32], stored: &[u8]) -> f32 {
    query.iter().zip(stored).map(|(value, &byte)| value * f32::from(byte as i8)).sum()
}
