//! From numbers of any size to places on an axis, and its ticks.

use rug::ops::AssignRound;
use rug::{Float, Integer};

use crate::accuracy::Figure;
use crate::scalar::Decimal;

/// Enough to spread out a range that only its sixtieth digit shows.
const BITS: u32 = 256;
/// About how many ticks an axis gets.
const TICKS: u32 = 5;

/// A number to plot. Doubles will not do: values lie far below 1e-308.
pub(in crate::report::html) fn real<T>(value: T) -> Float
where
    Float: AssignRound<T, Round = rug::float::Round, Ordering = std::cmp::Ordering>,
{
    Float::with_val_round(BITS, value, rug::float::Round::Nearest).0
}

/// The finite number that a figure stands for.
pub(in crate::report::html) fn number(figure: &Figure) -> Option<Float> {
    match figure {
        Figure::Number(decimal) => Some(of_decimal(decimal)).filter(Float::is_finite),
        Figure::Count(count) => Some(real(*count)),
        Figure::Flag(flag) => Some(real(u8::from(*flag))),
        _ => None,
    }
}

fn of_decimal(decimal: &Decimal) -> Float {
    Float::parse(decimal.scientific()).map_or(real(f64::NAN), real)
}

/// A labelled place, from 0 at the low end of its axis to 1 at the high end.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::report::html) struct Tick {
    pub place: f64,
    pub label: String,
}

#[derive(Clone, Debug)]
pub(in crate::report::html) struct Scale {
    /// The ends, or their logarithms.
    low: Float,
    high: Float,
    is_log: bool,
    /// Whether ticks must be whole numbers.
    is_whole: bool,
}

impl Scale {
    /// It is linear after all if it does not start above 0.
    pub fn new(low: Float, high: Float, is_log: bool) -> Self {
        let is_log = is_log && low > 0 && low < high;
        let (low, high) = match () {
            () if is_log => (low.log10(), high.log10()),
            () if low < high => (low, high),
            () if low.is_zero() => (real(-1), real(1)),
            () => (low.clone() - low.clone().abs() / 8, low.clone() + low.abs() / 8),
        };
        Self { low, high, is_log, is_whole: false }
    }

    /// A scale for `values`. It is logarithmic if none is negative and a linear one would flatten
    /// them; one point that happens to lie near 0 is not enough for that.
    pub fn fitting<'a>(values: impl Iterator<Item = &'a Float>) -> Self {
        let mut values: Vec<_> = values.collect();
        values.sort_by(|a, b| a.total_cmp(b));
        let (Some(&low), Some(&high)) = (values.first(), values.last()) else {
            return Self::new(real(0), real(1), false);
        };
        let positive = &values[values.partition_point(|&value| *value <= 0)..];
        let is_below = |rank: usize, factor: u32| {
            positive.get(rank).is_some_and(|&value| value.clone() * factor < *high)
        };
        let is_flattened = is_below(0, 100) && is_below(positive.len() / 4, 20);
        let is_log = *low >= 0 && (is_flattened || is_below(0, 1_000_000));
        Self::new(if is_log { positive[0] } else { low }.clone(), high.clone(), is_log)
    }

    pub fn whole(self, is_whole: bool) -> Self {
        Self { is_whole, ..self }
    }

    /// This scale, longer by `share` of itself at each end.
    pub fn padded(self, share: f64) -> Self {
        let margin = (self.high.clone() - &self.low) * share;
        Self { low: self.low - &margin, high: self.high + margin, ..self }
    }

    /// Where `value` lies, from 0 to 1. On a logarithmic scale 0 lies nowhere.
    pub fn place(&self, value: &Float) -> Option<f64> {
        let value = if self.is_log { value.clone().log10() } else { value.clone() };
        let place = ((value - &self.low) / (self.high.clone() - &self.low)).to_f64();
        place.is_finite().then_some(place)
    }

    /// The ticks. Where their labels would be long they count from an origin, which is given too.
    pub fn ticks(&self) -> (Vec<Tick>, Option<String>) {
        const LONGEST_LABEL: usize = 8;
        let is_wide = self.is_log && self.high.clone() - &self.low > 0.8;
        let values = if is_wide { self.decades() } else { self.steps() };
        let is_long = !is_wide && values.iter().any(|value| label(value).len() > LONGEST_LABEL);
        let roundest = values.iter().min_by_key(|value| trimmed(value).digits());
        let origin =
            roundest.filter(|origin| is_long && trimmed(origin).digits() + 2 < values[0].digits());
        let tick = |value: &Decimal| {
            let shift = origin.map_or(Integer::new(), |origin| origin.significand().clone());
            let label = label(&Decimal::new(value.significand() - shift, value.exponent()));
            let place = self.place(&of_decimal(value))?;
            (-1e-9..=1.0 + 1e-9).contains(&place).then_some(Tick { place, label })
        };
        (values.iter().filter_map(tick).collect(), origin.map(label))
    }

    /// Evenly spaced round numbers, all with one exponent.
    fn steps(&self) -> Vec<Decimal> {
        let end = |end: &Float| if self.is_log { end.clone().exp10() } else { end.clone() };
        round_steps(end(&self.low), end(&self.high), self.is_whole)
    }

    /// Powers of ten; over a few decades, with their doubles and halves.
    fn decades(&self) -> Vec<Decimal> {
        let (low, high) = (self.low.to_f64(), self.high.to_f64());
        if high - low < 2.5 {
            let exponents = low.floor() as i64..=high.ceil() as i64;
            return exponents.flat_map(|e| [1, 2, 5].map(|digit| Decimal::new(digit, e))).collect();
        }
        let exponents = round_steps(self.low.clone(), self.high.clone(), true).into_iter();
        exponents.map(|exponent| Decimal::new(1, of_decimal(&exponent).to_f64() as i64)).collect()
    }
}

