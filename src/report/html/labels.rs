//! The axes that several pages share.

use super::plot::{Scale, real};
use crate::models::{Axis, Region};
use crate::report::sweep::unit_of;
use crate::scalar::FloatFormat;

pub(super) fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.to_owned() } else { format!("{name} ({unit})") }
}

pub(super) fn axis_label(region: &Region, axis: &Axis) -> String {
    with_unit(&axis.name, unit_of(region, axis))
}

/// From no correct digit to all, and its label.
pub(super) fn digits_scale(format: FloatFormat) -> (Scale, String) {
    let scale = Scale::new(real(0), real(format.round_trip_digits()), false);
    (scale.padded(0.04).whole(true), "correct digits".to_owned())
}
