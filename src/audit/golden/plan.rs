//! The points at which another implementation is tested: a grid, or hard ones.

use std::collections::HashSet;

use rug::Rational;

use super::hard;
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::models::{Inputs, Kind, Point, Query, Region};
use crate::scalar::{FloatFormat, nearest_f64};

/// How hard points are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HardOptions {
    /// The same seed gives the same points.
    pub seed: u64,
    /// How many random points join the chosen ones.
    pub samples: u64,
}

impl Default for HardOptions {
    fn default() -> Self {
        Self { seed: 1, samples: 40 }
    }
}

/// The point with its inputs rounded to `format`. Data from a chain's file stay as they are
/// written there, because no row lists them.
pub(super) fn round_listed(point: &Point, format: FloatFormat) -> Result<Point> {
    let listed: Vec<_> = point.inputs().map(|(parameter, _)| &parameter.name).collect();
    point.map_reals(|slot, number| {
        if !listed.contains(&&point.model().spec().parameters[slot.parameter].name) {
            return Ok(number.clone());
        }
        let overflow = || Error::domain(format!("`{}` overflows {format}", point.slot_name(slot)));
        format.nearest(number).to_rational().ok_or_else(overflow)
    })
}

/// A point whose inputs are floats.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    /// Its place in the region, before the rounding.
    pub coordinates: Vec<Rational>,
    pub point: Point,
    /// Why it was chosen.
    pub why: String,
}

impl Sample {
    pub fn new(
        region: &Region,
        coordinates: Vec<Rational>,
        format: FloatFormat,
        why: &str,
    ) -> Result<Self> {
        let point = round_listed(&region.point(&coordinates)?, format)?;
        for (parameter, input) in point.inputs().filter(|(known, _)| known.kind == Kind::Integer) {
            if input.value.numbers().iter().any(|number| *number != nearest_f64(number)) {
                return Err(Error::domain(format!("no double holds `{}`", parameter.name)));
            }
        }
        Ok(Self { coordinates, point, why: why.to_owned() })
    }
}

pub(crate) struct Plan {
    pub region: Region,
    /// No two are the same point, and there is at least one.
    pub samples: Vec<Sample>,
    pub notes: Vec<String>,
}

impl Plan {
    pub fn new(
        query: &Query,
        inputs: &Inputs,
        hard: Option<HardOptions>,
        format: FloatFormat,
    ) -> Result<Self> {
        let mut plan = match hard {
            Some(options) => hard::plan(query, inputs, options, format)?,
            None => Self::grid(query, query.region(inputs)?, format)?,
        };
        let mut seen = HashSet::new();
        plan.samples.retain(|sample| seen.insert(sample.point.to_string()));
        Ok(plan)
    }

    fn grid(query: &Query, region: Region, format: FloatFormat) -> Result<Self> {
        let size = region.grid_size()?;
        query.limits().check(Limit::States, size, "holding the grid")?;
        let (mut samples, mut outside) = (Vec::new(), None);
        for index in 0..size {
            match Sample::new(&region, region.grid_coordinates(index), format, "grid") {
                Ok(sample) => samples.push(sample),
                Err(error) if error.is_undecided() => return Err(error),
                Err(error) => drop(outside.get_or_insert(error)),
            }
        }
        let left_out = size - samples.len() as u64;
        let notes = match outside {
            Some(error) if samples.is_empty() => return Err(error),
            Some(error) => {
                vec![format!("{left_out} of {size} points are left out; at the first, {error}")]
            }
            None => Vec::new(),
        };
        Ok(Self { region, samples, notes })
    }
}
