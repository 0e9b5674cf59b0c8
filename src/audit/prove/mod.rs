//! Proofs that hold for all values of a model's real parameters, and closed forms.
//!
//! The model runs through its usual code on rational functions, at given integer sizes. An identity
//! is proved when the difference of its two sides comes out as the zero function.

mod claims;
mod closed_form;
mod counterexample;
mod guess;
mod sizes;
mod symbols;

use std::collections::BTreeSet;

pub use closed_form::{ClosedForm, ClosedForms, closed_forms};
pub use counterexample::Counterexample;
pub use sizes::SizeRange;
pub use symbols::Symbol;

use crate::error::{Error, ErrorKind, Result};
use crate::models::{Inputs, Model, Point, Query, Reading};
use crate::scalar::symbolic::{Style, Symbolic};
use claims::{Plan, Residual};
use counterexample::Search;
use guess::{Guesser, stand_ins};
use sizes::{Case, Sizes};
use symbols::{Choice, Symbols, can_be_symbol};

/// The name and value of each size that varies within a proof.
pub type CaseSizes = Vec<(String, String)>;

/// How an identity stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Standing {
    /// It holds at every size covered, wherever no denominator is zero.
    Proved,
    /// It fails, first at these sizes.
    #[non_exhaustive]
    Fails {
        /// The sizes.
        sizes: CaseSizes,
        /// What the residual is, in words.
        subject: String,
        /// A formula that should be 0, and is not.
        residual: String,
        /// Simple inputs that show it, if the search found any.
        counterexample: Option<Counterexample>,
    },
    /// It fails at no size, but could not be decided at these.
    #[non_exhaustive]
    Undecided {
        /// The first such sizes.
        sizes: CaseSizes,
        /// Why.
        reason: String,
    },
}

/// One claim about a model, over all the sizes covered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identity {
    /// The claim, in words.
    pub name: String,
    /// How it stands.
    pub standing: Standing,
}

impl Identity {
    /// Whether it holds, if that is known.
    pub fn holds(&self) -> Option<bool> {
        match self.standing {
            Standing::Proved => Some(true),
            Standing::Fails { .. } => Some(false),
            Standing::Undecided { .. } => None,
        }
    }
}

/// What [`prove`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The model.
    pub model: Model,
    /// The reading that was followed.
    pub reading: Reading,
    /// The inputs that stand for any value.
    pub symbols: Vec<Symbol>,
    /// The name and value of each input that has one value throughout.
    pub fixed: Vec<(String, String)>,
    /// The ranges of sizes.
    pub ranges: Vec<SizeRange>,
    /// Each combination of sizes that is covered.
    pub cases: Vec<CaseSizes>,
    /// The identities.
    pub identities: Vec<Identity>,
    /// Every polynomial that was divided by, and so is assumed not to be zero. The shortest is first.
    pub denominators: Vec<String>,
    /// Remarks for the user.
    pub notes: Vec<String>,
}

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
    let (count, mut first_left_out) = (sizes.count(query)?, None);
    let quiet = query.clone().with_progress(None);
    for index in 0..count {
        let case = sizes.case(index);
        let complete =
            |g: &mut Guesser| g.complete(query, &case.inputs, &choice, Some(case.length));
        match stand_ins(complete, query, |point| Ok((Plan::new(&quiet, &point)?, point))) {
            Ok((plan, point)) => proof.cover(&quiet, &point, &plan, &choice, case)?,
            Err(error) if matches!(error.kind(), ErrorKind::Domain | ErrorKind::Undefined) => {
                first_left_out.get_or_insert((case.sizes, error));
            }
            Err(error) => return Err(error),
        }
        query.report_progress(index + 1, count);
    }
    match first_left_out {
        Some((_, error)) if proof.cases.is_empty() => return Err(error),
        Some((sizes, error)) => proof.notes.push(format!(
            "{} of the {count} combinations of sizes lie outside the model, first {}: {error}",
            count - proof.cases.len() as u64,
            assignments(&sizes),
        )),
        None => {}
    }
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
    /// `Some(false)` if any identity fails, and otherwise `None` if any is undecided.
    pub fn holds(&self) -> Option<bool> {
        let all = || self.identities.iter().map(Identity::holds);
        all()
            .find(|&holds| holds == Some(false))
            .unwrap_or_else(|| all().all(|h| h.is_some()).then_some(true))
    }

    /// Tries every claim at one combination of sizes.
    fn cover(
        &mut self,
        query: &Query,
        point: &Point,
        plan: &Plan,
        choice: &Choice<'_>,
        case: Case,
    ) -> Result<()> {
        let symbols = Symbols::new(query, point, choice)?;
        let runs = plan.run(|query| symbols.run(query, point));
        let writer = symbols.writer(Style::Text, |symbol| symbol.short.clone());
        for claim in &plan.claims {
            let identity = self.identity(claim.to_string());
            if identity.holds() == Some(false) {
                continue;
            }
            let sizes = case.sizes.clone();
            match runs.residuals(claim, &symbols.ring).and_then(first_failure) {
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
        Ok(())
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
