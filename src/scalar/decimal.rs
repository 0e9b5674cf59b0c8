//! Decimal numbers as printed, and correct rounding into them at any exponent.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use rug::float::Round;
use rug::{Complete, Float, Integer, Rational};

use super::{Interval, bit_size};
use crate::error::{Error, Result};

/// Where a decimal number is cut off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// After this many significant digits, and at least one.
    Significant(u32),
    /// After the digit worth 10 to this power: −2 keeps hundredths.
    LastPlace(i64),
}

/// Which neighbour a number is rounded to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// The nearer one; in a tie, the one whose last digit is even.
    Nearest,
    /// The one nearer to zero: truncation.
    TowardZero,
    /// The lower one.
    Down,
    /// The higher one.
    Up,
}

/// `significand · 10^exponent`. Trailing zeros count: `0.50` and `0.5` are different decimals.
///
/// It prints with a point from 10⁻⁴ up to its last digit, and with an exponent otherwise.
///
/// ```
/// use exactq::rug::Rational;
/// use exactq::scalar::{Decimal, Precision, Rounding};
///
/// let round = |p: i32, q: i32, digits| {
///     let value = Rational::from((p, q));
///     Decimal::round(&value, Precision::Significant(digits), Rounding::Nearest).to_string()
/// };
/// assert_eq!(round(2, 3, 4), "0.6667");
/// assert_eq!(round(1, 8, 2), "0.12"); // a tie goes to the even digit
/// assert_eq!(round(1, 300_000, 3), "3.33e-6");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    significand: Integer,
    exponent: i64,
}

fn power_of_ten(exponent: u64) -> Integer {
    Integer::u_pow_u(10, u32::try_from(exponent).unwrap_or(u32::MAX)).complete()
}

/// The numerator and denominator of `value / 10^place`, not reduced.
fn in_units_of(value: &Rational, place: i64) -> (Integer, Integer) {
    let scale = power_of_ten(place.unsigned_abs());
    if place < 0 {
        (scale * value.numer(), value.denom().clone())
    } else {
        (value.numer().clone(), scale * value.denom())
    }
}

/// ⌊log₁₀ |value|⌋ for a value that is not zero.
fn leading_place(value: &Rational) -> i64 {
    let bits = |part: &Integer| part.significant_digits::<bool>() as f64;
    // |value| < 2^(difference + 1), so this is never too low.
    let above = (bits(value.numer()) - bits(value.denom()) + 1.0) * std::f64::consts::LOG10_2;
    let mut place = (above + 1e-3).floor() as i64;
    let (mut numer, denom) = in_units_of(value, place);
    while numer.cmp_abs(&denom) == Ordering::Less {
        numer *= 10;
        place -= 1;
    }
    place
}

impl Decimal {
    /// The largest exponent that text may have. Ten to it takes 40 MB.
    const MAX_PARSED_EXPONENT: u64 = 100_000_000;

    /// `significand · 10^exponent`.
    pub fn new(significand: impl Into<Integer>, exponent: i64) -> Self {
        Self { significand: significand.into(), exponent }
    }

    /// The digits, as an integer with the number's sign.
    pub fn significand(&self) -> &Integer {
        &self.significand
    }

    /// The last digit is worth 10 to this power.
    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    /// The count of significant digits, trailing zeros included.
    pub fn digits(&self) -> u32 {
        self.significand.as_abs().to_string().len() as u32
    }

    /// The exact value. Its size grows with the exponent: see [`Decimal::exact_bits`].
    pub fn to_rational(&self) -> Rational {
        if self.significand.is_zero() {
            return Rational::new();
        }
        in_units_of(&Rational::from(&self.significand), -self.exponent).into()
    }

    /// About how many bits [`Decimal::to_rational`] takes.
    pub fn exact_bits(&self) -> u64 {
        let scale = self.exponent.unsigned_abs() as f64 * std::f64::consts::LOG2_10;
        (scale as u64).saturating_add(self.significand.significant_digits::<bool>() as u64)
    }

    /// This number times 10^`places`, with the same digits.
    #[must_use]
    pub fn shifted(self, places: i64) -> Self {
        Self { exponent: self.exponent.saturating_add(places), ..self }
    }

    /// The decimal that equals `value`, if there is one, without trailing zeros after its point.
    pub fn exactly(value: &Rational) -> Option<Self> {
        let twos = value.denom().find_one(0)?;
        let (rest, fives) = (value.denom().clone() >> twos).remove_factor(&Integer::from(5));
        let last_place = Precision::LastPlace(-i64::from(twos.max(fives)));
        (rest == 1).then(|| Self::round(value, last_place, Rounding::Nearest))
    }

    /// `value`, correctly rounded.
    pub fn round(value: &Rational, precision: Precision, rounding: Rounding) -> Self {
        let (place, digits) = match precision {
            Precision::LastPlace(place) => (place, None),
            Precision::Significant(_) if value.is_zero() => return Self::new(0, 0),
            Precision::Significant(digits) => {
                let digits = digits.max(1);
                (leading_place(value) + 1 - i64::from(digits), Some(digits))
            }
        };
        let (numer, denom) = in_units_of(value, place);
        let (floor, remainder) = numer.div_rem_floor_ref(&denom).complete();
        let goes_up = match rounding {
            _ if remainder.is_zero() => false,
            Rounding::Down => false,
            Rounding::Up => true,
            Rounding::TowardZero => numer.is_negative(),
            Rounding::Nearest => match (remainder << 1_u32).cmp(&denom) {
                Ordering::Equal => floor.is_odd(),
                order => order.is_gt(),
            },
        };
        let significand = floor + u32::from(goes_up);
        match digits {
            // 9.99 has become 10.00, which is one digit too many.
            Some(digits) if *significand.as_abs() == power_of_ten(digits.into()) => {
                Self::new(significand / 10, place + 1)
            }
            _ => Self::new(significand, place),
        }
    }

