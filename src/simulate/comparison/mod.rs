//! The long comparison of the simulators with the published tables and the reference figures.

mod figures;
mod tables;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Estimate, Options, Polling, simulate};
use crate::audit::published::papers;
use crate::error::{Error, Result};
use crate::models::{Inputs, Model, OutputName, Progress, Query};

/// Half-widths that an estimate may be off by chance. That is about five standard errors, so that
/// hundreds of rows pass together on nearly every seed.
const HALF_WIDTHS: f64 = 2.5;

/// One estimate beside the figure that it is compared with.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComparisonRow {
    /// The paper's short name.
    pub paper: &'static str,
    /// Where the figure comes from.
    pub source: String,
    /// The model whose system was simulated.
    pub model: String,
    /// The arguments that set this run apart from others of the same source.
    pub setting: String,
    /// The output.
    pub output: OutputName,
    /// The figure, in the output's unit.
    pub expected: f64,
    /// What the simulation gave.
    pub estimate: Estimate,
    /// How far apart the two may be, or `None` if the row is only reported.
    pub allowed: Option<f64>,
}

impl ComparisonRow {
    /// Estimate / figure − 1.
    pub fn deviation(&self) -> Option<f64> {
        Some(self.estimate.value()? / self.expected - 1.0).filter(|share| share.is_finite())
    }

    /// Whether the two agree, unless the row is only reported. A missing estimate does not agree.
    pub fn passes(&self) -> Option<bool> {
        let allowed = self.allowed?;
        Some(self.estimate.value().is_some_and(|value| (value - self.expected).abs() <= allowed))
    }
}

/// The result of [`compare`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The seed.
    pub seed: u64,
    /// The events simulated in all.
    pub events: u64,
    /// The rows, by paper and source.
    pub rows: Vec<ComparisonRow>,
}

impl Comparison {
    /// Whether every row that is judged agrees.
    pub fn passes(&self) -> bool {
        self.rows.iter().all(|row| row.passes() != Some(false))
    }
}

/// What an estimate is compared with.
#[derive(Clone, Copy)]
enum Target {
    Figure(f64),
    /// The model's value times this.
    Model(f64),
}

/// How far an estimate may be from its target.
#[derive(Clone, Copy)]
enum Tolerance {
    /// It is only reported.
    Unjudged,
    /// This share of the target, and no more.
    Share(f64),
    /// This distance, plus the sampling error.
    Sampling(f64),
}

struct Check {
    source: String,
    output: OutputName,
    target: Target,
    tolerance: Tolerance,
}

/// One simulation, and what its outputs are compared with.
struct Trial {
    /// Its place among the trials of all the papers.
    number: u64,
    paper: &'static str,
    model: String,
    inputs: Inputs,
    setting: String,
    polling: Option<Polling>,
    replications: u32,
    events: u64,
    checks: Vec<Check>,
}

impl Trial {
    fn new(paper: &'static str, model: &str, inputs: Inputs, setting: String, events: u64) -> Self {
        let (model, replications) = (model.to_owned(), Options::default().replications);
        let (polling, checks) = (None, Vec::new());
        Self { number: 0, paper, model, inputs, setting, polling, replications, events, checks }
    }

    fn check(&mut self, source: &str, output: &str, target: Target, tolerance: Tolerance) {
        self.checks.push(Check {
            source: source.to_owned(),
            output: output.into(),
            target,
            tolerance,
        });
    }

    /// Its rows, and the events that it took.
    fn run(&self, seed: u64) -> Result<(Vec<ComparisonRow>, u64)> {
        let query = Query::new(&Model::builtin(&self.model)?);
        let options = Options {
            seed,
            replications: self.replications,
            events: self.events,
            polling: self.polling,
            outputs: self.checks.iter().map(|check| check.output.to_string()).collect(),
            ..Options::default()
        };
        let simulation = simulate(&query, &query.point(&self.inputs)?, &options)?;
        let row = |check: &Check| {
            let missing =
                || Error::undecided(format!("{}: `{}` has no value", check.source, check.output));
            let output = simulation.get(check.output.as_str()).ok_or_else(missing)?;
            let expected = match check.target {
                Target::Figure(figure) => figure,
                Target::Model(factor) => factor * output.model_value().ok_or_else(missing)?,
            };
            let by_chance =
                output.estimate.interval().map_or(0.0, |(_, width)| HALF_WIDTHS * width);
            Ok(ComparisonRow {
                paper: self.paper,
                source: check.source.clone(),
                model: self.model.clone(),
                setting: self.setting.clone(),
                output: check.output.clone(),
                expected,
                estimate: output.estimate,
                allowed: match check.tolerance {
                    Tolerance::Unjudged => None,
                    Tolerance::Share(share) => Some(share * expected),
                    Tolerance::Sampling(distance) => Some(distance + by_chance),
                },
            })
        };
        let rows = self.checks.iter().map(row).collect::<Result<_>>()?;
        Ok((rows, simulation.events + simulation.warm_up_events))
    }
}

fn trials(only: Option<&str>) -> Result<Vec<Trial>> {
    let mut trials = tables::ops()?;
    trials.extend(tables::mpls()?);
    trials.extend(figures::trials()?);
    trials.iter_mut().zip(0..).for_each(|(trial, number)| trial.number = number);
    trials.retain(|trial| only.is_none_or(|paper| paper == trial.paper));
    match only {
        Some(name) if trials.is_empty() => Err(Error::unknown_name("paper", name, papers())),
        _ => Ok(trials),
    }
}

fn run(trials: &[Trial], seed: u64, progress: Option<&Progress>) -> Result<Comparison> {
    let (done, planned) = (AtomicU64::new(0), trials.iter().map(|trial| trial.events).sum());
    let run = |trial: &Trial| {
        // Trials on one stream would share their luck.
        let result = trial.run(seed.rotate_left(u32::BITS) ^ trial.number);
        let done = done.fetch_add(trial.events, Relaxed) + trial.events;
        progress.into_iter().for_each(|progress| progress.report(done, planned));
        result
    };
    let results = trials.par_iter().map(run).collect::<Result<Vec<_>>>()?;
    let events = results.iter().map(|(_, events)| events).sum();
    let mut rows: Vec<_> = results.into_iter().flat_map(|(rows, _)| rows).collect();
    let order: Vec<_> = rows.iter().map(|row| (row.paper, row.source.clone())).collect();
    rows.sort_by_cached_key(|row| {
        order.iter().position(|(paper, source)| *paper == row.paper && *source == row.source)
    });
    Ok(Comparison { seed, events, rows })
}

/// Runs the simulators against the simulation cells of one paper, or of all, and against this
/// project's reference figures for the papers that print none. It takes minutes.
///
/// ```no_run
/// let comparison = exactq::simulate::compare(Some("survivability"), 1, None)?;
/// assert!(comparison.passes());
/// # Ok::<(), exactq::Error>(())
/// ```
pub fn compare(only: Option<&str>, seed: u64, progress: Option<Progress>) -> Result<Comparison> {
    run(&trials(only)?, seed, progress.as_ref())
}

#[cfg(test)]
mod tests;
