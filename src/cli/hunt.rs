//! `exactq hunt`

use rug::Rational;

use super::Exit;
use super::common::{Globals, Subject, count, exact_amount, parsed};
use super::output::with_progress;
use super::sweep::Pictures;
use crate::accuracy::Tolerance;
use crate::accuracy::evaluate::check_digits;
use crate::accuracy::hunt::{HuntOptions, hunt};
use crate::error::Result;
use crate::scalar::FloatFormat;

/// Search ranges for the inputs with the worst floating-point error
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    exactq hunt mmck arrival_rate=0.5..2 service_rate=1 servers=1 capacity=10 --form literal\n  \
    exactq hunt erlang-b servers=1..300 load=100")]
pub(super) struct Args {
    #[command(flatten)]
    subject: Subject,
    /// The float under test: f32, f64 or mpfr:BITS
    #[arg(long, default_value_t, value_parser = parsed::<FloatFormat>)]
    scalar: FloatFormat,
    /// How many points to try
    #[arg(long, value_name = "N", value_parser = count)]
    #[arg(default_value_t = HuntOptions::default().samples)]
    samples: u64,
    /// The same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = HuntOptions::default().seed)]
    seed: u64,
    /// Count an error above this as a failure, and exit 1 on finding one
    #[arg(long, value_name = "ULPS", value_parser = exact_amount)]
    max_ulps: Option<Rational>,
    /// Count fewer correct digits than this as a failure, and exit 1 on finding one
    #[arg(long, value_name = "N")]
    min_digits: Option<u32>,
    #[command(flatten)]
    pictures: Pictures,
}

impl Args {
    pub fn run(self, globals: &Globals) -> Result<Exit> {
        let (query, inputs) = self.subject.open(globals)?;
        let mut tolerance = Tolerance { max_ulps: self.max_ulps, ..Tolerance::default() };
        if let Some(digits) = self.min_digits {
            check_digits(digits, &globals.limits)?;
            tolerance = tolerance.with_min_digits(digits);
        }
        let options =
            HuntOptions { format: self.scalar, seed: self.seed, samples: self.samples, tolerance };
        let region = query.region(&inputs)?;
        let found =
            with_progress(|progress| hunt(&query.with_progress(progress), &region, &options))?;
        globals.output.emit(&found)?;
        self.pictures.save(&found)?;
        Ok(found.passes().into())
    }
}
