//! The enclosure route for long runs: about √n terms in place of n.
//!
//! The ratio r(i) decreases, so the weights rise to one mode and then fall. Take w = 1 at a state
//! near the mode, and walk away from it in both directions.
//!
//! # Why the result is an enclosure
//!
//! - A walk rounds every operation down and uses the lower end of the load (or of its inverse), so
//!   its terms and their sum are lower bounds. Each of the four roundings in a step loses a factor
//!   of less than 1 + 2^(1−p), and the load's width one of upper/lower. All terms are positive, so
//!   after k steps the product of these factors, to the power k, turns a lower bound into an upper
//!   one. Nothing underflows: the load's exponent is checked, and a walk stops near 2^−p.
//! - Where a walk stops at a term t, every later ratio is at most the next one, q. If q < 1 the
//!   rest of the sum lies in [0, t·q/(1 − q)]; if that cannot be shown, this route declines.
//! - An end of the run that no walk reached has its weight from ln Γ, which MPFR rounds correctly
//!   in either direction.
//!
//! The starting state only has to be near the mode for speed, never for correctness.

use std::ops::Range;

use rug::float::Round;
use rug::ops::{AddAssignRound, DivAssignRound, MulAssignRound};
use rug::{Float, Rational};

use super::{Traffic, Weights};
use crate::scalar::{Bits, Interval, Real, Scalar};

/// Shorter runs are quicker by the plain recurrence.
const LEAST_STATES: u64 = 64;
/// A load beyond 2 to ± this could take a term out of MPFR's range.
const MOST_LOAD_EXPONENT: i32 = 1 << 20;
/// Rounding costs a walk about this many bits anyway, so it need not go on to terms below them.
const SPARED_BITS: u32 = 14;
/// ln w is below 2^90, so this many more bits leave its exponential fully accurate.
const LOGARITHM_GUARD_BITS: u32 = 96;

struct Series {
    load: Interval,
    sources: Option<u64>,
    bits: Bits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Up,
    Down,
}

/// The weights on one side of the start.
struct Side {
    /// Of the states strictly between the start and the end.
    inner_sum: Interval,
    end: Interval,
}

/// The weights, if the scalar is an enclosure and the run is long.
pub(super) fn weights<S: Scalar>(
    traffic: &Traffic<'_, S>,
    states: &Range<u64>,
    cx: &S::Context,
) -> Option<Weights<S>> {
    if states.end - states.start < LEAST_STATES {
        return None;
    }
    let sources = match traffic.sources {
        Some(sources) => Some(whole_number(&sources.as_interval()?)?),
        None => None,
    };
    let Weights { first, sum, last } =
        enclose(traffic.load.as_interval()?, sources, states.clone())?;
    let first = match first {
        Some(first) => Some(S::from_interval(first, cx)?),
        None => None,
    };
    Some(Weights { first, sum: S::from_interval(sum, cx)?, last: S::from_interval(last, cx)? })
}

fn whole_number(enclosure: &Interval) -> Option<u64> {
    let (value, _) = enclosure.bounds().filter(|_| enclosure.is_point())?;
    (value.is_integer() && *value < u64::MAX).then(|| value.to_integer()?.to_u64())?
}

pub(super) fn enclose(
    load: Interval,
    sources: Option<u64>,
    states: Range<u64>,
) -> Option<Weights<Interval>> {
    let (lower, upper) = load.bounds()?;
    let is_moderate =
        |end: &Float| end.get_exp().is_some_and(|exponent| exponent.abs() < MOST_LOAD_EXPONENT);
    // States beyond the number of sources have no weight.
    let top = sources.map_or(states.end, |sources| sources.min(states.end));
    if lower.is_sign_negative() || !is_moderate(lower) || !is_moderate(upper) || top < states.start
    {
        return None;
    }
    let series = Series { bits: load.bits(), load, sources };
    let start = series.mode().clamp(states.start, top);
    let (below, above) = (series.side(start, states.start)?, series.side(start, top)?);

    let (zero, one) = (Interval::zero(&series.bits), Interval::one(&series.bits));
    let if_counted =
        |is_counted: bool, weight: &Interval| if is_counted { weight } else { &zero }.clone();
    let sum = below.inner_sum
        + above.inner_sum
        + if_counted(states.start < start, &below.end)
        + if_counted(start < states.end, &one)
        + if_counted(start < top && top < states.end, &above.end);
    Some(Weights {
        first: (states.start > 0).then_some(below.end),
        sum,
        last: if_counted(top == states.end, &above.end),
    })
}

