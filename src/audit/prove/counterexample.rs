//! Small rational inputs at which a claim fails.

use rug::Rational;

use super::claims::{Claim, Plan, Residual};
use super::guess::{ATTEMPTS, Guesser, simple_values};
use super::symbols::Symbols;
use crate::limits::Limit;
use crate::models::{Point, Query};
use crate::scalar::Exact;
use crate::scalar::symbolic::Symbolic;

/// Inputs at which an identity fails. A run in fractions has confirmed the residual there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The inputs.
    pub point: Point,
    /// The value of the residual, which is not 0.
    pub residual: Rational,
}

pub(super) struct Search<'a> {
    pub query: &'a Query,
    pub point: &'a Point,
    pub symbols: &'a Symbols,
    pub plan: &'a Plan,
    pub claim: &'a Claim,
    pub residual: &'a Residual<Symbolic>,
}

impl Search<'_> {
    pub fn run(&self) -> Option<Counterexample> {
        let (slots, spec) = (&self.symbols.slots, self.point.model().spec());
        let parameters = || slots.iter().map(|slot| &spec.parameters[slot.parameter]);
        let guess = |attempt| {
            let mut guesser = Guesser::new(attempt);
            parameters().map(|parameter| guesser.value(parameter)).collect::<Vec<_>>()
        };
        let stand_ins = slots.iter().zip(parameters()).filter_map(|(slot, parameter)| {
            self.point.numbers(&parameter.name).ok()?.get(slot.offset).cloned()
        });
        let mut candidates = (0..ATTEMPTS).map(guess).chain([stand_ins.collect()]);
        let (mut best, mut values) = candidates.find_map(|v| Some((self.confirm(&v)?, v)))?;

        // Each value goes back to the simplest one, if the failure stays.
        for (index, parameter) in parameters().enumerate() {
            let Some(simplest) = simple_values(parameter).into_iter().next() else { continue };
            let earlier = std::mem::replace(&mut values[index], simplest);
            match (earlier != values[index]).then(|| self.confirm(&values)).flatten() {
                Some(simpler) => best = simpler,
                None => values[index] = earlier,
            }
        }
        Some(best)
    }

    fn confirm(&self, values: &[Rational]) -> Option<Counterexample> {
        let residual = self.residual.value.at(values).filter(|value| !value.is_zero())?;
        let assignments = self.symbols.list.iter().zip(values);
        let inputs =
            assignments.fold(self.point.to_inputs(), |all, (s, value)| all.with(&s.input, value));
        let point = self.query.point(&inputs).ok()?;
        let bits = self.query.limits().get(Limit::ExactBits);
        let runs = self.plan.run(|query| query.run::<Exact>(&point, &bits));
        let found = runs.residuals(self.claim, &bits).ok()?;
        let found = found.iter().find(|found| found.subject == self.residual.subject)?;
        (found.value.to_rational().ok()? == residual).then_some(Counterexample { point, residual })
    }
}
