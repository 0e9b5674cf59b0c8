//! `exactq simulate`

use rug::Rational;

use super::Exit;
use super::common::{Globals, Subject, count, exact_amount, parsed};
use super::output::with_progress;
use crate::error::Result;
use crate::scalar::nearest_f64;
use crate::simulate::{Options, Polling, Timers, simulate};

/// Simulate the system that a model describes, and compare the two
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    exactq simulate ops-reservation rates=2000,2500 --precision 1%\n  \
    exactq simulate mpls flows=100 labels=40 release_timer=0.02")]
pub(super) struct Args {
    #[command(flatten)]
    subject: Subject,
    /// The same seed gives the same result, on any number of threads
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    /// Events to measure, over all the replications
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Options::default().events)]
    events: u64,
    /// Go on until every 95% half-width is at most this share of its estimate, such as 1%
    #[arg(long, value_name = "SHARE", value_parser = exact_amount)]
    precision: Option<Rational>,
    /// The budget of events, warm-up included [default: 2e9, or twice --events if that is more]
    #[arg(long, value_name = "N", value_parser = count)]
    max_events: Option<u64>,
    /// Independent runs
    #[arg(long, value_name = "N", default_value_t = Options::default().replications)]
    replications: u32,
    /// Significant digits of the model's values
    #[arg(long, value_name = "N", default_value_t = Options::default().digits)]
    digits: u32,
    /// PON: random or periodic [default: random]
    #[arg(long, value_name = "ORDER", value_parser = parsed::<Polling>, help_heading = "Rules")]
    polling: Option<Polling>,
    /// PON: seconds to send one packet [default: a divisor of every grant]
    #[arg(long, value_name = "TIME", value_parser = exact_amount, help_heading = "Rules")]
    packet_time: Option<Rational>,
    /// MPLS: timers act on-arrival of the next packet, or on-time [default: on-arrival]
    #[arg(long, value_name = "WHEN", value_parser = parsed::<Timers>, help_heading = "Rules")]
    timers: Option<Timers>,
}

impl Args {
    pub fn run(mut self, globals: &Globals) -> Result<Exit> {
        // The simulator checks these names, since it has outputs that the model lacks.
        let outputs = std::mem::take(&mut self.subject.outputs);
        let (query, inputs) = self.subject.open(globals)?;
        let point = query.point(&inputs)?;
        let simulation = with_progress(|progress| {
            let options = Options {
                seed: self.seed,
                replications: self.replications,
                events: self.events,
                precision: self.precision.as_ref().map(nearest_f64),
                max_events: self.max_events,
                outputs,
                digits: self.digits,
                polling: self.polling,
                packet_time: self.packet_time,
                timers: self.timers,
                progress,
            };
            simulate(&query, &point, &options)
        })?;
        globals.output.emit(&simulation)?;
        Ok(if simulation.is_conclusive() { Exit::Done } else { Exit::Undecided })
    }
}
