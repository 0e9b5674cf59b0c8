//! Simulators: each model against the system that it describes.
//!
//! They follow packets, timers and visits, and share no formula with the models. Independent
//! replications give 95% intervals, and a seed gives the same result on any number of threads.

mod calendar;
mod comparison;
mod counterparts;
mod options;
mod random;
mod replications;
mod results;
mod selection;
mod statistics;
mod system;
mod systems;

pub use comparison::{Comparison, ComparisonRow, compare};
pub use options::{Options, Polling, Timers};
pub use results::{Estimate, Simulated, Simulation};

use crate::accuracy::evaluate::check_digits;
use crate::accuracy::{Answer, Figure};
use crate::error::Result;
use crate::limits::Limit;
use crate::models::{OutputName, Point, Query};
use counterparts::model_values;
use replications::{Budget, Meter, Replications};
use selection::{Selection, select};

/// Simulates the system that the query's model describes, and sets the model's certified values
/// beside the estimates. The query's reading and form apply to those values only.
///
/// ```
/// use exactq::simulate::{Options, simulate};
/// use exactq::{Model, Query};
///
/// let query = Query::new(&Model::builtin("ops-plain")?);
/// let point = query.point(&"sources=5 wavelengths=2 rates=1 service_rate=2".parse()?)?;
/// let mut options = Options::default();
/// options.events = 100_000;
/// let simulation = simulate(&query, &point, &options)?;
/// let (value, half_width) = simulation.get("blocking.1").unwrap().estimate.interval().unwrap();
/// assert!((value - 5.0 / 12.0).abs() < 2.0 * half_width);
/// # Ok::<(), exactq::Error>(())
/// ```
pub fn simulate(query: &Query, point: &Point, options: &Options) -> Result<Simulation> {
    options.validate()?;
    check_digits(options.digits, query.limits())?;
    let chosen: Vec<OutputName> = options.outputs.iter().map(|name| name.as_str().into()).collect();
    let chosen = [&chosen, query.outputs()].concat();
    let plan = systems::plan(query, point, options, &chosen)?;
    let states = plan.parts.iter().map(|part| part.states).max().unwrap_or(0);
    let states = states.saturating_mul(options.replications.into());
    query.limits().check(Limit::States, states, "holding all the replications")?;
    let selections = select(&plan.parts, &chosen)?;

    let mut notes = plan.notes;
    let all_measures: Vec<_> = selections.iter().flat_map(|s| &s.measures).collect();
    let mut models =
        model_values(query, point, &all_measures, options.digits, &mut notes).into_iter();
    let budget = Budget::new(options, selections.len() as u64);
    let meter = Meter::new(options.progress.clone(), options.events);
    let (mut outputs, mut events, mut warm_up_events) = (Vec::new(), 0, 0);
    let (mut imprecise, mut drifting) = (Vec::new(), Vec::new());
    for Selection { stream, part, measures } in selections {
        let models: Vec<_> = models.by_ref().take(measures.len()).collect();
        let falls_short = |index: usize, estimate: &Estimate| {
            let goal = options.precision.filter(|_| measures[index].is_cumulative)?;
            shortfall(estimate, models[index].as_ref(), goal)
        };
        let mut replications = Replications::start(part, &measures, options, stream);
        warm_up_events += replications.warm_up(&budget, &meter)?;
        let run = replications.measure(&budget, &meter, &falls_short)?;
        events += run.events;
        for (index, (measure, estimate)) in measures.iter().zip(run.estimates).enumerate() {
            imprecise.extend(falls_short(index, &estimate).map(|_| measure.name.clone()));
            drifting.extend(run.is_drifting[index].then(|| measure.name.clone()));
            let (name, unit, model) = (measure.name.clone(), measure.unit, models[index].clone());
            outputs.push(Simulated { name, unit, estimate, model });
        }
    }
    if !drifting.is_empty() {
        notes.push(format!(
            "{} still drifted during the run, so distrust the interval; more --events also \
             lengthen the warm-up",
            name_some(&drifting)
        ));
    }
    if !imprecise.is_empty() {
        notes.push(format!(
            "the budget ran out before {} reached the precision; --max-events raises it, and \
             --output narrows the goal",
            name_some(&imprecise)
        ));
    }
    Ok(Simulation {
        point: point.clone(),
        reading: query.reading(),
        seed: options.seed,
        replications: options.replications,
        events,
        warm_up_events,
        settings: plan.settings,
        outputs,
        is_precise: options.precision.map(|_| imprecise.is_empty()),
        notes,
    })
}

/// By what factor the run must grow for `estimate` to reach the relative half-width `goal`.
fn shortfall(estimate: &Estimate, model: Option<&Answer>, goal: f64) -> Option<f64> {
    let cannot_happen = model.is_some_and(
        |answer| matches!(&answer.value, Figure::Number(number) if number.significand().is_zero()),
    );
    match *estimate {
        Estimate::Interval { value, half_width } => {
            Some((half_width / (goal * value)).powi(2)).filter(|&factor| factor > 1.0)
        }
        Estimate::TooFew { events: 0 } if cannot_happen => None,
        Estimate::TooFew { .. } => Some(f64::INFINITY),
        Estimate::Constant(_) | Estimate::Withheld(_) => None,
    }
}

/// The first few names, for a note.
fn name_some(names: &[OutputName]) -> String {
    const MOST: usize = 4;
    let first: Vec<_> = names.iter().take(MOST).map(|name| format!("`{name}`")).collect();
    match names.len().saturating_sub(MOST) {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

#[cfg(test)]
mod tests;
