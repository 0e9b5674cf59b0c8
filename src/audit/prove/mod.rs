//! Proofs that hold for all values of a model's real parameters, and closed forms.
//!
//! The model runs through its usual code on rational functions, at given integer sizes. An identity
//! is proved when the difference of its two sides comes out as the zero function.

mod claims;
mod closed_form;
mod counterexample;
mod guess;
mod proof;
mod sizes;
mod symbols;

use std::collections::BTreeSet;

pub use closed_form::{ClosedForm, ClosedForms, closed_forms};
pub use counterexample::Counterexample;
pub use proof::{CaseSizes, Identity, Proof, Standing};
pub use sizes::SizeRange;
pub use symbols::Symbol;

use crate::error::{Error, ErrorKind, Result};
use crate::models::{Inputs, Point, Query};
use crate::scalar::symbolic::{Style, Symbolic};
use claims::{Plan, Residual};
use counterexample::Search;
use guess::{Guesser, stand_ins};
use sizes::{Case, Sizes};
use symbols::{Choice, Symbols, can_be_symbol};

/// Proves that a model's forms are equal, and that its state probabilities add to 1 and satisfy
/// its chain's balance equations.
///
/// The symbols are the real parameters that `inputs` leave out, the integers left out that the
/// model only does arithmetic with, and those named in `symbols`. Other integers may be ranges; one
/// that is left out takes a few small values.
///
/// ```
/// use exactq::audit::prove::prove;
/// use exactq::{Inputs, Model, Query, Reading};
///
/// let query = Query::new(&Model::builtin("ops-preemption")?);
/// assert_eq!(prove(&query, &Inputs::new(), &[])?.holds(), Some(true));
/// let printed = query.with_reading(Reading::Printed)?;
/// assert_eq!(prove(&printed, &Inputs::new(), &[])?.holds(), Some(false));
/// # Ok::<(), exactq::Error>(())
/// ```
pub fn prove(query: &Query, inputs: &Inputs, symbols: &[String]) -> Result<Proof> {
    let choice = Choice { given: inputs, named: symbols, when_open: can_be_symbol };
    choice.check(query)?;
    let sizes = Sizes::new(query, &choice)?;
    let mut proof = Proof {
        model: query.model().clone(),
        reading: query.reading(),
        symbols: Vec::new(),
        fixed: Vec::new(),
        ranges: sizes.ranges.clone(),
        cases: Vec::new(),
        identities: Vec::new(),
        denominators: Vec::new(),
        notes: Vec::new(),
    };
    let (count, mut left_out) = (sizes.count(query)?, Vec::new());
    let quiet = query.clone().with_progress(None);
    for index in 0..count {
        let case = sizes.case(index);
        let complete =
            |g: &mut Guesser| g.complete(query, &case.inputs, &choice, Some(case.length));
        match stand_ins(complete, query, |point| Ok((Plan::new(&quiet, &point)?, point))) {
            Ok((plan, point)) => {
                let is_over_budget = proof.cover(&quiet, &point, &plan, &choice, case)?;
                // Larger sizes would only run into the limit again.
                if is_over_budget && index + 1 < count {
                    proof.stop_short(count - index - 1);
                    break;
                }
            }
            Err(error) if matches!(error.kind(), ErrorKind::Domain | ErrorKind::Undefined) => {
                left_out.push((case.sizes, error));
            }
            Err(error) => return Err(error),
        }
        query.report_progress(index + 1, count);
    }
    if let (true, Some((_, error))) = (proof.cases.is_empty(), left_out.first()) {
        return Err(error.clone());
    }
    proof.trim_ranges(&left_out);
    if proof.identities.is_empty() {
        let name = &query.model().spec().name;
        return Err(Error::unsupported(format!(
            "{name} has no two forms to compare, and no chain"
        ))
        .with_help("`exactq eval --scalar symbolic` gives its outputs in closed form"));
    }
    let distinct: BTreeSet<_> =
        proof.denominators.drain(..).map(|text| (text.len(), text)).collect();
    proof.denominators = distinct.into_iter().map(|(_, text)| text).collect();
    Ok(proof)
}

/// Names and values as they would stand on the command line.
pub(crate) fn assignments(pairs: &[(String, String)]) -> String {
    pairs.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
}

impl Proof {
    /// Nothing is proved for all the sizes if some are not tried.
    fn stop_short(&mut self, untried: u64) {
        let sizes = self.cases.last().cloned().unwrap_or_default();
        for identity in self.identities.iter_mut().filter(|known| known.holds() == Some(true)) {
            let reason = "it holds up to here, where another identity ran into a limit".to_owned();
            identity.standing = Standing::Undecided { sizes: sizes.clone(), reason };
        }
        self.notes
            .push(format!("after a limit was reached, {untried} further sizes were not tried"));
    }

