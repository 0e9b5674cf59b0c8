//! Enclosures of a stationary distribution from one elimination in plain floats.
//!
//! Intervals run through the elimination can widen by a constant factor at every state. The true
//! error grows only with the count of operations, and this route bounds it.
//!
//! # The argument
//!
//! Say that a result is off by m units if it is within a factor exp(±m·ε) of what is meant, where
//! one operation is off by one unit at most. All numbers are positive, so units add in a product
//! or quotient, and a sum is off by no more than its worst term, plus one for each addition.
//!
//! By the Markov chain tree theorem, the weight of a state is a sum of products that each take at
//! most one rate from every row. So if the rates of r rows are off by m units, every weight is off
//! by r·m units at most.
//!
//! Let state k have r arcs in and d arcs out when it goes. Then s(k) takes d − 1 additions and
//! l(i,k) two operations more (a reciprocal and a product), so each updated rate is off by d + 3
//! units from the exact elimination of the chain as it stood. That touches r rows. On the way back,
//! w(k) adds r products to the error of l(i,k). State k therefore accounts for at most
//! r·(d + 3) + (d + 1 + r) units.
//!
//! Converting an arc's rate and adding it to its twins costs two units. The elimination starts
//! from the lower ends of the rates, which moves each of the n rows by a factor of at most
//! exp((upper − lower)/lower). With t the sum of all these logarithms, the computed weights are
//! within exp(±t) of one multiple of the true ones, and 1 − t ≤ exp(±t) ≤ 1 + 2t for t ≤ 1.

use rug::Float;
use rug::float::Round;

use super::Entry;
use super::elimination::{Factors, Semifield};
use super::long_float::{LongFloat, LongFloats};
use crate::chain::birth_death::normalised;
use crate::scalar::{Bits, Interval, Scalar};

/// Enough bits for an error bound.
const BOUND_BITS: u32 = 64;

/// Encloses the probability of each row's state. It gives `None` if a rate may be zero, or if the
/// rates are too wide or too extreme for the bound to be of use.
pub(super) fn stationary(rows: &[Vec<Entry>], rates: &[Interval]) -> Option<Vec<Interval>> {
    let bits = rates.first()?.bits();
    let mut lower_ends = vec![Float::with_val(bits.get(), 1); rates.len()];
    let mut widest = Float::new(BOUND_BITS);
    for entry in rows.iter().flatten() {
        let (lower, upper) = rates[entry.arc].bounds().filter(|(lower, _)| **lower > 0)?;
        let width = Float::with_val_round(BOUND_BITS, upper - lower, Round::Up).0;
        widest.max_mut(&Float::with_val_round(BOUND_BITS, &width / lower, Round::Up).0);
        lower_ends[entry.arc] = lower.clone();
    }
    if !stays_in_range(rows.len(), &lower_ends) {
        return None;
    }

    let (weights, units, accuracy) = if bits.get() <= LongFloat::BITS {
        let rates = lower_ends.iter().map(LongFloat::new).collect::<Option<Vec<_>>>()?;
        let (weights, units) = eliminate(&LongFloats, rows, &rates);
        let weights = weights.into_iter().map(LongFloat::to_float).collect::<Option<_>>()?;
        (weights, units, LongFloat::ACCURACY)
    } else {
        lower_ends.iter_mut().for_each(|rate| rate.set_prec(bits.get()));
        let (weights, units) = eliminate(&Floats(bits.get()), rows, &lower_ends);
        (weights, units, bits.get() - 1)
    };

    let bits = bits.max(Bits::new(LongFloat::BITS));
    let exactly = |value: Float| Interval::point(value).with_bits(bits);
    let unit = exactly(Float::with_val(2, 1) >> accuracy);
    let drift = unit * Interval::integer(units, &bits)
        + exactly(widest) * Interval::index(rows.len(), &bits);
    drift.bounds().filter(|(_, upper)| **upper < 0.5)?;
    let one = Interval::one(&bits);
    let (least, most) = (one.clone() - &drift, one + &drift + &drift);
    let slack = Interval::new(least.bounds()?.0.clone(), most.bounds()?.1.clone());
    let weights: Vec<Float> = weights;
    Some(normalised(weights.into_iter().map(|weight| exactly(weight) * &slack).collect(), &bits))
}

/// The weights, and the units that they are off by at most.
fn eliminate<A: Semifield>(
    arithmetic: &A,
    rows: &[Vec<Entry>],
    rates: &[A::Value],
) -> (Vec<A::Value>, u64) {
    let factors = Factors::new(arithmetic, rows, rates);
    let arcs_out = |state: usize| factors.upper[state].len() as u64;
    let per_arc_in = factors.lower.iter().flatten().map(|term| arcs_out(term.column) + 4);
    let per_state = (0..rows.len()).map(|state| arcs_out(state) + 1 + 2 * rows[state].len() as u64);
    (factors.weights(arithmetic), per_arc_in.chain(per_state).sum())
}

/// Whether no step can leave MPFR's exponent range.
///
/// Each number in the elimination is a ratio of two sums over forests, or a product of two such
/// ratios, and a sum over forests has at most arcsⁿ terms of at most n rates each.
fn stays_in_range(states: usize, rates: &[Float]) -> bool {
    let exponent = |rate: &Float| rate.get_exp().map_or(u32::MAX, i32::unsigned_abs);
    let farthest = rates.iter().map(exponent).max().unwrap_or(0);
    let per_state = u64::from(farthest) + u64::from(rates.len().ilog2()) + 3;
    let range = rug::float::exp_max().min(-rug::float::exp_min());
    per_state.saturating_mul(4 * states as u64) < u64::from(range.unsigned_abs())
}

/// MPFR at this many bits, rounding to nearest.
struct Floats(u32);

impl Semifield for Floats {
    type Value = Float;

    fn one(&self) -> Float {
        Float::with_val(self.0, 1)
    }

    fn add(&self, total: &mut Float, term: &Float) {
        *total += term;
    }

    fn product(&self, left: &Float, right: &Float) -> Float {
        Float::with_val(self.0, left * right)
    }

    fn divisor(&self, value: Float) -> Float {
        value.recip()
    }

    fn quotient(&self, value: Float, reciprocal: &Float) -> Float {
        value * reciprocal
    }

    fn add_product(&self, total: &mut Float, left: &Float, right: &Float) {
        *total += left * right;
    }
}
