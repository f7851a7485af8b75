//! Picks the rows worth rescoring from the bounds of a scan, best first. It looks inside a block
//! only if the block's best bound is high enough, so most rows cost nothing beyond the scan.

use std::ops::RangeInclusive;

use crate::kernel::{Bounds, LANES};

const BLOCKS_AHEAD: usize = 8;

/// A block's bounds with 0, which is below every bound, for the rows that are not in `mask`.
#[inline]
pub fn masked(bounds: &Bounds, mask: u64) -> Bounds {
    let mut kept = [0; LANES];
    // Sixteen at a time, so that a lane's bit is as wide as its bound and the loop vectorises.
    for part in 0..LANES / 16 {
        let bits = (mask >> (16 * part)) as u16;
        for lane in 0..16 {
            let at = 16 * part + lane;
            kept[at] = if bits & 1 << lane == 0 { 0 } else { bounds[at] };
        }
    }
    kept
}

/// A bound that at least `count` rows reach, or the rows of most blocks if there are few blocks.
/// `best` has each block's greatest bound.
pub fn bound_reached_by(best: &[i16], count: usize) -> i16 {
    let count = count.min(best.len() - best.len() / 4).max(1);
    // Counting vectorises, so a search by halves is quicker than any selection.
    let reaching = |bound: i16| {
        let count = |part: &[i16]| part.iter().map(|&best| u16::from(best >= bound)).sum::<u16>();
        best.chunks(1 << 15).map(|part| usize::from(count(part))).sum::<usize>()
    };
    let try_bit = |bound: i16, bit: u32| {
        if reaching(bound | 1 << bit) >= count { bound | 1 << bit } else { bound }
    };
    (0..15).rev().fold(0, try_bit).max(1)
}

/// The rows whose bounds are within `band`, best first, as bound and `position × 64 + lane`.
/// `bounds_at` gives the bounds of the block at a position in `best`, and `expect` is told of each
/// position a little earlier.
pub fn rows_within(
    best: &[i16],
    band: RangeInclusive<i16>,
    expect: impl Fn(usize),
    mut bounds_at: impl FnMut(usize) -> Bounds,
) -> Vec<(i16, u32)> {
    let (low, high) = (*band.start().max(&1), *band.end());
    // With no branch, which would go either way at random.
    let (mut positions, mut count) = (vec![0; best.len()], 0);
    for (position, &best) in best.iter().enumerate() {
        positions[count] = position;
        count += usize::from(best >= low);
    }
    positions.truncate(count);
    positions.iter().take(BLOCKS_AHEAD).for_each(|&position| expect(position));
    let mut rows = Vec::with_capacity(2 * count);
    for (at, &position) in positions.iter().enumerate() {
        positions.get(at + BLOCKS_AHEAD).into_iter().for_each(|&position| expect(position));
        let bounds = bounds_at(position);
        let mut lanes =
            pack_bits(&bounds.map(|bound| u8::from(low <= bound) & u8::from(bound <= high)));
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            rows.push((bounds[lane], (position * LANES + lane) as u32));
            lanes &= lanes - 1;
        }
    }
    rows.sort_unstable_by_key(|&(bound, row)| u64::from(!bound as u16) << 32 | u64::from(row));
    rows
}

/// Eight bytes, each 0 or 1, as the bits of one.
#[inline(always)]
pub(super) fn pack_byte(flags: [u8; 8]) -> u8 {
    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

/// 64 bytes, each 0 or 1, as the bits of a word.
#[inline(always)]
pub fn pack_bits(flags: &[u8; 64]) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|at| pack_byte(flags.as_chunks().0[at])))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::greatest;

    #[test]
    fn gives_the_masked_rows_of_a_band_best_first() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut blocks, mut expected) = (Vec::new(), Vec::new());
        for position in 0..40 {
            let bounds = [(); LANES].map(|()| rng.i16(1..));
            let mask = [u64::MAX, 0, rng.u64(..)][position % 3];
            let kept = (0..LANES).filter(|&lane| mask >> lane & 1 == 1);
            expected.extend(kept.map(|lane| (bounds[lane], (position * LANES + lane) as u32)));
            blocks.push(masked(&bounds, mask));
        }
        expected.sort_by_key(|&(bound, row)| (-bound, row));
        let best = Vec::from_iter(blocks.iter().map(greatest));
        let mut sorted = best.clone();
        sorted.sort_by_key(|&best| -best);
        let cut = bound_reached_by(&best, 10);
        assert_eq!((cut, bound_reached_by(&best, 999)), (sorted[9], 1));
        let bands = [cut..=i16::MAX, i16::MIN..=cut - 1];
        assert_eq!(
            bands.map(|band| rows_within(&best, band, drop, |at| blocks[at])).concat(),
            expected
        );
    }
}