    /// Narrows each range that we chose to the sizes covered, and notes the gaps that remain.
    fn trim_ranges(&mut self, left_out: &[(CaseSizes, Error)]) {
        let size = |sizes: &CaseSizes, axis: usize| sizes[axis].1.parse::<rug::Rational>().ok();
        for (axis, range) in self.ranges.iter_mut().enumerate().filter(|(_, r)| r.is_default) {
            let covered = || self.cases.iter().filter_map(|sizes| size(sizes, axis));
            if let Some(ends) = covered().min().zip(covered().max()) {
                (range.from, range.to) = ends;
            }
        }
        let is_within = |sizes: &CaseSizes| {
            let mut ranges = self.ranges.iter().enumerate();
            ranges.all(|(axis, r)| size(sizes, axis).is_some_and(|n| r.from <= n && n <= r.to))
        };
        let gaps: Vec<_> = left_out.iter().filter(|(sizes, _)| is_within(sizes)).collect();
        if let Some((sizes, error)) = gaps.first() {
            self.notes.push(format!(
                "{} of the {} combinations of sizes lie outside the model, first {}: {error}",
                gaps.len(),
                gaps.len() + self.cases.len(),
                assignments(sizes),
            ));
        }
    }

    /// Tries every claim at one combination of sizes, and says whether that ran into a limit.
    fn cover(
        &mut self,
        query: &Query,
        point: &Point,
        plan: &Plan,
        choice: &Choice<'_>,
        case: Case,
    ) -> Result<bool> {
        let symbols = Symbols::new(query, point, choice)?;
        let runs = plan.run(|query| symbols.run(query, point));
        let writer = symbols.writer(Style::Text, |symbol| symbol.short.clone());
        let mut is_over_budget = false;
        for claim in &plan.claims {
            let identity = self.identity(claim.to_string());
            if identity.holds() == Some(false) {
                continue;
            }
            let sizes = case.sizes.clone();
            let failure = runs.residuals(claim, &symbols.ring).and_then(first_failure);
            is_over_budget |=
                failure.as_ref().is_err_and(|e| matches!(e.kind(), ErrorKind::OverBudget(_)));
            match failure {
                Ok(None) => {}
                Ok(Some(residual)) => {
                    let search = Search {
                        query,
                        point,
                        symbols: &symbols,
                        plan,
                        claim,
                        residual: &residual,
                    };
                    let (counterexample, text) = (search.run(), writer.write(&residual.value)?);
                    identity.standing = Standing::Fails {
                        sizes,
                        subject: residual.subject,
                        residual: text,
                        counterexample,
                    };
                }
                Err(_) if identity.holds().is_none() => {}
                Err(error) => {
                    identity.standing = Standing::Undecided { sizes, reason: error.with_advice() }
                }
            }
        }

        for divisor in Symbolic::divisors(&symbols.ring) {
            self.denominators.push(writer.write_as_is(&divisor)?);
        }
        add_new(&mut self.notes, runs.notes());
        add_new(&mut self.symbols, &symbols.list);
        let mut fixed = symbols.fixed(point);
        fixed.retain(|(name, _)| case.sizes.iter().all(|(size, _)| size != name));
        // A value that is tied to a size is shown as the user wrote it.
        for (name, value) in fixed.iter_mut().filter(|_| !self.cases.is_empty()) {
            let is_same =
                self.fixed.iter().any(|(known, earlier)| known == name && earlier == value);
            if !is_same {
                let parameter = query.model().spec().find_parameter(name).ok();
                let written = choice.given.get(name).or_else(|| parameter?.default_text());
                *value = written.unwrap_or(value).to_owned();
            }
        }
        self.fixed = fixed;
        self.cases.push(case.sizes);
        Ok(is_over_budget)
    }

    fn identity(&mut self, name: String) -> &mut Identity {
        let known = self.identities.iter().position(|identity| identity.name == name);
        let position = known.unwrap_or(self.identities.len());
        self.identities
            .extend(known.is_none().then_some(Identity { name, standing: Standing::Proved }));
        &mut self.identities[position]
    }
}

/// The first residual that is not zero. If there is none, one that is undecided is the error.
fn first_failure(residuals: Vec<Residual<Symbolic>>) -> Result<Option<Residual<Symbolic>>> {
    let mut obstacle = None;
    for residual in residuals {
        match residual.value.is_identically_zero() {
            Ok(true) => {}
            Ok(false) if !residual.value.has_functions() => return Ok(Some(residual)),
            Ok(false) => drop(obstacle.get_or_insert_with(|| {
                Error::undecided(
                    "it would take the laws of sqrt, exp, ln or erfc to compare the two",
                )
            })),
            Err(error) => drop(obstacle.get_or_insert(error)),
        }
    }
    obstacle.map_or(Ok(None), Err)
}

fn add_new<'a, T: Clone + PartialEq + 'a>(
    known: &mut Vec<T>,
    items: impl IntoIterator<Item = &'a T>,
) {
    for item in items {
        if !known.contains(item) {
            known.push(item.clone());
        }
    }
}
