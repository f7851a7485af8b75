//! The copy with one signed byte for each dimension. It is of the rotated vector, whose rounding
//! errors are independent. Those of a vector with few distinct values would add up.

use super::nearest_byte;

/// Appends a unit vector's bytes, and returns the value of one step.
pub fn quantise(vector: &[f32], out: &mut Vec<u8>) -> f32 {
    // Without its sign, a float's bits order as the float does, and integers vectorise.
    let largest =
        f32::from_bits(vector.iter().map(|value| value.abs().to_bits()).max().unwrap_or(0));
    let per_step = if largest > 0.0 { 127.0 / largest } else { 0.0 };
    out.extend(vector.iter().map(|value| nearest_byte(value * per_step)));
    largest / 127.0
}

/// How far a cosine from the bytes may be from the true one: five standard errors of the rounding.
pub fn coarse_error(step: f32) -> f32 {
    1.45 * step + 1e-6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_to_the_nearest_step() {
        let mut bytes = Vec::new();
        assert_eq!(quantise(&[0.5, -0.5, 0.0, 0.003, -0.1], &mut bytes), 0.5 / 127.0);
        assert_eq!(
            bytes.iter().map(|&byte| byte as i8).collect::<Vec<_>>(),
            [127, -127, 0, 1, -25]
        );
    }
}
