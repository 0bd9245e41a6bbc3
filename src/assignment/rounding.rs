//! From exact costs to `f32`, without losing the truth of a bound.

/// Finite bounds stay below this, so that a bound plus a price cannot overflow.
const LARGEST: f32 = 1e37;

/// An `f32` that is not above `value`, and infinite only if `value` is or is hugely negative.
#[inline]
pub fn round_down(value: f64) -> f32 {
    let near = (value as f32).min(LARGEST);
    if value == f64::INFINITY {
        f32::INFINITY
    } else {
        near - near.abs() * f32::EPSILON - f32::MIN_POSITIVE
    }
}

/// A finite `f32` that is not below any finite bound on a cost of at most `value`.
#[inline]
pub fn round_up(value: f64) -> f32 {
    (-round_down(-value)).clamp(f32::MIN, f32::MAX)
}
