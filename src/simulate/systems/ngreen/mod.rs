//! An N-GREEN node, from packets and containers.

mod buffer;
mod histogram;

use super::Request;
use crate::error::{Error, Result};
use crate::models::{OutputName, Point};
use crate::simulate::random::{Law, Random};
use crate::simulate::system::{Measure, Part, Plan, System, Tally, real, reals};
use buffer::{Buffer, Record, Rules};

/// The members of a family of probabilities that are reported unless more are asked for.
const USUAL_BLOCKS: usize = 5;
/// The warm-up lasts this many times the slots in which the drift outgrows the noise.
const WARM_UP_RELAXATIONS: f64 = 10.0;

fn is_stable(point: &Point) -> Result<bool> {
    let offered = point.number("arrival_rate")?.clone()
        * point.number("mean_size")?
        * point.number("slot")?;
    Ok(point.number("free_probability")?.clone() * point.number("container")? > offered)
}

pub(super) fn plan(&Request { point, chosen, .. }: &Request<'_>) -> Result<Plan> {
    let (rate, size) = (real(point, "arrival_rate")?, real(point, "mean_size")?);
    let (gap_scv, size_scv) = (real(point, "gap_scv")?, real(point, "size_scv")?);
    let asked = chosen.iter().filter(|name| name.family().ends_with("_probability"));
    let asked = asked.filter_map(|name| name.index()?.parse().ok());
    let listed = if point.has("levels") { point.count("levels")? as usize } else { USUAL_BLOCKS };
    let quantiles = reals(point, "quantiles")?;
    let rules = Rules {
        free_probability: real(point, "free_probability")?,
        gaps: Law::new(1.0 / rate, gap_scv)?,
        sizes: Law::new(size, size_scv)?,
        container: real(point, "container")?,
        slot: real(point, "slot")?,
        needs_full_load: point.count("case")? == 2,
        blocks: asked.fold(listed, usize::max),
    };
    let Rules { free_probability: free, container, .. } = rules;
    let packets = rate * rules.slot;
    let (watch, backlog_slots) = if point.has("slots") {
        let content = if point.has("initial") { real(point, "initial")? } else { 0.0 };
        (Watch::Slot { number: point.count("slots")?, content }, 0.0)
    } else if is_stable(point)? {
        let noise = packets * size * size * (gap_scv + size_scv)
            + free * (1.0 - free) * container * container;
        let drift = free * container - packets * size;
        let warm_at =
            WARM_UP_RELAXATIONS * (1.0 + noise / (drift * drift) + container / (packets * size));
        (Watch::Always { warm_at }, (noise / drift + container) / (packets * size))
    } else {
        return Err(Error::domain(
            "the queue has no stationary law: that needs free_probability·container > \
             arrival_rate·mean_size·slot",
        )
        .with_help("`slots` asks for the state after that many slots"));
    };
    // Very bursty gaps bring about `gap_scv` packets at once.
    let held = packets * (1.0 + backlog_slots) + gap_scv + rules.blocks as f64;
    let part = Part::new(held as u64, move |random| Node {
        buffer: Buffer::new(&rules, watch.content(), random),
        record: Record::new(&rules),
        packets,
        quantiles: quantiles.clone(),
        rules,
        watch,
    });
    Ok(Plan::new(
        vec![part],
        "the model is a diffusion, which can understate far tails by orders of magnitude",
    ))
}

/// Which slots are measured.
#[derive(Clone, Copy)]
enum Watch {
    /// All of one long run, once `warm_at` slots have passed.
    Always { warm_at: f64 },
    /// One slot of each of many runs that start with `content`.
    Slot { number: u64, content: f64 },
}

impl Watch {
    fn content(self) -> f64 {
        if let Self::Slot { content, .. } = self { content } else { 0.0 }
    }
}

struct Node {
    rules: Rules,
    watch: Watch,
    /// The mean number in a slot.
    packets: f64,
    quantiles: Vec<f64>,
    buffer: Buffer,
    record: Record,
}

impl System for Node {
    fn step(&mut self, random: &mut Random) -> u64 {
        let mut is_watched = true;
        if let Watch::Slot { number, content } = self.watch {
            // A run lasts until the packets of its watched slot have left.
            if self.buffer.slots >= number && !self.buffer.has_watched_packets() {
                self.buffer = Buffer::new(&self.rules, content, random);
            }
            is_watched = self.buffer.slots + 1 == number;
        }
        self.buffer.run_slot(&self.rules, is_watched, &mut self.record, random)
    }

    fn is_warm(&self) -> bool {
        !matches!(self.watch, Watch::Always { warm_at } if (self.buffer.slots as f64) < warm_at)
    }

    fn clock_span(&self) -> f64 {
        self.buffer.slots as f64 * self.packets.max(1.0)
    }

    fn clear(&mut self) {
        self.record = Record::new(&self.rules);
    }

    fn measures(&self) -> Vec<Measure> {
        let record = &self.record;
        let mut measures = Vec::new();
        for (family, counts, base) in [
            ("end_probability", &record.ends, record.content.base),
            ("arrival_probability", &record.found, record.arrivals as f64),
        ] {
            let member =
                |(block, &count)| Measure::member(family, block, Tally::count(count, base));
            measures.extend(counts.iter().enumerate().map(member));
        }
        measures.extend([
            Measure::new("mean_content", record.content).unit("kB"),
            Measure::new("effective_size", record.load).unit("kB"),
        ]);
        let quantile = |name: &str, share| {
            let (value, support) = record.waits.quantile(share);
            Measure::of_run(name, value, support)
        };
        let asked = (1..).zip(&self.quantiles).map(|(index, &share)| {
            quantile(OutputName::indexed("wait_quantile", index).as_str(), share)
        });
        let waits =
            [Measure::new("mean_wait", record.first_byte_wait), quantile("median_wait", 0.5)];
        // The model gives waits for Case 1 only.
        measures.extend(waits.into_iter().chain(asked).map(
            |wait| match self.rules.needs_full_load {
                true => wait.unit("µs").without_model(),
                false => wait.unit("µs"),
            },
        ));
        let last_byte = Measure::new("mean_last_byte_wait", record.last_byte_wait);
        measures.push(last_byte.unit("µs").without_model());
        measures
    }
}
