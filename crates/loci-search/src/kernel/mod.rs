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

/// A row's scale and bias, each the upper half of a 32-bit float.
pub const FACTOR_BYTES: usize = 4;
/// How far ahead of the scan its codes are asked for. The processor's own guess gets half the speed.
const PREFETCH_BYTES: usize = 3_072;

/// Adding this leaves the nearest integer in a float's low bits, without a call to round.
pub const ROUNDER: f32 = 12_582_912.0;

/// A bound for each row of a block, as [`bound_of`] gives them.
pub type Bounds = [i16; LANES];

/// A score from -2 to 2 as a number from 1 up, in steps of 1/8,192. It keeps their order.
#[inline(always)]
pub fn bound_of(score: f32) -> i16 {
    let steps = score * 8_192.0 + 16_384.0;
    let steps = if steps > 1.0 { steps } else { 1.0 };
    (if steps < 32_767.0 { steps } else { 32_767.0 } + ROUNDER).to_bits() as i16
}

/// The greatest score that has this bound, unless the score was past 2.
#[inline(always)]
pub fn score_of(bound: i16) -> f32 {
    (f32::from(bound) + 0.5 - 16_384.0) / 8_192.0
}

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

type Scan = unsafe fn(&[u8], &[u8], Affine, &mut Bounds) -> i16;
type Dot = unsafe fn(&[f32], &[u8]) -> f32;

/// One instruction set's loops. A value exists only if this processor can run them.
#[derive(Clone, Copy)]
pub struct Kernel {
    name: &'static str,
    bounds: Scan,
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
    pub fn bounds(&self, block: &[u8], tables: &[u8], affine: Affine, out: &mut Bounds) -> i16 {
        let code_bytes = tables.len() / 32;
        assert_eq!(tables.len(), 32 * CODE_STEP * (code_bytes / CODE_STEP));
        assert_eq!(block.len(), (code_bytes + FACTOR_BYTES) * LANES);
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

/// Asks for the cache line at an address, which need not be valid.
#[inline(always)]
fn prefetch_line(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is always there, and a prefetch reads nothing and cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch reads nothing and cannot fault.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// Asks for values that will soon be read.
#[inline(always)]
pub fn prefetch<T>(values: &[T]) {
    let start = values.as_ptr().cast::<u8>();
    let lines = (start.addr() % 64 + size_of_val(values)).div_ceil(64);
    (0..lines).for_each(|line| prefetch_line(start.wrapping_add(64 * line)));
}

/// Asks for as many bytes as these, further along the scan.
#[inline(always)]
fn prefetch_after(bytes: &[u8]) {
    for line in 0..bytes.len() / 64 {
        prefetch_line(bytes.as_ptr().wrapping_add(PREFETCH_BYTES + 64 * line));
    }
}

/// A block's codes, and its scales followed by its biases.
#[inline(always)]
fn split_block(block: &[u8]) -> (&[u8], &[u8]) {
    block.split_at(block.len() - FACTOR_BYTES * LANES)
}

/// Written once: inlined into each kernel, the compiler vectorises it with that kernel's registers.
#[inline(always)]
fn finish(sums: &[u16; LANES], factors: &[u8], affine: Affine, out: &mut Bounds) -> i16 {
    let factors = &factors[..FACTOR_BYTES * LANES];
    prefetch_after(factors);
    let factor = |at: usize| {
        f32::from_bits(u32::from(u16::from_le_bytes([factors[2 * at], factors[2 * at + 1]])) << 16)
    };
    for lane in 0..LANES {
        let dot = affine.step * f32::from(sums[lane]) + affine.offset;
        out[lane] = bound_of(affine.base + factor(LANES + lane) + factor(lane) * dot);
    }
    greatest(out)
}

/// The greatest of a block's bounds.
#[inline(always)]
pub fn greatest(bounds: &Bounds) -> i16 {
    bounds.iter().fold(0, |best, &bound| best.max(bound))
}
