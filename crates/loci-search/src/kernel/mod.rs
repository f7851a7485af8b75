//! The inner loops of vector search, once for each instruction set, with a scalar version as both
//! fallback and oracle. Stored numbers are little-endian bytes at any alignment.
//!
//! This folder uses nothing outside the standard library, so that `scripts/test-neon.sh` can build
//! it alone for another processor.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "aarch64")]
mod neon;
mod scalar;
#[cfg(test)]
mod tests;

/// How many rows a block of codes holds.
pub const LANES: usize = 64;
/// The largest entry of a lookup table. Eight of them fit a byte, and 2,048 fit 16 bits.
pub const TABLE_MAX: u8 = 31;
/// Kernels take a row's code this many bytes at a time.
pub const CODE_STEP: usize = 4;

/// Where a row's byte lies among the 64 that a block holds for each byte of the code. Rows 0 to 31
/// are at the even places, so that splitting 16-bit sums into low and high bytes puts them in order.
pub fn place_of_lane(lane: usize) -> usize {
    2 * (lane % 32) + lane / 32
}

/// Turns a row's sum of table entries into a bound: `base + bias + scale × (step × sum + offset)`.
#[derive(Clone, Copy, Debug)]
pub struct Affine {
    pub base: f32,
    pub step: f32,
    pub offset: f32,
}

type Bounds = unsafe fn(&[u8], &[u8], Affine, &mut [f32; LANES]) -> f32;
type Dot = unsafe fn(&[f32], &[u8]) -> f32;

/// One instruction set's loops. A value exists only if this processor can run them.
#[derive(Clone, Copy)]
pub struct Kernel {
    name: &'static str,
    bounds: Bounds,
    dot_f32: Dot,
    dot_i8: Dot,
}

impl Kernel {
    /// Those that this processor can run, slowest first.
    pub fn available() -> Vec<Kernel> {
        let kernels = [
            Some(scalar::KERNEL),
            #[cfg(target_arch = "x86_64")]
            avx2::kernel(),
            #[cfg(target_arch = "x86_64")]
            avx512::kernel(),
            #[cfg(target_arch = "aarch64")]
            Some(neon::KERNEL),
        ];
        kernels.iter().flatten().copied().collect()
    }

    /// The kernel with this name or, given none, the fastest. The error lists the names to choose from.
    pub fn choose(name: Option<&str>) -> Result<Kernel, Vec<&'static str>> {
        let available = Self::available();
        let mut fitting = available.iter().filter(|k| name.is_none() || name == Some(k.name));
        fitting.next_back().copied().ok_or_else(|| available.iter().map(|k| k.name).collect())
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Bounds the 64 rows of a block and returns the greatest bound. `block` is 64 bytes for each
    /// byte of the code, then 64 scales and 64 biases. `tables` is 16 entries for each half-byte.
    #[inline]
    pub fn bounds(
        &self,
        block: &[u8],
        tables: &[u8],
        affine: Affine,
        out: &mut [f32; LANES],
    ) -> f32 {
        let code_bytes = tables.len() / 32;
        assert_eq!(tables.len(), 32 * CODE_STEP * (code_bytes / CODE_STEP));
        assert_eq!(block.len(), (code_bytes + 8) * LANES);
        // SAFETY: the processor has this kernel's instructions, or it would not have been made.
        unsafe { (self.bounds)(block, tables, affine, out) }
    }

    /// The dot product with as many stored 32-bit floats.
    #[inline]
    pub fn dot_f32(&self, query: &[f32], stored: &[u8]) -> f32 {
        assert_eq!(stored.len(), 4 * query.len());
        // SAFETY: as in `bounds`.
        unsafe { (self.dot_f32)(query, stored) }
    }

    /// The dot product with as many stored signed bytes.
    #[inline]
    pub fn dot_i8(&self, query: &[f32], stored: &[u8]) -> f32 {
        assert_eq!(stored.len(), query.len());
        // SAFETY: as in `bounds`.
        unsafe { (self.dot_i8)(query, stored) }
    }
}

/// A block's codes, and its scales followed by its biases.
#[inline(always)]
fn split_block(block: &[u8]) -> (&[u8], &[u8]) {
    block.split_at(block.len() - 8 * LANES)
}

/// Written once: inlined into each kernel, the compiler vectorises it with that kernel's registers.
#[inline(always)]
fn finish(sums: &[u16; LANES], factors: &[u8], affine: Affine, out: &mut [f32; LANES]) -> f32 {
    let factors = &factors[..8 * LANES];
    let factor = |at: usize| scalar::float(&factors[4 * at..4 * at + 4]);
    for lane in 0..LANES {
        let dot = affine.step * f32::from(sums[lane]) + affine.offset;
        out[lane] = affine.base + factor(LANES + lane) + factor(lane) * dot;
    }
    greatest(out)
}

/// The greatest of a block's bounds.
#[inline(always)]
pub fn greatest(bounds: &[f32; LANES]) -> f32 {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let mut best = [0.0; 16];
    for at in 0..16 {
        best[at] =
            larger(larger(bounds[at], bounds[at + 16]), larger(bounds[at + 32], bounds[at + 48]));
    }
    let mut fewer = [0.0; 4];
    for at in 0..4 {
        fewer[at] = larger(larger(best[at], best[at + 4]), larger(best[at + 8], best[at + 12]));
    }
    larger(larger(fewer[0], fewer[1]), larger(fewer[2], fewer[3]))
}
