use super::*;

/// A small generator, since this folder must build with no crates.
struct Noise(u64);

impl Noise {
    fn byte(&mut self) -> u8 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 56) as u8
    }

    fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.byte()).collect()
    }

    fn floats(&mut self, count: usize) -> Vec<f32> {
        (0..count).map(|_| f32::from(self.byte()) / 97.0 - 1.3).collect()
    }
}

fn stored(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// The bytes, at an odd offset in a buffer that ends with them.
fn shifted(bytes: &[u8], offset: usize) -> Vec<u8> {
    [&vec![0xff; offset][..], bytes].concat()
}

#[test]
fn every_kernel_gives_the_oracles_bounds_exactly() {
    let mut noise = Noise(1);
    for code_bytes in (CODE_STEP..=64).step_by(CODE_STEP).chain([96, 192, 384, 1024]) {
        // The largest entries everywhere would show a sum that overflows.
        for saturated in [false, true] {
            let entry = |byte: u8| if saturated { TABLE_MAX } else { byte % (TABLE_MAX + 1) };
            let tables: Vec<u8> = noise.bytes(32 * code_bytes).into_iter().map(entry).collect();
            let halves = noise.floats(2 * LANES).into_iter().map(|value| value.to_bits() >> 16);
            let factors = halves.flat_map(|half| (half as u16).to_le_bytes()).collect();
            let block = [noise.bytes(LANES * code_bytes), factors].concat();
            // Small enough that few bounds are cut off at either end.
            let affine = Affine { base: 0.25, step: 0.03 / code_bytes as f32, offset: -1.2 };
            let mut expected = [0; LANES];
            scalar::KERNEL.bounds(&block, &tables, affine, &mut expected);
            for (offset, kernel) in (1..).zip(Kernel::available()) {
                let mut actual = [0; LANES];
                let best =
                    kernel.bounds(&shifted(&block, offset)[offset..], &tables, affine, &mut actual);
                assert_eq!(actual, expected, "{} at {} bytes", kernel.name(), code_bytes);
                assert_eq!(Some(&best), expected.iter().max());
            }
        }
    }
}

#[test]
fn bounds_keep_the_order_of_scores_and_are_never_0() {
    let scores = [f32::NEG_INFINITY, -2.0, -1.0, -1e-3, 0.0, 0.37, 1.0, 1.9999];
    assert!(scores.map(bound_of).is_sorted() && bound_of(f32::NAN) == 1);
    assert!(scores.iter().all(|&score| score_of(bound_of(score)) >= score));
    assert_eq!([-9.0, 0.0, 1.0, 9.0].map(bound_of), [1, 16_384, 24_576, i16::MAX]);
}

#[test]
fn every_kernel_gives_dot_products_within_rounding() {
    let mut noise = Noise(2);
    for length in (0..=200).chain([384, 385, 768, 1536, 3072, 8192]) {
        let (query, floats, bytes) =
            (noise.floats(length), noise.floats(length), noise.bytes(length));
        let signed: Vec<f32> = bytes.iter().map(|&byte| f32::from(byte as i8)).collect();
        for kernel in Kernel::available() {
            let offset = 1 + length % 7;
            let results = [
                (kernel.dot_f32(&query, &shifted(&stored(&floats), offset)[offset..]), &floats),
                (kernel.dot_i8(&query, &shifted(&bytes, offset)[offset..]), &signed),
            ];
            for (actual, values) in results {
                let products = query.iter().zip(values).map(|(&a, &b)| f64::from(a) * f64::from(b));
                let tolerance = 1e-6 * products.clone().map(f64::abs).sum::<f64>();
                let error = (f64::from(actual) - products.sum::<f64>()).abs();
                assert!(error <= tolerance, "{} at {} values", kernel.name(), length);
            }
        }
    }
}

#[test]
fn a_kernel_is_chosen_by_name_or_else_by_speed() {
    let names: Vec<_> = Kernel::available().iter().map(Kernel::name).collect();
    assert_eq!(Kernel::choose(None).map(|kernel| kernel.name()), Ok(names[names.len() - 1]));
    assert_eq!(Kernel::choose(Some("scalar")).map(|kernel| kernel.name()), Ok("scalar"));
    assert_eq!(cfg!(target_arch = "aarch64"), names.contains(&"neon"));
    assert_eq!(Kernel::choose(Some("mmx")).map(|kernel| kernel.name()), Err(names));
}
