//! The error of each form in floating point, at one point.

use std::collections::HashMap;

use rug::Float;

use super::condition::conditions;
use super::deviation::all_hold;
use super::evaluate::{answers, check_digits, float_figure, settles};
use super::float_run::FloatRun;
use super::reference::{Fit, Reference, Truth, refine};
use super::verdict::Evidence;
use super::{Answer, Condition, DEFAULT_DIGITS, Deviation, Figure, Tolerance, Verdict};
use crate::error::{Error, Result};
use crate::models::{Form, OutputName, Point, Query, Reading, Status};
use crate::scalar::{Bits, FloatFormat, Interval};

/// The reference is this many bits finer than the float under test.
const REFERENCE_MARGIN: u32 = 24;

/// What [`certify`] measures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CertifyOptions {
    /// The float under test.
    pub format: FloatFormat,
    /// The significant digits of the true values.
    pub digits: u32,
    /// Whether to compute condition numbers, which takes one more run for each real input.
    pub condition: bool,
    /// The error that each form may have.
    pub tolerance: Tolerance,
}

impl Default for CertifyOptions {
    fn default() -> Self {
        let format = FloatFormat::default();
        Self { format, digits: DEFAULT_DIGITS, condition: true, tolerance: Tolerance::default() }
    }
}

/// How one form did on one output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The form.
    pub form: Form,
    /// Its result, with the digits that single it out in the format.
    pub value: Figure,
    /// Its result, exactly, if that is a number.
    pub float: Option<Float>,
    /// Its error against the true value at the rounded inputs, if both are known. A yes-or-no or
    /// whole-number result has no error if it is the true one, and otherwise an infinite one.
    pub error: Option<Deviation>,
    /// What the error comes down to.
    pub verdict: Verdict,
}

/// One output: its true value, its condition, and how each form did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CertifiedOutput {
    /// The true value at the exact inputs.
    pub answer: Answer,
    /// The condition number, where there is one.
    pub condition: Option<Condition>,
    /// How far rounding the inputs moves the true value. That is the problem's error, not a form's.
    pub input_error: Option<Deviation>,
    /// One measurement for each form.
    pub forms: Vec<Measurement>,
}

/// The result of [`certify`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    /// The exact inputs, and through them the model.
    pub point: Point,
    /// The reading that was followed.
    pub reading: Reading,
    /// What was asked for.
    pub options: CertifyOptions,
    /// The outputs, in the order declared.
    pub outputs: Vec<CertifiedOutput>,
    /// Remarks for the user.
    pub notes: Vec<String>,
}

impl Certificate {
    /// The output with this name.
    pub fn get(&self, name: &str) -> Option<&CertifiedOutput> {
        self.outputs.iter().find(|output| output.answer.name.as_str() == name)
    }

    /// Whether every form is within the tolerance on every output; `None` if none is known to be
    /// outside it, and something is undecided.
    pub fn passes(&self) -> Option<bool> {
        let tolerance = &self.options.tolerance;
        let decided = self
            .outputs
            .iter()
            .map(|output| (output.answer.status != Status::Undecided).then_some(true));
        let measurements =
            self.outputs.iter().flat_map(|output| &output.forms).filter(|_| tolerance.is_set());
        all_hold(
            decided.chain(
                measurements.map(|measurement| tolerance.accepts(measurement.error.as_ref()?)),
            ),
        )
    }
}

impl CertifiedOutput {
    /// The measurement of the form with this name.
    pub fn form(&self, name: &str) -> Option<&Measurement> {
        self.forms.iter().find(|measurement| measurement.form.name() == name)
    }
}

