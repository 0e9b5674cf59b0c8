//! From the tallies of independent replications to a confidence interval.

use std::f64::consts::FRAC_PI_2;

use super::Estimate;
use super::system::Tally;

const CONFIDENCE: f64 = 0.95;
/// With fewer events than this the normal approximation is not worth printing.
const FEWEST_EVENTS: u64 = 30;
/// A spread this small beside the value is rounding, not chance.
const ROUNDING: f64 = 1e-9;

/// The t with P(|T| < t) = 95% for Student's law.
///
/// With T = √ν·tan φ, the angle has density cos^(ν−1) φ, whose integrals obey a recurrence.
pub(super) fn student_quantile(freedom: u32) -> f64 {
    let integral = |angle: f64| {
        let (sine, cosine) = libm::sincos(angle);
        let (mut integral, mut power, first) =
            if freedom % 2 == 1 { (angle, cosine, 2) } else { (sine, cosine * cosine, 3) };
        for n in (first..freedom).step_by(2).map(f64::from) {
            integral = (power * sine + (n - 1.0) * integral) / n;
            power *= cosine * cosine;
        }
        integral
    };
    let (mut low, mut high, whole) = (0.0, FRAC_PI_2, integral(FRAC_PI_2));
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        if integral(middle) < CONFIDENCE * whole { low = middle } else { high = middle }
    }
    f64::from(freedom).sqrt() * libm::tan(low)
}

/// The ratio of the pooled amounts to the pooled bases, with the interval of the delta method.
/// `quantile` is Student's for one fewer than the tallies.
///
/// Events come in bursts, so a cumulative quantity must have shown in half of the replications,
/// and a share must have fallen short of 1 in as many.
pub(super) fn estimate(tallies: &[Tally], is_cumulative: bool, quantile: f64) -> Estimate {
    let total = |part: &dyn Fn(&Tally) -> f64| tallies.iter().map(part).sum::<f64>();
    let (count, base) = (tallies.len() as f64, total(&|tally| tally.base));
    let events = tallies.iter().map(|tally| tally.events).sum();
    let value = total(&|tally| tally.amount) / base;
    if events < FEWEST_EVENTS || !value.is_finite() {
        return Estimate::TooFew { events };
    }
    let squares = total(&|tally| (tally.amount - value * tally.base).powi(2));
    let half_width = quantile * (squares * count / (count - 1.0)).sqrt() / base;
    if half_width <= ROUNDING * value {
        return Estimate::Constant(value);
    }
    let is_telling = |tally: &&Tally| tally.amount != 0.0 && tally.amount != tally.base;
    if is_cumulative && 2 * tallies.iter().filter(is_telling).count() < tallies.len() {
        let misses = (base * (1.0 - value)).round() as u64;
        return Estimate::TooFew { events: if value > 0.5 { misses.min(events) } else { events } };
    }
    Estimate::Interval { value, half_width }
}

/// Whether two estimates of one quantity differ by far more than chance allows.
pub(super) fn disagree(first: &Estimate, second: &Estimate) -> bool {
    /// About five standard errors.
    const HALF_WIDTHS: f64 = 2.5;
    first.interval().zip(second.interval()).is_some_and(|((a, a_width), (b, b_width))| {
        (a - b).abs() > HALF_WIDTHS * libm::hypot(a_width, b_width)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_printed_tables() {
        let table = [(1, 12.706), (2, 4.303), (3, 3.182), (4, 2.776), (19, 2.093), (1000, 1.962)];
        for (freedom, printed) in table {
            assert!((student_quantile(freedom) - printed).abs() <= 0.0005, "{freedom}");
        }
    }

    #[test]
    fn equal_bases_give_the_textbook_interval() {
        let tallies = [20, 30, 40].map(|count| Tally::count(count, 10.0));
        // The ratios 2, 3 and 4 have a standard deviation of 1.
        let (value, half_width) = estimate(&tallies, true, 5.0).interval().unwrap();
        assert_eq!(value, 3.0);
        assert!((half_width - 5.0 / 3.0_f64.sqrt()).abs() < 8.0 * f64::EPSILON);
    }

    #[test]
    fn scant_evidence_gives_no_interval() {
        let of = |counts: [u64; 4]| estimate(&counts.map(|n| Tally::count(n, 1000.0)), true, 3.0);
        assert_eq!(of([0; 4]), Estimate::TooFew { events: 0 });
        assert_eq!(of([5, 6, 7, 8]), Estimate::TooFew { events: 26 });
        assert_eq!(of([0, 0, 90, 0]), Estimate::TooFew { events: 90 });
        assert_eq!(of([1000, 998, 1000, 1000]), Estimate::TooFew { events: 2 });
        assert_eq!(of([1000; 4]), Estimate::Constant(1.0));
    }
}