/// Multiples of 1, 2 or 5 times a power of ten that cover `low` to `high`.
fn round_steps(low: Float, high: Float, is_whole: bool) -> Vec<Decimal> {
    let rough = ((high - &low) / TICKS).log10().to_f64();
    let rough = if is_whole { rough.max(0.0) } else { rough };
    let (digit, exponent) = match (rough - rough.floor(), rough.floor() as i64) {
        (..0.1, exponent) => (1, exponent),
        (..0.42, exponent) => (2, exponent),
        (..0.8, exponent) => (5, exponent),
        (_, exponent) => (1, exponent.saturating_add(1)),
    };
    let first = (low / of_decimal(&Decimal::new(digit, exponent))).floor().to_integer();
    let step = |first: Integer, index| Decimal::new((first + index) * digit, exponent);
    (0..2 * TICKS).filter_map(|index| Some(step(first.clone()?, index))).collect()
}

fn trimmed(value: &Decimal) -> Decimal {
    if value.significand().is_zero() {
        return Decimal::new(0, 0);
    }
    let (significand, zeros) = value.significand().clone().remove_factor(&Integer::from(10));
    Decimal::new(significand, value.exponent() + i64::from(zeros))
}

fn label(value: &Decimal) -> String {
    let value = trimmed(value);
    match value.exponent() + i64::from(value.digits()) {
        ..=5 if value.exponent() > 0 => value.to_rational().to_string(),
        ..-2 => value.scientific(),
        _ => value.to_string().replace("e+", "e"),
    }
}

#[cfg(test)]
mod tests {
    use super::{Scale, of_decimal, real};

    fn ticks(low: &str, high: &str, is_log: bool) -> String {
        let [low, high] = [low, high].map(|end| of_decimal(&end.parse().unwrap()));
        let (ticks, origin) = Scale::new(low, high, is_log).ticks();
        let each = ticks.iter().map(|tick| format!("{}@{:.2}", tick.label, tick.place));
        each.chain(origin).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_in_place() {
        assert_eq!(ticks("0", "200", false), "0@0.00 50@0.25 100@0.50 150@0.75 200@1.00");
        assert_eq!(ticks("1", "10", true), "1@0.00 2@0.30 5@0.70 10@1.00");
        // One value gets an eighth of itself on each side: 4.375 to 5.625.
        assert!(ticks("5", "5", false).starts_with("4.4@0.02 4.6@0.18 4.8@0.34 5@0.50"));
    }

    #[test]
    fn a_scale_is_logarithmic_only_where_that_helps() {
        let is_log = |values: [f64; 5]| Scale::fitting(values.map(real).iter()).is_log;
        assert!(is_log([1.0, 0.02, 0.01, 1e-3, 0.0]) && is_log([1.0, 0.9, 0.8, 0.7, 1e-30]));
        assert!(!is_log([1.0, 0.9, 0.7, 0.4, 1e-3]) && !is_log([1.0, 0.1, 0.01, 1e-3, -1e-9]));
    }

    #[test]
    fn an_axis_reaches_below_the_doubles() {
        let expected = "1e-2000@0.00 1e-1500@0.25 1e-1000@0.50 1e-500@0.75 1@1.00";
        assert_eq!(ticks("1e-2000", "1", true), expected);
    }

    #[test]
    fn a_narrow_axis_counts_from_an_origin() {
        let expected = "-2e-20@0.00 -1e-20@0.25 0@0.50 1e-20@0.75 2e-20@1.00 1";
        assert_eq!(ticks("0.99999999999999999998", "1.00000000000000000002", false), expected);
    }
}