/// Runs each form of the query in floating point and measures it against the true value.
///
/// A form is judged at the rounded inputs that it was given. What the rounding itself does to the
/// true value is reported apart, as [`CertifiedOutput::input_error`].
///
/// ```
/// use exactq::accuracy::Verdict;
/// use exactq::{CertifyOptions, Model, Query};
///
/// let query = Query::new(&Model::builtin("ops-plain")?);
/// let point = query.point(&"sources=1100 wavelengths=110 rates=3 service_rate=100".parse()?)?;
/// let certificate = exactq::certify(&query, &point, &CertifyOptions::default())?;
/// let verdicts: Vec<_> = certificate.outputs[0].forms.iter().map(|form| form.verdict).collect();
/// assert_eq!(verdicts, [Verdict::Accurate, Verdict::Overflow]);
/// # Ok::<(), exactq::Error>(())
/// ```
pub fn certify(query: &Query, point: &Point, options: &CertifyOptions) -> Result<Certificate> {
    check_digits(options.digits, query.limits())?;
    let mut notes = Vec::new();
    let runs = query
        .forms()
        .into_iter()
        .map(|form| FloatRun::new(query, point, form, options.format, &mut notes));
    let mut judge = Judge { options, runs: runs.collect::<Result<_>>()? };
    let query = query.clone().with_default_form();

    let rounded = round_inputs(point, options.format);
    let is_rounded = !rounded.as_ref().is_ok_and(|rounded| rounded == point);
    let goal = judge.bits().max(Bits::for_digits(options.digits));
    let truth = refine(&query, point, goal, &|name, truth| {
        let fit = if is_rounded { judge.is_fine(truth).into() } else { judge.fit(name, truth) };
        fit.min(settles(truth, options.digits).into())
    })?;
    let at_rounded = is_rounded
        .then(|| refine(&query, &rounded?, judge.bits(), &|name, truth| judge.fit(name, truth)));
    let at_rounded = at_rounded.and_then(|reference| {
        let lost = |error| {
            format!(
                "with the inputs rounded to {}, {error}; errors are against the exact inputs",
                options.format
            )
        };
        reference.map_err(|error| notes.push(lost(error))).ok()
    });

    let mut conditions = match options.condition.then(|| conditions(&query, point)) {
        Some(Err(error)) if error.is_undecided() => {
            notes.push(error.with_advice());
            HashMap::new()
        }
        conditions => conditions.transpose()?.unwrap_or_default(),
    };
    let at_rounded: Option<HashMap<_, _>> =
        at_rounded.map(|Reference { values, .. }| values.into_iter().collect());
    let (answers, answer_notes) = answers(&truth, options.digits);
    let outputs = answers.into_iter().zip(&truth.values).map(|(answer, (name, truth))| {
        let at_rounded = at_rounded.as_ref().and_then(|values| values.get(name));
        let input_error = match at_rounded {
            Some(moved) => judge.distance(moved, truth),
            None => (!is_rounded).then(|| Deviation::uniform(0.0, options.format)),
        };
        let condition = conditions.remove(name);
        let output = CertifiedOutput { answer, condition, input_error, forms: Vec::new() };
        (output, at_rounded.unwrap_or(truth))
    });
    let (mut outputs, truths): (Vec<_>, Vec<_>) = outputs.unzip();
    for mut run in std::mem::take(&mut judge.runs) {
        let measure = |run: &FloatRun| -> Vec<Measurement> {
            outputs.iter().zip(&truths).map(|(o, truth)| judge.measure(run, o, truth)).collect()
        };
        let mut measured = measure(&run);
        let blames_range =
            |found: &Measurement| matches!(found.verdict, Verdict::Overflow | Verdict::Underflow);
        if measured.iter().any(blames_range) && run.has_rival_hazards() {
            run.forget_harmless_hazards(&query, point, options.format);
            measured = measure(&run);
        }
        outputs.iter_mut().zip(measured).for_each(|(output, found)| output.forms.push(found));
    }
    notes.splice(0..0, answer_notes);
    Ok(Certificate {
        point: point.clone(),
        reading: query.reading(),
        options: options.clone(),
        outputs,
        notes,
    })
}

/// The point whose real inputs are the floats nearest to those of `point`.
pub(crate) fn round_inputs(point: &Point, format: FloatFormat) -> Result<Point> {
    point.map_reals(|slot, number| {
        let overflow = || Error::domain(format!("`{}` overflows", point.slot_name(slot)));
        format.nearest(number).to_rational().ok_or_else(overflow)
    })
}

