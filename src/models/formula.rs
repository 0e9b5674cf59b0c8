//! The trait that a model implements, and the handle that hides its type.

use std::fmt;
use std::sync::Arc;

use num_rational::BigRational;

use super::{Job, Origin, Outputs, Point, Query, Spec};
use crate::error::Result;
use crate::scalar::bound::ErrorBound;
use crate::scalar::shadow::Shadow;
use crate::scalar::symbolic::Symbolic;
use crate::scalar::trace::Trace;
use crate::scalar::{Dual, Exact, Interval, Machine, Real};

/// What one evaluation is expected to take, so that too much can be refused before it starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// Loop steps.
    pub steps: u64,
    /// Bits in the largest fraction of an exact run.
    pub exact_bits: u64,
}

impl Cost {
    /// The given estimates. Saturate at `u64::MAX` on overflow.
    pub fn new(steps: u64, exact_bits: u64) -> Self {
        Self { steps, exact_bits }
    }
}

/// A model's mathematics, written once for every scalar. The [crate's front page](crate) has an
/// example.
pub trait Formula: Send + Sync + 'static {
    /// Declares the model. It is called once.
    fn spec(&self) -> Spec;

    /// Checks the rules between parameters. Each number is already in its own domain.
    fn validate(&self, _point: &Point) -> Result<()> {
        Ok(())
    }

    /// Estimates the work for the query's reading, form and outputs.
    fn cost(&self, _query: &Query, _point: &Point) -> Result<Cost> {
        Ok(Cost::default())
    }

    /// Computes the outputs.
    fn evaluate<S: Real>(&self, job: &Job<'_, S>) -> Result<Outputs<S>>;
}

/// [`Formula::evaluate`] at one scalar, so that it can be called through a pointer.
pub(crate) trait Runs<S: Real> {
    fn run(&self, job: &Job<'_, S>) -> Result<Outputs<S>>;
}

impl<F: Formula, S: Real> Runs<S> for F {
    fn run(&self, job: &Job<'_, S>) -> Result<Outputs<S>> {
        self.evaluate(job)
    }
}

/// A formula compiled for every scalar that the crate uses. A new scalar is one more line here.
pub(crate) trait Erased:
    Send
    + Sync
    + Runs<Machine>
    + Runs<Interval>
    + Runs<Exact>
    + Runs<Exact<BigRational>>
    + Runs<Dual<Interval>>
    + Runs<Shadow>
    + Runs<ErrorBound>
    + Runs<Symbolic>
    + Runs<Trace>
{
    fn check(&self, point: &Point) -> Result<()>;
    fn estimate(&self, query: &Query, point: &Point) -> Result<Cost>;
}

impl<F: Formula> Erased for F {
    fn check(&self, point: &Point) -> Result<()> {
        self.validate(point)
    }

    fn estimate(&self, query: &Query, point: &Point) -> Result<Cost> {
        self.cost(query, point)
    }
}

/// A built-in model, a model file or a caller's own [`Formula`]. It is cheap to clone.
#[derive(Clone)]
pub struct Model(Arc<Parts<dyn Erased>>, Option<Arc<Origin>>);

struct Parts<F: ?Sized> {
    spec: Spec,
    formula: F,
}

impl Model {
    /// Wraps a formula.
    pub fn new(formula: impl Formula) -> Self {
        Self(Arc::new(Parts { spec: formula.spec(), formula }), None)
    }

    /// Records the text that this model was read from.
    #[must_use]
    pub(crate) fn with_origin(self, origin: Origin) -> Self {
        Self(self.0, Some(Arc::new(origin)))
    }

    /// The text that this model was read from, unless it is written in Rust.
    pub(crate) fn origin(&self) -> Option<&Origin> {
        self.1.as_deref()
    }

    /// The declaration.
    pub fn spec(&self) -> &Spec {
        &self.0.spec
    }

    pub(super) fn formula(&self) -> &(dyn Erased + 'static) {
        &self.0.formula
    }

    pub(super) fn validate(&self, point: &Point) -> Result<()> {
        self.formula().check(point)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.spec().name).finish()
    }
}
