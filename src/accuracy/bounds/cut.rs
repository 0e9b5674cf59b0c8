//! Cutting one span in two, so that the halves hold every value that matters.

use rug::Rational;

use crate::expr::Span;
use crate::scalar::FloatFormat;

/// A span that ends at 0 is not cut once it is below 2^this, far beneath any hardware float.
const LEAST_BINADE: i64 = -4096;

/// About log₂ |value|.
fn binade(value: &Rational) -> i64 {
    i64::from(value.numer().significant_bits()) - i64::from(value.denom().significant_bits())
}

/// A point inside a span: 0 if it holds that, and by magnitude while its ends are far apart.
pub(super) fn middle(Span { low, high }: &Span) -> Rational {
    const FAR_APART: i64 = 4;
    let power_of_two = |exponent: i64| Rational::from(1) << exponent as i32;
    if *low < 0 && *high > 0 {
        Rational::new()
    } else if *low < 0 {
        -middle(&Span { low: -high.clone(), high: -low.clone() })
    } else if low.is_zero() {
        // Squaring reaches the least float in a few cuts.
        power_of_two(binade(high).min(0) - FAR_APART) * high
    } else if binade(high) - binade(low) >= FAR_APART {
        power_of_two(binade(low).midpoint(binade(high)))
    } else {
        (low.clone() + high) / 2
    }
}

/// A span's width over its least magnitude, on which overestimates depend; 1 if it holds 0.
pub(super) fn spread(span: &Span) -> Rational {
    let nearest = span.low.clone().abs().min(span.high.clone().abs());
    if span.holds_zero() { 1.into() } else { (span.high.clone() - &span.low) / nearest }
}

/// The float that follows `value`, which is one. MPFR's after 0 is too long a fraction to hold.
fn next_float(value: &Rational, format: FloatFormat) -> Option<Rational> {
    let mut float = format.nearest(value);
    match format {
        FloatFormat::F32 => Rational::from_f32(float.to_f32().next_up()),
        FloatFormat::F64 => Rational::from_f64(float.to_f64().next_up()),
        FloatFormat::Mpfr(_) if value.is_zero() => None,
        FloatFormat::Mpfr(_) => {
            float.next_up();
            float.to_rational()
        }
    }
}

/// The values of an axis that a formula can tell apart.
#[derive(Clone, Copy)]
pub(super) enum Values {
    Integers,
    /// Only the nearest float reaches the formula, so a cut may skip the gap between two. That can
    /// set apart the one float at which a branch changes.
    Floats(FloatFormat),
    /// Another value is tied to the exact one. It is cut down to the resolution of the format.
    Reals(FloatFormat),
    /// It is not to be cut.
    Held,
}

impl Values {
    /// Two smaller spans that hold these values of `span`, if there are any.
    pub fn halves(self, span: &Span) -> Option<[Span; 2]> {
        let Span { low, high } = span;
        if span.is_single() || (span.holds_zero() && binade(&(high.clone() - low)) < LEAST_BINADE) {
            return None;
        }
        let middle = middle(span);
        let (end, start) = match self {
            Self::Integers => (middle.clone().floor(), middle.floor() + 1),
            Self::Floats(format) => {
                let [first, near, last] =
                    [low, &middle, high].map(|x| format.nearest(x).to_rational());
                let Some((first, last)) = first.zip(last) else {
                    return Self::Reals(format).halves(span);
                };
                let end = near.filter(|near| *near < last).or((first < last).then_some(first))?;
                let start = next_float(&end, format).unwrap_or_else(|| end.clone());
                // An end of the span that rounds to the float stands for it.
                (end.max(low.clone()), start.min(high.clone()))
            }
            Self::Reals(format) if spread(span) << format.precision() > 1 => {
                (middle.clone(), middle)
            }
            Self::Reals(_) | Self::Held => return None,
        };
        Some([Span { low: low.clone(), high: end }, Span { low: start, high: high.clone() }])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{FloatFormat, Rational, Span, Values};
    use crate::scalar::Bits;

    /// The spans that are left when no more can be cut.
    fn leaves(values: Values, span: Span) -> Vec<Span> {
        match values.halves(&span) {
            Some(halves) => halves.into_iter().flat_map(|half| leaves(values, half)).collect(),
            None => vec![span],
        }
    }

    #[test]
    fn cuts_skip_no_integer() {
        let found = leaves(Values::Integers, Span { low: (-40).into(), high: 70.into() });
        assert_eq!(found, (-40..=70).map(|n| Span::single(n.into())).collect::<Vec<_>>());
    }

    #[test]
    fn cuts_skip_no_float() {
        let cases =
            [(FloatFormat::Mpfr(Bits::new(3)), 0, 1..=400), (FloatFormat::F32, -149, -90..=97)];
        for (format, scale, sevenths) in cases {
            let value = |n: i32| Rational::from((n, 7)) << scale;
            let nearest = |x: &Rational| format.nearest(x).to_rational().unwrap();
            let span = Span { low: value(*sevenths.start()), high: value(*sevenths.end()) };
            let found = leaves(Values::Floats(format), span);
            assert!(found.iter().all(|leaf| nearest(&leaf.low) == nearest(&leaf.high)));
            let found: BTreeSet<_> = found.iter().map(|leaf| nearest(&leaf.low)).collect();
            assert!(sevenths.into_iter().all(|n| found.contains(&nearest(&value(n)))), "{format}");
        }
    }
}
