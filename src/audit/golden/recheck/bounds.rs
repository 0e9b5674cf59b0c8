//! A second opinion on proved bounds: no error that is measured in the box may exceed them.

use rayon::prelude::*;

use super::{Discrepancy, Recheck};
use crate::accuracy::bounds::Bounds;
use crate::accuracy::hunt::hard_samples;
use crate::accuracy::{Certificate, CertifyOptions, certify};
use crate::models::Query;

/// The points at which the forms are run, and the seed that chooses them.
const SAMPLES: usize = 64;
const SEED: u64 = 1;

/// Runs each form in floating point at hard points of the box, and adds to `recheck` each bound
/// that an error exceeds.
pub(crate) fn confirm_bounds(query: &Query, bounds: &Bounds, recheck: &mut Recheck) {
    let format = bounds.options.format;
    let options = CertifyOptions { format, condition: false, ..CertifyOptions::default() };
    let measure = |place: &Vec<_>| certify(query, &bounds.region.point(place).ok()?, &options).ok();
    let places = hard_samples(&bounds.region, format, SEED, SAMPLES);
    let certificates: Vec<Certificate> = places.par_iter().filter_map(measure).collect();
    let mut measured = 0;
    for output in &bounds.outputs {
        for bound in output.forms.iter().filter(|b| b.relative.is_ok() || b.ulps.is_some()) {
            let errors = certificates.iter().filter_map(|certificate| {
                let certified = certificate.get(output.name.as_str())?;
                // Without an input error, the rounded point has left the domain and so the box.
                certified.input_error.as_ref()?;
                Some((&certificate.point, certified.form(bound.form.name())?.error.as_ref()?))
            });
            let errors: Vec<_> = errors.collect();
            measured += errors.len();
            let excess = errors.iter().find(|(_, error)| {
                bound.relative.as_ref().is_ok_and(|most| error.relative_error.least > *most)
                    || bound.ulps.as_ref().is_some_and(|most| error.ulps.least > *most)
            });
            recheck.discrepancies.extend(excess.map(|(point, error)| {
                let place = format!("outputs.{}.forms.{}", output.name, bound.form);
                let (ulps, relative) = (&error.ulps, &error.relative_error);
                let message = format!("at {point} the error is {ulps} ulps, relative {relative}");
                Discrepancy::new(&place, message, true)
            }));
        }
    }
    recheck.count_route(&format!("runs in {format} within the box"), measured);
    if measured == 0 {
        let message = "no bound could be held against a measured error";
        recheck.discrepancies.push(Discrepancy::new("outputs", message, false));
    }
}
