//! What a simulator must provide.

use rug::Rational;

use super::random::Random;
use crate::error::{Error, Result};
use crate::models::{OutputName, Point};
use crate::scalar::nearest_f64;

/// One replication's evidence on a quantity that is `amount` per unit of `base`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub amount: f64,
    pub base: f64,
    /// The occasions that added to the amount.
    pub events: u64,
}

impl Tally {
    /// `count` occasions per unit of `base`.
    pub fn count(count: u64, base: f64) -> Self {
        Self { amount: count as f64, base, events: count }
    }

    /// The mean of `count` values that add up to `total`.
    pub fn mean(total: f64, count: u64) -> Self {
        Self { amount: total, base: count as f64, events: count }
    }

    /// Counts one trial.
    #[inline]
    pub fn trial(&mut self, is_hit: bool) {
        self.amount += f64::from(is_hit);
        self.base += 1.0;
        self.events += u64::from(is_hit);
    }

    /// Adds one value to a mean.
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.amount += value;
        self.base += 1.0;
        self.events += 1;
    }

    /// What was added since `earlier`.
    pub fn since(&self, earlier: &Self) -> Self {
        Self {
            amount: self.amount - earlier.amount,
            base: self.base - earlier.base,
            events: self.events.saturating_sub(earlier.events),
        }
    }
}

/// The model's output for the same quantity.
#[derive(Clone)]
pub(super) struct Counterpart {
    pub output: OutputName,
    /// A parameter and the value that it must have for that.
    pub setting: Option<(&'static str, &'static str)>,
}

/// A quantity, with what one replication has seen of it.
#[derive(Clone)]
pub(super) struct Measure {
    pub name: OutputName,
    pub unit: &'static str,
    pub counterpart: Option<Counterpart>,
    pub on_request: bool,
    /// False for a statistic of the whole run, whose tally cannot be split in time.
    pub is_cumulative: bool,
    pub tally: Tally,
    /// Why this replication's tally does not mean what the name says.
    pub objection: Option<&'static str>,
}

impl Measure {
    /// A quantity that the model has under the same name.
    pub fn new(name: impl Into<OutputName>, tally: Tally) -> Self {
        let name = name.into();
        let counterpart = Some(Counterpart { output: name.clone(), setting: None });
        let (on_request, is_cumulative) = (false, true);
        Self { name, unit: "", counterpart, on_request, is_cumulative, tally, objection: None }
    }

    /// The member of a family at `position`, counted from 0 here and from 1 in its name.
    pub fn member(family: &str, position: usize, tally: Tally) -> Self {
        Self::new(OutputName::indexed(family, position + 1), tally)
    }

    /// One value for the whole run so far, resting on `events` events.
    pub fn of_run(name: &str, value: f64, events: u64) -> Self {
        Self { is_cumulative: false, ..Self::new(name, Tally { amount: value, base: 1.0, events }) }
    }

    pub fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub fn against(self, output: impl Into<OutputName>) -> Self {
        Self { counterpart: Some(Counterpart { output: output.into(), setting: None }), ..self }
    }

    pub fn without_model(self) -> Self {
        Self { counterpart: None, ..self }
    }

    pub fn on_request(self) -> Self {
        Self { on_request: true, ..self }
    }
}

/// One replication of a system. Its memory must not grow with the length of the run.
pub(super) trait System: Send {
    /// Takes a short step, and returns the events in it: at least 1.
    fn step(&mut self, random: &mut Random) -> u64;

    /// Whether the system has had the time to forget how it started.
    fn is_warm(&self) -> bool;

    /// The clock, in units of the shortest mean duration that it must resolve.
    fn clock_span(&self) -> f64;

    /// Forgets what was measured so far.
    fn clear(&mut self);

    /// Always the same measures in the same order.
    fn measures(&self) -> Vec<Measure>;

    /// Takes steps until `events` have passed, and returns how many did.
    fn advance(&mut self, events: u64, random: &mut Random) -> u64 {
        let mut done = 0;
        while done < events {
            done += self.step(random);
        }
        done
    }
}

type Start = dyn Fn(&mut Random) -> Box<dyn System> + Sync;

/// A system that can be started any number of times.
pub(super) struct Part {
    pub start: Box<Start>,
    /// The values that one replication holds at most, roughly.
    pub states: u64,
}

impl Part {
    pub fn new<S: System + 'static>(
        states: u64,
        start: impl Fn(&mut Random) -> S + Sync + 'static,
    ) -> Self {
        Self { start: Box::new(move |random| Box::new(start(random))), states }
    }

    /// What it measures, with empty tallies.
    pub fn measures(&self) -> Vec<Measure> {
        (self.start)(&mut Random::shared(0)).measures()
    }
}

/// The independent systems that together cover a model's outputs.
pub(super) struct Plan {
    pub parts: Vec<Part>,
    pub settings: Vec<(&'static str, String)>,
    pub notes: Vec<String>,
}

impl Plan {
    /// `note` says how close the model should come.
    pub fn new(parts: Vec<Part>, note: &str) -> Self {
        Self { parts, settings: Vec::new(), notes: vec![note.to_owned()] }
    }
}

/// An input as a double, far enough from the ends of the range for squares of its products.
pub(super) fn double(name: &str, number: &Rational) -> Result<f64> {
    let value = nearest_f64(number);
    if number.is_zero() || (1e-50..=1e50).contains(&value) {
        return Ok(value);
    }
    Err(Error::domain(format!("to be simulated, `{name}` must be 0 or lie from 1e-50 to 1e50")))
}

pub(super) fn real(point: &Point, name: &str) -> Result<f64> {
    double(name, point.number(name)?)
}

pub(super) fn reals(point: &Point, name: &str) -> Result<Vec<f64>> {
    point.numbers(name)?.iter().map(|number| double(name, number)).collect()
}
