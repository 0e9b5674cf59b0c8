//! The optical packet switch, from individual sources and packets.

mod fibre;
mod one_wavelength;

use super::Request;
use crate::error::{Error, Result};
use crate::models::Point;
use crate::simulate::random::Random;
use crate::simulate::system::{Measure, Part, Plan, Tally, real, reals};
use fibre::{Admission, DelayLines, Fibre, Switch};
use one_wavelength::{Contention, Wavelength};

const EXACT: &str = "the model is exact for this system";
/// Mean holding times that the warm-up lasts at least.
const WARM_UP_HOLDING_TIMES: f64 = 20.0;
/// The paper's value, in m/s.
const SPEED_OF_LIGHT: f64 = 3e8;

/// The sources, all alike.
#[derive(Clone)]
struct Sources {
    count: u64,
    /// The share of the packets that belongs to each class.
    shares: Vec<f64>,
    /// The mean time until an idle source offers a packet.
    mean_gap: f64,
    mean_length: f64,
}

impl Sources {
    fn new(point: &Point) -> Result<Self> {
        let rates = reals(point, "rates")?;
        let total: f64 = rates.iter().sum();
        if total == 0.0 {
            return Err(Error::domain("there is no traffic to simulate: all `rates` are 0"));
        }
        Ok(Self {
            count: point.count("sources")?,
            shares: rates.iter().map(|rate| rate / total).collect(),
            mean_gap: 1.0 / total,
            mean_length: 1.0 / real(point, "service_rate")?,
        })
    }

    #[inline]
    fn draw_class(&self, random: &mut Random) -> usize {
        let (mut left, mut class) = (random.uniform(), 0);
        for share in &self.shares[..self.shares.len() - 1] {
            left -= share;
            class += usize::from(left >= 0.0);
        }
        class
    }

    /// The losses of the classes that have packets.
    fn packet_loss(&self, losses: &[Tally]) -> impl Iterator<Item = (usize, Measure)> {
        let offering = (0..losses.len()).filter(|&class| self.shares[class] > 0.0);
        offering.map(|class| (class, Measure::member("packet_loss", class, losses[class])))
    }
}

pub(super) fn fibre(&Request { point, .. }: &Request<'_>) -> Result<Plan> {
    let (sources, wavelengths) = (Sources::new(point)?, point.count("wavelengths")?);
    let classes = sources.shares.len();
    let drops = if point.has("drop") { reals(point, "drop")? } else { vec![1.0; classes] };
    let reserved = if point.has("reserved") {
        point.counts("reserved")?
    } else if point.has("threshold") {
        vec![point.count("threshold")? - 1, 0]
    } else {
        vec![if point.has("drop") { wavelengths } else { 0 }; classes]
    };
    let admission = |(drop, reserved)| Admission { drop, from: wavelengths - reserved };
    let mut admissions: Vec<_> = drops.into_iter().zip(reserved).map(admission).collect();
    let mut lines = None;
    if point.has("lines") {
        let (class, from) = if point.has("threshold") { (1, admissions[0].from) } else { (0, 0) };
        admissions[class].drop = 0.0;
        let travel =
            real(point, "line_length")? * real(point, "refractive_index")? / SPEED_OF_LIGHT;
        lines = Some(DelayLines { count: point.count("lines")?, travel, class, from });
    }
    let note = match lines {
        None => EXACT,
        Some(_) => {
            "the model takes the delay lines to be always full; these are simulated packet by packet"
        }
    };
    let states = sources.count.saturating_add(lines.map_or(0, |lines| lines.count));
    let fibre = Fibre { sources, wavelengths, admissions, lines };
    Ok(Plan::new(vec![Part::new(states, move |random| Switch::new(fibre.clone(), random))], note))
}

pub(super) fn one_wavelength(&Request { point, .. }: &Request<'_>) -> Result<Plan> {
    let sources = Sources::new(point)?;
    let none = vec![0.0; sources.shares.len()];
    let (drops, preempts) = match point.has("preempt") {
        true => (none, [vec![0.0], reals(point, "preempt")?].concat()),
        false => (reals(point, "drop")?, none),
    };
    let (states, contention) = (sources.count, Contention { sources, drops, preempts });
    let part = Part::new(states, move |random| Wavelength::new(contention.clone(), random));
    Ok(Plan::new(vec![part], EXACT))
}
