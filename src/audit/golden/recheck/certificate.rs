//! A second opinion on a certificate's true values and on the errors that it measures.

use super::{Discrepancy, Recheck};
use crate::accuracy::certify::round_inputs;
use crate::accuracy::evaluate::settles;
use crate::accuracy::reference::Truth;
use crate::accuracy::{Answer, Certificate, Deviation, Figure, Magnitude};
use crate::audit::golden::second_opinion::second_opinion;
use crate::error::Result;
use crate::models::{Query, Status};
use crate::scalar::{Bits, Interval};

/// Errors are printed to four digits, so the true value needs this many bits beyond the float's.
const MARGIN_BITS: u32 = 64;

/// Adds to `recheck` whatever in `certificate` another route does not confirm.
pub(crate) fn confirm_certificate(
    query: &Query,
    certificate: &Certificate,
    recheck: &mut Recheck,
) -> Result<()> {
    let (query, options) = (query.clone().with_default_form(), &certificate.options);
    let is_settled =
        |truth: &Truth| matches!(truth, Truth::Flag(Some(_))) || settles(truth, options.digits);
    let opinion =
        second_opinion(&query, &certificate.point, Bits::for_digits(options.digits), &is_settled)?;
    let decided = || certificate.outputs.iter().filter(|o| o.answer.status != Status::Undecided);
    recheck.count_route(&opinion.route, decided().count());
    for Answer { name, value, .. } in decided().map(|output| &output.answer) {
        let digits = if let Figure::Number(decimal) = value { decimal.digits() } else { 1 };
        let found = opinion.truths.get(name).map(|truth| Answer::of(name.clone(), truth, digits));
        if found.as_ref().is_none_or(|found| found.value != *value) {
            let text = found.as_ref().map_or("nothing".to_owned(), Answer::text);
            let is_certain = found.is_some_and(|found| found.status <= Status::Proved);
            let message = format!("is {value}, but {} gives {text}", opinion.route);
            let place = format!("outputs.{name}.value");
            recheck.discrepancies.push(Discrepancy::new(&place, message, is_certain));
        }
    }

    let bits = Bits::new(options.format.precision() + MARGIN_BITS);
    let is_fine = |truth: &Truth| {
        truth.enclosure(bits).map_or(is_settled(truth), |e| e.is_accurate_to(bits.get() - 8))
    };
    // As in `certify`, errors are against the exact inputs if the rounded ones have no value.
    let opinion = round_inputs(&certificate.point, options.format)
        .and_then(|rounded| second_opinion(&query, &rounded, bits, &is_fine))
        .or_else(|_| second_opinion(&query, &certificate.point, bits, &is_fine))?;
    for output in decided() {
        let name = &output.answer.name;
        let truth = opinion.truths.get(name).and_then(|truth| truth.enclosure(bits));
        for form in &output.forms {
            let (Some(float), Some(stated)) = (&form.float, &form.error) else { continue };
            let measure =
                |truth| Deviation::between(&Interval::point(float.clone()), truth, options.format);
            let found = truth.as_ref().map(measure);
            let agrees = |found: &Deviation| {
                overlap(&found.ulps, &stated.ulps)
                    && overlap(&found.relative_error, &stated.relative_error)
            };
            if !found.as_ref().is_some_and(agrees) {
                let text = found.as_ref().map_or("nothing".to_owned(), |e| e.ulps.to_string());
                let message = format!("is {}, but {} gives {text}", stated.ulps, opinion.route);
                let place = format!("outputs.{name}.forms.{}.ulps", form.form);
                recheck.discrepancies.push(Discrepancy::new(&place, message, found.is_some()));
            }
        }
    }
    Ok(())
}

fn overlap(one: &Magnitude, other: &Magnitude) -> bool {
    one.least <= other.most && other.least <= one.most
}