struct Judge<'a> {
    options: &'a CertifyOptions,
    runs: Vec<FloatRun>,
}

impl Judge<'_> {
    fn bits(&self) -> Bits {
        Bits::new(self.options.format.precision() + REFERENCE_MARGIN)
    }

    /// An enclosure of `truth`; of a fraction, far finer than any error that gets printed.
    fn enclose(&self, truth: &Truth) -> Option<Interval> {
        truth.enclosure(Bits::new(4 * self.bits().get()))
    }

    fn is_fine(&self, truth: &Truth) -> bool {
        self.enclose(truth).is_some_and(|enclosure| enclosure.is_accurate_to(self.bits().get()))
    }

    /// Whether `truth` is good enough to measure every form's result for the output `name`.
    fn fit(&self, name: &OutputName, truth: &Truth) -> Fit {
        let Some(enclosure) = self.enclose(truth).filter(|_| self.is_fine(truth)) else {
            return Fit::Short;
        };
        let results = self.runs.iter().filter_map(|run| run.outcomes.get(name)?.scalar());
        let fits = results.map(|result| {
            let error = Deviation::between(
                &Interval::point(result.to_float()),
                &enclosure,
                self.options.format,
            );
            match self.options.tolerance.accepts(&error) {
                None => Fit::Short,
                Some(_) if error.ulps.is_sharp() => Fit::Enough,
                Some(_) => Fit::Passable,
            }
        });
        fits.min().unwrap_or(Fit::Enough)
    }

    fn same_or_not(&self, is_same: bool) -> Deviation {
        Deviation::uniform(if is_same { 0.0 } else { f64::INFINITY }, self.options.format)
    }

    fn distance(&self, moved: &Truth, truth: &Truth) -> Option<Deviation> {
        match (moved, truth) {
            (Truth::Flag(moved), Truth::Flag(truth)) => {
                Some(self.same_or_not((*moved)? == (*truth)?))
            }
            (Truth::Exact(moved), Truth::Exact(truth)) if moved == truth => {
                Some(self.same_or_not(true))
            }
            _ => Some(Deviation::between(
                &self.enclose(moved)?,
                &self.enclose(truth)?,
                self.options.format,
            )),
        }
    }

    fn measure(&self, run: &FloatRun, output: &CertifiedOutput, at_rounded: &Truth) -> Measurement {
        let format = self.options.format;
        let measurement = |value, error, verdict| Measurement {
            form: run.form.clone(),
            value,
            float: None,
            error,
            verdict,
        };
        let Some(outcome) = run.outcomes.get(&output.answer.name) else {
            return match run.broke_down || !run.outcomes.is_empty() {
                true => measurement(Figure::Nan, Some(self.same_or_not(false)), Verdict::Undefined),
                false => measurement(Figure::Unknown, None, Verdict::Undecided),
            };
        };
        let value = float_figure(outcome, format.round_trip_digits());
        let Some(result) = outcome.scalar() else {
            return match &output.answer.value {
                Figure::Unknown => measurement(value, None, Verdict::Undecided),
                truth if *truth == value => {
                    measurement(value, Some(self.same_or_not(true)), Verdict::Accurate)
                }
                _ => measurement(value, Some(self.same_or_not(false)), Verdict::Flipped),
            };
        };
        let computed = result.to_float();
        let error = self
            .enclose(at_rounded)
            .map(|truth| Deviation::between(&Interval::point(computed.clone()), &truth, format));
        let verdict = error.as_ref().map_or(Verdict::Undecided, |error| {
            let (hazards, input_error) = (result.hazards(), output.input_error.as_ref());
            let condition = output.condition.as_ref().map(|condition| &condition.total);
            Evidence { format, computed: &computed, hazards, error, input_error, condition }
                .verdict()
        });
        Measurement { float: Some(computed), ..measurement(value, error, verdict) }
    }
}
