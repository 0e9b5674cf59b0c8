//! The worst error of each form at one point of a box.

use rug::{Float, Rational};

use super::Coordinates;
use crate::accuracy::{
    Answer, CertifiedOutput, CertifyOptions, Deviation, Figure, Tolerance, Verdict, certify,
};
use crate::error::Result;
use crate::models::{Form, Point, Query, Region};
use crate::scalar::FloatFormat;

/// A form's error on one output at one point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The value on each axis.
    pub coordinates: Coordinates,
    /// All the inputs.
    pub point: Point,
    /// The output, and its true value.
    pub answer: Answer,
    /// The form.
    pub form: Form,
    /// What the form gave.
    pub value: Figure,
    /// Its error against the true value at the rounded inputs.
    pub error: Deviation,
    /// What the error comes down to.
    pub verdict: Verdict,
}

/// Measures the forms of a query over a region, and says what counts as failing.
#[derive(Clone)]
pub(crate) struct Gauge<'a> {
    pub(super) query: Query,
    pub(super) region: &'a Region,
    pub(super) options: CertifyOptions,
}

impl<'a> Gauge<'a> {
    /// With no tolerance set, a form fails where it loses more than half of its bits.
    pub fn new(query: &Query, region: &'a Region, format: FloatFormat, limit: &Tolerance) -> Self {
        let half = || Rational::from(1) << (format.precision() / 2);
        let tolerance =
            if limit.is_set() { limit.clone() } else { limit.clone().with_max_ulps(half()) };
        let digits = format.round_trip_digits();
        let options = CertifyOptions { format, digits, condition: false, tolerance };
        Self { query: query.clone().with_progress(None), region, options }
    }

    /// This gauge for one form alone.
    pub fn of_form(&self, form: &Form) -> Result<Self> {
        Ok(Self { query: self.query.clone().with_form(form.clone())?, ..self.clone() })
    }

    /// For each form, its worst output, if any could be measured.
    pub(super) fn measure(&self, coordinates: &[Rational]) -> Result<Vec<Option<Finding>>> {
        let point = self.region.point(coordinates)?;
        let certificate = certify(&self.query, &point, &self.options)?;
        let outputs: Vec<_> = certificate.outputs.iter().filter(|o| self.is_fair(o)).collect();
        let worst = |form: usize| {
            let errors = outputs.iter().filter_map(|o| Some((o, o.forms[form].error.as_ref()?)));
            // Of equal errors the first stands.
            let (output, error) =
                errors.rev().max_by(|a, b| self.size(a.1).total_cmp(self.size(b.1)))?;
            let measurement = &output.forms[form];
            Some(Finding {
                coordinates: coordinates.to_vec(),
                point: point.clone(),
                answer: output.answer.clone(),
                form: measurement.form.clone(),
                value: measurement.value.clone(),
                error: error.clone(),
                verdict: measurement.verdict,
            })
        };
        Ok((0..self.query.forms().len()).map(worst).collect())
    }

    /// Whether a form can be blamed for an error in `output`. It cannot if the format cannot hold
    /// the answer, or if rounding the inputs leaves the domain. Any form flips a yes-or-no output
    /// close enough to its boundary, so those count only when they are asked for.
    fn is_fair(&self, output: &CertifiedOutput) -> bool {
        match &output.answer.value {
            Figure::Number(value) => {
                let size = Float::parse(value.scientific()).map(|size| Float::with_val(64, size));
                let exponent = size.ok().and_then(|size| size.get_exp()).unwrap_or(0);
                output.input_error.is_some() && exponent <= self.options.format.max_exponent()
            }
            _ => !self.query.outputs().is_empty(),
        }
    }

    /// What errors are ranked by: the least that they are known to be, in the limit's own unit.
    pub(super) fn size<'e>(&self, error: &'e Deviation) -> &'e Float {
        match self.options.tolerance.max_ulps {
            Some(_) => &error.ulps.least,
            None => &error.relative_error.least,
        }
    }

    pub(super) fn fails(&self, finding: &Finding) -> bool {
        self.options.tolerance.accepts(&finding.error) == Some(false)
    }

    /// A failure at `coordinates` with one of them replaced by `value`. Outside the domain or over
    /// a limit there is none.
    pub(super) fn failure(
        &self,
        coordinates: &[Rational],
        axis: usize,
        value: Rational,
    ) -> Option<Finding> {
        let mut moved = coordinates.to_vec();
        moved[axis] = value;
        self.measure(&moved).ok()?.into_iter().flatten().find(|finding| self.fails(finding))
    }
}
