//! Condition numbers, by running the model on dual numbers once for each real input.

use std::collections::HashMap;

use rayon::prelude::*;
use rug::Float;

use crate::error::{ErrorKind, Result};
use crate::limits::Limit;
use crate::models::{OutputName, Point, Query, Slot};
use crate::scalar::{Bits, Dual, Interval, Scalar};

/// The working precisions to try, in turn.
const PRECISIONS: [u32; 4] = [127, 511, 2047, 8191];
/// A term is settled once it has this relative accuracy, or is certainly below 2^−NEGLIGIBLE.
const GOAL_BITS: u32 = 16;
const NEGLIGIBLE: u32 = 64;

/// How strongly an output answers to one input.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The input: `load` or `rates.2`.
    pub input: String,
    /// |x·∂f/∂x ÷ f|.
    pub value: Float,
}

/// By what factor an output magnifies relative errors in the real inputs. It is an estimate of
/// about four digits, and one-sided where the formula has a kink.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Condition {
    /// The sum of the terms.
    pub total: Float,
    /// One term for each real input.
    pub terms: Vec<Sensitivity>,
}

type Terms = HashMap<OutputName, Option<Float>>;

/// The condition of each numeric output that is not zero and has a derivative.
pub(crate) fn conditions(query: &Query, point: &Point) -> Result<HashMap<OutputName, Condition>> {
    let slots: Vec<Slot> = point.reals().map(|(slot, _)| slot).collect();
    query.limits().check(Limit::ConditionInputs, slots.len() as u64, "the condition number")?;
    let query = query.clone().with_goal_bits(GOAL_BITS);
    let by_slot =
        slots.par_iter().map(|&slot| terms(&query, point, slot)).collect::<Result<Vec<_>>>()?;
    let condition = |name: &OutputName| {
        let term = |(&slot, terms): (&Slot, &Terms)| {
            Some(Sensitivity { input: point.slot_name(slot), value: terms.get(name)?.clone()? })
        };
        let terms: Vec<_> = slots.iter().zip(&by_slot).map(term).collect::<Option<_>>()?;
        let total =
            Float::with_val(f64::MANTISSA_DIGITS, Float::sum(terms.iter().map(|term| &term.value)));
        Some((name.clone(), Condition { total, terms }))
    };
    Ok(by_slot.first().into_iter().flat_map(Terms::keys).filter_map(condition).collect())
}

/// Each output's term for the input at `slot`.
fn terms(query: &Query, point: &Point, slot: Slot) -> Result<Terms> {
    let mut terms = Terms::new();
    for bits in PRECISIONS.map(Bits::new) {
        // Seeding the derivative with x itself yields x·∂f/∂x.
        let run =
            query.run_with(point, &bits, |at, number| match Interval::rational(number, &bits) {
                x if at == slot && !number.is_zero() => Dual::new(x.clone(), x),
                x => Dual::constant(x),
            });
        let outputs = match run {
            Err(error) if error.kind() == ErrorKind::Undecided => continue,
            outputs => outputs?,
        };
        let mut is_settled = true;
        for (name, outcome) in outputs.values {
            let Some(dual) = outcome.scalar() else { continue };
            let term =
                dual.derivative().cloned().unwrap_or_else(|| Interval::zero(&bits)) / dual.value();
            let is_hopeless = term.fault() == Some(crate::scalar::Fault::Undefined);
            let value = settled(term.magnitude());
            is_settled &= value.is_some() || is_hopeless;
            terms.insert(name, value);
        }
        if is_settled {
            break;
        }
    }
    Ok(terms)
}

fn settled(term: Interval) -> Option<Float> {
    if term.is_accurate_to(GOAL_BITS) {
        return term.approximate();
    }
    let (_, upper) = term.bounds()?;
    (upper.clone() << NEGLIGIBLE < 1).then(|| Float::new(2))
}
