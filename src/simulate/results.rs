//! What a simulation returns.

use crate::accuracy::{Answer, Figure};
use crate::models::{OutputName, Point, Reading};

/// What the replications say about one quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Estimate {
    /// A value with its 95% confidence interval.
    Interval {
        /// The estimate from all the replications.
        value: f64,
        /// Half the width of the interval, by Student's t.
        half_width: f64,
    },
    /// Every replication gave this value, so there is no spread to make an interval from.
    Constant(f64),
    /// The events were too few, or fell in too few of the replications.
    TooFew {
        /// How many there were in all.
        events: u64,
    },
    /// The run does not measure the quantity, for this reason.
    Withheld(&'static str),
}

impl Estimate {
    /// The value, if there is one.
    pub fn value(&self) -> Option<f64> {
        match *self {
            Self::Interval { value, .. } | Self::Constant(value) => Some(value),
            Self::TooFew { .. } | Self::Withheld(_) => None,
        }
    }

    /// The value and its half-width, if there are both.
    pub fn interval(&self) -> Option<(f64, f64)> {
        match *self {
            Self::Interval { value, half_width } => Some((value, half_width)),
            _ => None,
        }
    }
}

/// One output: the estimate, and what the model says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulated {
    /// The output.
    pub name: OutputName,
    /// Its unit, or nothing.
    pub unit: &'static str,
    /// What was measured.
    pub estimate: Estimate,
    /// The model's certified value, under the model's own name for it, if it has one.
    pub model: Option<Answer>,
}

impl Simulated {
    /// The model's value as a double.
    pub fn model_value(&self) -> Option<f64> {
        match &self.model.as_ref()?.value {
            // Through text, because the exponent may be far beyond what a fraction can hold.
            Figure::Number(number) => number.scientific().parse().ok(),
            Figure::Count(count) => Some(*count as f64),
            _ => None,
        }
    }

    /// Estimate / model − 1.
    pub fn deviation(&self) -> Option<f64> {
        Some(self.estimate.value()? / self.model_value()? - 1.0).filter(|share| share.is_finite())
    }

    /// Whether the model's value lies within the 95% interval.
    pub fn covers_model(&self) -> Option<bool> {
        let (value, half_width) = self.estimate.interval()?;
        Some((value - self.model_value()?).abs() <= half_width)
    }
}

/// The result of [`simulate`](super::simulate).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The inputs, and through them the model.
    pub point: Point,
    /// The reading that the model's values follow.
    pub reading: Reading,
    /// The seed.
    pub seed: u64,
    /// The number of independent runs.
    pub replications: u32,
    /// The events that were measured.
    pub events: u64,
    /// The events that were discarded before those.
    pub warm_up_events: u64,
    /// The simulator's own rules that were in force, by name.
    pub settings: Vec<(&'static str, String)>,
    /// The outputs.
    pub outputs: Vec<Simulated>,
    /// Whether the precision was reached, if one was asked for.
    pub is_precise: Option<bool>,
    /// Remarks for the user.
    pub notes: Vec<String>,
}

impl Simulation {
    /// The output with this name.
    pub fn get(&self, name: &str) -> Option<&Simulated> {
        self.outputs.iter().find(|output| output.name.as_str() == name)
    }

    /// Whether anything was estimated, and any precision that was asked for was reached.
    pub fn is_conclusive(&self) -> bool {
        self.is_precise != Some(false) && self.outputs.iter().any(|o| o.estimate.value().is_some())
    }
}
