//! Binary floating-point formats, and rounding to nearest into them.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use rug::float::Round;
use rug::ops::AssignRound;
use rug::{Float, Rational};

use super::Bits;
use crate::error::{Error, Result};

/// A floating-point arithmetic to test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FloatFormat {
    /// IEEE 754 binary32.
    F32,
    /// IEEE 754 binary64.
    #[default]
    F64,
    /// MPFR at this precision. Its exponent reaches about ±2³⁰ and it has no subnormals.
    Mpfr(Bits),
}

impl FloatFormat {
    /// The bits in the significand.
    pub fn precision(self) -> u32 {
        match self {
            Self::F32 => f32::MANTISSA_DIGITS,
            Self::F64 => f64::MANTISSA_DIGITS,
            Self::Mpfr(bits) => bits.get(),
        }
    }

    /// The least normal number is 2^(this − 1).
    pub fn min_exponent(self) -> i32 {
        match self {
            Self::F32 => f32::MIN_EXP,
            Self::F64 => f64::MIN_EXP,
            Self::Mpfr(_) => rug::float::exp_min(),
        }
    }

    /// Every finite number is below 2^this.
    pub fn max_exponent(self) -> i32 {
        match self {
            Self::F32 => f32::MAX_EXP,
            Self::F64 => f64::MAX_EXP,
            Self::Mpfr(_) => rug::float::exp_max(),
        }
    }

    /// The significant decimal digits that tell any two numbers of the format apart.
    pub fn round_trip_digits(self) -> u32 {
        (f64::from(self.precision()) * std::f64::consts::LOG10_2).ceil() as u32 + 1
    }

    /// The number of this format nearest to `value`, ties to even. It may be infinite.
    pub fn nearest(self, value: &Rational) -> Float {
        match self {
            Self::F32 => Float::with_val(self.precision(), nearest_f32(value)),
            Self::F64 => Float::with_val(self.precision(), nearest_f64(value)),
            Self::Mpfr(bits) => Float::with_val(bits.get(), value),
        }
    }

    /// As [`FloatFormat::nearest`], from a float of any precision.
    pub fn nearest_to_float(self, value: &Float) -> Float {
        match self {
            Self::F32 => Float::with_val(self.precision(), value.to_f32()),
            Self::F64 => Float::with_val(self.precision(), value.to_f64()),
            Self::Mpfr(bits) => Float::with_val(bits.get(), value),
        }
    }

    /// The gap between neighbouring numbers of the format at `value` is 2^this.
    pub(crate) fn ulp_exponent(self, value: &Float) -> i32 {
        let least = self.min_exponent();
        let exponent = value.get_exp().unwrap_or(least).max(least);
        exponent.saturating_sub_unsigned(self.precision())
    }
}

impl fmt::Display for FloatFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::F32 => f.write_str("f32"),
            Self::F64 => f.write_str("f64"),
            Self::Mpfr(bits) => write!(f, "mpfr:{bits}"),
        }
    }
}

impl FromStr for FloatFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text, text.strip_prefix("mpfr:")) {
            ("f32", _) => Ok(Self::F32),
            ("f64", _) => Ok(Self::F64),
            (_, Some(bits)) => bits.parse().map(Self::Mpfr),
            _ => Err(Error::unknown_name("float format", text, ["f32", "f64", "mpfr:BITS"])),
        }
    }
}

/// The `f64` nearest to `value`, ties to even, subnormals and overflow included.
///
/// ```
/// use exactq::rug::Rational;
/// use exactq::scalar::nearest_f64;
///
/// assert_eq!(nearest_f64(&Rational::from((1, 10))), 0.1);
/// assert_eq!(nearest_f64(&(Rational::from(3) >> 1076_u32)), 5e-324);
/// assert_eq!(nearest_f64(&(Rational::from(1) >> 1075_u32)), 0.0); // a tie
/// ```
pub fn nearest_f64(value: &Rational) -> f64 {
    match as_doubles(value) {
        Some((numerator, denominator)) => numerator / denominator,
        None => with_sticky_bit(value).to_f64(),
    }
}

/// The numerator and the denominator, if both are exact doubles.
pub(super) fn as_doubles(value: &Rational) -> Option<(f64, f64)> {
    let exact = |part: &rug::Integer| {
        let part = part.to_i64().filter(|part| part.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS)?;
        Some(part as f64)
    };
    exact(value.numer()).zip(exact(value.denom()))
}

/// The `f32` nearest to `value`, ties to even, subnormals and overflow included.
pub fn nearest_f32(value: &Rational) -> f32 {
    with_sticky_bit(value).to_f32()
}

/// Truncates `value` to 62 bits and sets a 63rd if anything was lost. The result lies on the same
/// side of every shorter tie as `value`, so rounding it again equals rounding `value` once.
pub(super) fn with_sticky_bit<T>(value: T) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    const KEPT: u32 = 62;
    let (mut float, order) = Float::with_val_round(KEPT, value, Round::Zero);
    float.set_prec(KEPT + 1);
    match order {
        Ordering::Less => float.next_up(),
        Ordering::Greater => float.next_down(),
        Ordering::Equal => {}
    }
    float
}