impl Series {
    /// The state where r(i) passes 1, about.
    fn mode(&self) -> u64 {
        let load = self.load.approximate().map_or(0.0, |load| load.to_f64());
        self.sources.map_or(load, |sources| (sources as f64 + 1.0) / (1.0 + 1.0 / load)) as u64
    }

    /// The step from `state` multiplies the weight by the load (or its inverse) times this fraction.
    fn step_fraction(&self, state: u64, direction: Direction) -> (u64, u64) {
        let idle = |busy: u64| self.sources.map_or(1, |sources| sources - busy);
        match direction {
            Direction::Up => (idle(state), state + 1),
            Direction::Down => (state, idle(state - 1)),
        }
    }

    fn side(&self, start: u64, end: u64) -> Option<Side> {
        let (bits, p) = (&self.bits, self.bits.get());
        let (direction, factor) = match end >= start {
            true => (Direction::Up, self.load.clone()),
            false => (Direction::Down, Interval::one(bits) / &self.load),
        };
        let (least, most) = factor.bounds()?;
        let negligible = -i32::try_from(p - SPARED_BITS.min(p / 8)).ok()?;

        let (mut term, mut inner_sum, mut state) = (Float::with_val(p, 1), Float::new(p), start);
        while state != end && term.get_exp()? > negligible {
            let (numerator, denominator) = self.step_fraction(state, direction);
            term.mul_assign_round(least, Round::Down);
            term.mul_assign_round(numerator, Round::Down);
            term.div_assign_round(denominator, Round::Down);
            state = if direction == Direction::Up { state + 1 } else { state - 1 };
            if state != end {
                inner_sum.add_assign_round(&term, Round::Down);
            }
        }

        let rounding = Interval::one(bits) + Interval::point(Float::with_val(p, 2) >> p);
        let per_step = Interval::point(most.clone()) / Interval::point(least.clone())
            * rounding.power(4, bits);
        let slack =
            Interval::between(Interval::one(bits), per_step.power(state.abs_diff(start), bits));
        let (term, inner_sum) =
            (Interval::point(term) * &slack, Interval::point(inner_sum) * slack);
        if state == end {
            return Some(Side { inner_sum, end: term });
        }

        let ratio = Interval::rational(&Rational::from(self.step_fraction(state, direction)), bits)
            * &factor;
        let gap = Interval::one(bits) - &ratio;
        if *gap.bounds()?.0 <= 0 {
            return None;
        }
        let tail = Interval::between(Interval::zero(bits), term * ratio / gap);
        Some(Side { inner_sum: inner_sum + tail, end: self.weight_ratio(end, start) })
    }

    /// w(state) / w(start), from w(i) ∝ loadⁱ / (i!·(sources − i)!).
    fn weight_ratio(&self, state: u64, start: u64) -> Interval {
        let fine = Bits::new(self.bits.get() + LOGARITHM_GUARD_BITS);
        let log_divisor = |busy: u64| {
            let idle = self.sources.map(|sources| ln_factorial(sources - busy, fine));
            idle.into_iter().fold(ln_factorial(busy, fine), |total, idle| total + idle)
        };
        let steps = Interval::integer(i128::from(state) - i128::from(start), &fine);
        let logarithm = self.load.clone().with_bits(fine).ln() * steps + log_divisor(start)
            - log_divisor(state);
        logarithm.exp().with_bits(self.bits)
    }
}

fn ln_factorial(n: u64, bits: Bits) -> Interval {
    // The precision is above 64 bits, so the argument is exact.
    let mut lower = Float::with_val(bits.get(), u128::from(n) + 1);
    let is_exact = lower.ln_gamma_round(Round::Down).is_eq();
    let mut upper = lower.clone();
    if !is_exact {
        upper.next_up();
    }
    Interval::new(lower, upper)
}
