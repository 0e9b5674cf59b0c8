//! The exact route: binary splitting on integers.
//!
//! With load = n/d, one step is the triple (first, sum, last) = (q, q, p), where p/q = r(i). Joining
//! two runs only multiplies and adds, so no fraction is reduced until the caller divides, and the
//! operands of each product are of like size, which is where GMP's fast multiplication pays.

use std::ops::Range;

use rug::{Integer, Rational};

use super::{Traffic, Weights};
use crate::scalar::Scalar;

/// Runs up to this length are summed step by step.
const LEAF_STATES: u64 = 32;
/// Runs from this length are worth a second thread.
const PARALLEL_STATES: u64 = 4096;

struct Run {
    first: Integer,
    sum: Integer,
    last: Integer,
}

struct Ratios<'a> {
    load: &'a Rational,
    sources: Option<&'a Integer>,
}

/// The weights, if the scalar is a GMP fraction.
pub(super) fn weights<S: Scalar>(
    traffic: &Traffic<'_, S>,
    states: &Range<u64>,
    cx: &S::Context,
) -> Option<Weights<S>> {
    let sources = match traffic.sources {
        Some(sources) => Some(sources.as_rational().filter(|count| count.is_integer())?.numer()),
        None => None,
    };
    let run = Ratios { load: traffic.load.as_rational()?, sources }.run(states.clone());
    let scalar = |value: Integer| S::rational(&value.into(), cx);
    let first = (states.start > 0).then(|| scalar(run.first));
    Some(Weights { first, sum: scalar(run.sum), last: scalar(run.last) })
}

impl Ratios<'_> {
    fn run(&self, states: Range<u64>) -> Run {
        let length = states.end - states.start;
        if length <= LEAF_STATES {
            return self.leaf(states);
        }
        let middle = states.start + length / 2;
        let (lower, upper) = (|| self.run(states.start..middle), || self.run(middle..states.end));
        let (lower, upper) =
            if length < PARALLEL_STATES { (lower(), upper()) } else { rayon::join(lower, upper) };
        Run {
            sum: lower.sum * &upper.first + &lower.last * &upper.sum,
            first: lower.first * upper.first,
            last: lower.last * upper.last,
        }
    }

    fn leaf(&self, states: Range<u64>) -> Run {
        let mut run = Run { first: 1.into(), sum: 0.into(), last: 1.into() };
        for busy in states {
            let q = Integer::from(self.load.denom() * (busy + 1));
            run.sum = (run.sum + &run.last) * &q;
            run.first *= q;
            run.last *= self.load.numer();
            if let Some(sources) = self.sources {
                run.last *= Integer::from(sources - busy);
            }
        }
        run
    }
}
