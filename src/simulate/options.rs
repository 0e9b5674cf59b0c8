//! What a simulation takes beside the model's parameters.

use std::str::FromStr;

use rug::Rational;

use crate::error::{Error, Result};
use crate::models::Progress;

/// How a PON wavelength picks its next ONU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polling {
    /// Uniformly among the free transmitters.
    #[default]
    Random,
    /// By a fixed order of its own, drawn from the seed, skipping ONUs with no free transmitter.
    Periodic,
}

/// When the MPLS timers take effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timers {
    /// At the flow's next packet. This reproduces the paper's tables.
    #[default]
    OnArrival,
    /// The moment that they run out, as the paper's prose suggests.
    OnTime,
}

macro_rules! named {
    ($type:ty, $what:literal, $($variant:ident $name:literal),*) => {
        impl $type {
            /// The name used in flags and reports.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text {
                    $($name => Ok(Self::$variant),)*
                    _ => Err(Error::unknown_name($what, text, [$($name),*])),
                }
            }
        }
    };
}

named!(Polling, "polling", Random "random", Periodic "periodic");
named!(Timers, "kind of timers", OnArrival "on-arrival", OnTime "on-time");

/// How long [`simulate`](super::simulate) runs, and the rules that only a simulator has.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The same seed gives the same result.
    pub seed: u64,
    /// Independent runs, at least 2.
    pub replications: u32,
    /// Events to measure, over all the replications. With a precision, the run may go on.
    pub events: u64,
    /// The 95% half-width to reach, as a share of each estimate.
    pub precision: Option<f64>,
    /// The budget of events, warm-up included. By default 2·10⁹, or twice `events` if that is more.
    pub max_events: Option<u64>,
    /// Outputs or families to report, beside those that the query names. Some exist only here.
    pub outputs: Vec<String>,
    /// Significant digits of the model's values.
    pub digits: u32,
    /// For the PON models only.
    pub polling: Option<Polling>,
    /// The time that a packet takes to send, for `pon` and `pon-unrestricted` only.
    pub packet_time: Option<Rational>,
    /// For `mpls` only.
    pub timers: Option<Timers>,
    /// Hears how many events are done.
    pub progress: Option<Progress>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 1,
            replications: 20,
            events: 10_000_000,
            precision: None,
            max_events: None,
            outputs: Vec::new(),
            digits: 8,
            polling: None,
            packet_time: None,
            timers: None,
            progress: None,
        }
    }
}

impl Options {
    pub(super) fn validate(&self) -> Result<()> {
        const MOST_REPLICATIONS: u32 = 10_000;
        if !(2..=MOST_REPLICATIONS).contains(&self.replications) {
            return Err(Error::domain(format!(
                "the number of replications must be from 2 to {MOST_REPLICATIONS}"
            )));
        }
        if self.events == 0 || self.max_events == Some(0) {
            return Err(Error::domain("the number of events must be at least 1"));
        }
        if self.precision.is_some_and(|share| !(share > 0.0 && share < 1.0)) {
            return Err(Error::domain("the precision must be above 0 and below 1")
                .with_help("it is a share of each estimate, such as 1% or 0.01"));
        }
        if self.packet_time.as_ref().is_some_and(|time| *time <= 0) {
            return Err(Error::domain("the packet time must be above 0"));
        }
        Ok(())
    }

    pub(super) fn budget(&self) -> u64 {
        self.max_events.unwrap_or(self.events.saturating_mul(2).max(2_000_000_000))
    }
}