    /// A float, correctly rounded, or `None` if it is not finite. With significant digits the
    /// cost does not grow with the float's exponent.
    pub fn round_float(value: &Float, precision: Precision, rounding: Rounding) -> Option<Self> {
        let binary_exponent = value.get_exp().map_or(0, i64::from);
        match precision {
            // So far out no float is a tie: its exact decimal has more digits than were asked for.
            Precision::Significant(digits)
                if binary_exponent.abs()
                    > 1024 + 4 * (i64::from(value.prec()) + i64::from(digits)) =>
            {
                Self::round_by_mpfr(value, digits.max(1), rounding)
            }
            // Far below the last place only the sign matters.
            Precision::LastPlace(place) if binary_exponent < -4 * place.abs() - 8 => {
                let sign = Rational::from(if value.is_sign_negative() { -1 } else { 1 });
                let stand_in = Self::new(1, place - 1).to_rational() * sign;
                Some(Self::round(&stand_in, precision, rounding))
            }
            _ => Some(Self::round(&value.to_rational()?, precision, rounding)),
        }
    }

    fn round_by_mpfr(value: &Float, digits: u32, rounding: Rounding) -> Option<Self> {
        let round = match rounding {
            Rounding::Nearest => Round::Nearest,
            Rounding::TowardZero => Round::Zero,
            Rounding::Down => Round::Down,
            Rounding::Up => Round::Up,
        };
        let (negative, text, point) =
            value.to_sign_string_exp_round(10, Some(digits as usize), round);
        let magnitude: Integer = text.parse().ok()?;
        let significand = if negative { -magnitude } else { magnitude };
        Some(Self::new(significand, i64::from(point?) - text.len() as i64))
    }

    /// The decimal that every number in `enclosure` rounds to, if they all agree.
    pub fn round_enclosure(
        enclosure: &Interval,
        precision: Precision,
        rounding: Rounding,
    ) -> Option<Self> {
        // Rounding is monotone, so the ends speak for everything between them.
        let (lower, upper) = enclosure.bounds()?;
        let rounded = Self::round_float(lower, precision, rounding)?;
        (rounded == Self::round_float(upper, precision, rounding)?).then_some(rounded)
    }

    /// The text with one digit before the point and an exponent, as in `1.20e-3`.
    pub fn scientific(&self) -> String {
        let sign = if self.significand.is_negative() { "-" } else { "" };
        let digits = self.significand.as_abs().to_string();
        let (first, rest) = digits.split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        format!("{sign}{first}{point}{rest}e{:+}", self.exponent + rest.len() as i64)
    }
}

/// The shortest of a fraction's two exact spellings for people: `0.09`, `1e-12`, `1/3`.
pub(crate) fn spell(value: &Rational) -> String {
    const LONGEST_INTEGER_BITS: u64 = 53;
    if value.is_integer() && bit_size(value) <= LONGEST_INTEGER_BITS {
        return value.to_string();
    }
    let fraction = value.to_string();
    let decimal = Decimal::exactly(value).map(|Decimal { significand, exponent }| {
        let (significand, zeros) = significand.remove_factor(&Integer::from(10));
        Decimal::new(significand, exponent + i64::from(zeros)).to_string()
    });
    // A few more characters are worth it: 0.25 reads better than 1/4.
    decimal.filter(|decimal| decimal.len() <= fraction.len() + 4).unwrap_or(fraction)
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LEADING_ZEROS: i64 = 3;
        let digits = self.significand.as_abs().to_string();
        let before_point = digits.len() as i64 + self.exponent;
        if self.exponent > 0 || before_point < -MOST_LEADING_ZEROS {
            return f.pad(&self.scientific());
        }
        let sign = if self.significand.is_negative() { "-" } else { "" };
        let text = if self.exponent == 0 {
            format!("{sign}{digits}")
        } else if before_point > 0 {
            let (whole, fraction) = digits.split_at(before_point as usize);
            format!("{sign}{whole}.{fraction}")
        } else {
            format!("{sign}0.{}{digits}", "0".repeat(-before_point as usize))
        };
        f.pad(&text)
    }
}

impl Decimal {
    /// Reads `[sign] digits [. digits] [e [sign] digits]` with an exponent of any size.
    pub(crate) fn parse_unbounded(text: &str) -> Option<Self> {
        let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = |text| str::strip_prefix(text, ['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) =
            unsigned(mantissa).split_once('.').unwrap_or((unsigned(mantissa), ""));
        let digits = format!("{whole}{fraction}");
        if [&digits, unsigned(exponent)].iter().any(|part| part.is_empty() || !all_digits(part)) {
            return None;
        }
        let far = if exponent.starts_with('-') { i64::MIN } else { i64::MAX };
        let exponent = exponent.parse().unwrap_or(far).clamp(i64::MIN / 2, i64::MAX / 2);
        let magnitude: Integer = digits.parse().ok()?;
        let significand = if mantissa.starts_with('-') { -magnitude } else { magnitude };
        Some(Self::new(significand, exponent - fraction.len() as i64))
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let decimal = Self::parse_unbounded(text)
            .ok_or_else(|| Error::malformed(format!("`{text}` is not a decimal number")))?;
        if decimal.exponent.unsigned_abs() > Self::MAX_PARSED_EXPONENT {
            let most = Self::MAX_PARSED_EXPONENT;
            return Err(Error::malformed(format!("the exponent of `{text}` is beyond ±{most}")));
        }
        Ok(decimal)
    }
}
