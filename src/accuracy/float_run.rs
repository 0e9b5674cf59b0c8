//! One form, run in the float under test.

use std::collections::HashMap;

use super::evaluate::{check_bits, run_float};
use crate::error::{ErrorKind, Result};
use crate::models::{Form, Outcome, OutputName, Point, Query};
use crate::scalar::{Bits, FloatFormat, Machine};

/// The run of one form. If it failed as a whole, it has no outcomes.
pub(super) struct FloatRun {
    pub form: Form,
    pub outcomes: HashMap<OutputName, Outcome<Machine>>,
    /// True if the float is to blame for the failure, and not a limit.
    pub broke_down: bool,
}

impl FloatRun {
    /// Runs `form`, and adds a note if it fails as a whole.
    pub fn new(
        query: &Query,
        point: &Point,
        form: Form,
        format: FloatFormat,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        check_bits(format.precision(), query.limits())?;
        let query = query.clone().with_form(form.clone())?;
        let mut run = Self { form, outcomes: HashMap::new(), broke_down: false };
        match run_float(&query, point, format) {
            Ok(outputs) => run.outcomes.extend(outputs.values),
            Err(error) => {
                run.broke_down =
                    !matches!(error.kind(), ErrorKind::OverBudget(_) | ErrorKind::Unsupported);
                let what = if run.broke_down {
                    format!("breaks down in {format}")
                } else {
                    "was not run".to_owned()
                };
                notes.push(format!("the {} form {what}: {}", run.form, error.with_advice()));
            }
        }
        Ok(run)
    }

    /// Whether a finite result met both cancellation and the ends of the range, so that either may
    /// be to blame.
    pub fn has_rival_hazards(&self) -> bool {
        self.outcomes.values().filter_map(Outcome::scalar).any(|result| {
            let hazards = result.hazards();
            (hazards.overflow || hazards.underflow)
                && hazards.cancellation
                && result.to_float().is_finite()
        })
    }

    /// An overflow or underflow on the way is not to blame for a result that the same precision
    /// gives with a wide exponent too.
    pub fn forget_harmless_hazards(&mut self, query: &Query, point: &Point, format: FloatFormat) {
        let wide = FloatFormat::Mpfr(Bits::new(format.precision()));
        let query = query.clone().with_form(self.form.clone());
        let unbounded = query.and_then(|query| run_float(&query, point, wide));
        let value = |outcome: &Outcome<Machine>| outcome.scalar().map(Machine::to_float);
        for (name, outcome) in unbounded.into_iter().flat_map(|outputs| outputs.values) {
            if self.outcomes.get(&name).is_some_and(|own| value(own) == value(&outcome)) {
                self.outcomes.insert(name, outcome);
            }
        }
    }
}
