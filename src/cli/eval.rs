//! `exactq eval`

use super::Exit;
use super::common::{Globals, Subject, parsed};
use super::output::with_progress;
use crate::accuracy::{Arithmetic, DEFAULT_DIGITS, eval, eval_in};
use crate::error::Result;

/// Give the true value of each output, correctly rounded
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    exactq eval ops-plain sources=10000 wavelengths=1000 rates=9 service_rate=100 --digits 20")]
pub(super) struct Args {
    #[command(flatten)]
    subject: Subject,
    /// Significant digits
    #[arg(long, value_name = "N", default_value_t = DEFAULT_DIGITS)]
    digits: u32,
    /// Run one arithmetic instead of certifying: f32, f64, rational, bigrational, mpfr:BITS or
    /// interval:BITS
    #[arg(long, value_parser = parsed::<Arithmetic>)]
    scalar: Option<Arithmetic>,
}

impl Args {
    pub fn run(self, globals: &Globals) -> Result<Exit> {
        let (query, inputs) = self.subject.open(globals)?;
        let point = query.point(&inputs)?;
        let evaluation = with_progress(|progress| {
            let query = query.with_progress(progress);
            match self.scalar {
                Some(arithmetic) => eval_in(&query, &point, arithmetic, self.digits),
                None => eval(&query, &point, self.digits),
            }
        })?;
        globals.output.emit(&evaluation)?;
        Ok(if evaluation.is_decided() { Exit::Done } else { Exit::Undecided })
    }
}
