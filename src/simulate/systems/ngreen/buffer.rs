//! The buffer of a node: packets come in, and containers take their bytes in order.

use std::collections::VecDeque;

use super::histogram::Histogram;
use crate::simulate::random::{Law, Random};
use crate::simulate::system::Tally;

/// Bins of the waiting times in one slot, to start with.
const BINS_PER_SLOT: f64 = 64.0;

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub free_probability: f64,
    pub gaps: Law,
    pub sizes: Law,
    pub container: f64,
    pub slot: f64,
    /// Case 2: a container takes a full load or nothing.
    pub needs_full_load: bool,
    /// How many multiples of a container the content is classed by.
    pub blocks: usize,
}

/// What is seen in the slots that are watched.
pub(super) struct Record {
    pub ends: Vec<u64>,
    pub content: Tally,
    pub found: Vec<u64>,
    pub arrivals: u64,
    pub load: Tally,
    pub first_byte_wait: Tally,
    pub last_byte_wait: Tally,
    pub waits: Histogram,
}

impl Record {
    pub fn new(rules: &Rules) -> Self {
        Self {
            ends: vec![0; rules.blocks],
            content: Tally::default(),
            found: vec![0; rules.blocks],
            arrivals: 0,
            load: Tally::default(),
            first_byte_wait: Tally::default(),
            last_byte_wait: Tally::default(),
            waits: Histogram::new(rules.slot / BINS_PER_SLOT),
        }
    }
}

/// A watched packet. Its bytes are placed in the stream of all that came in.
struct Packet {
    arrival: f64,
    start: f64,
    end: f64,
    has_started: bool,
}

pub(super) struct Buffer {
    pub slots: u64,
    next_arrival: f64,
    bytes_in: f64,
    bytes_out: f64,
    watched: VecDeque<Packet>,
}

impl Buffer {
    pub fn new(rules: &Rules, content: f64, random: &mut Random) -> Self {
        let next_arrival = match rules.gaps {
            // Regular arrivals must not keep step with the slots.
            Law::Constant(gap) => random.uniform() * gap,
            gaps => gaps.draw(random),
        };
        Self { slots: 0, next_arrival, bytes_in: content, bytes_out: 0.0, watched: VecDeque::new() }
    }

    pub fn has_watched_packets(&self) -> bool {
        !self.watched.is_empty()
    }

    fn class(&self, counts: &mut [u64], rules: &Rules) {
        let block = ((self.bytes_in - self.bytes_out) / rules.container) as usize;
        counts.get_mut(block).into_iter().for_each(|count| *count += 1);
    }

    /// One slot: its arrivals, then a container. Returns the events in it.
    pub fn run_slot(
        &mut self,
        rules: &Rules,
        is_watched: bool,
        record: &mut Record,
        random: &mut Random,
    ) -> u64 {
        self.slots += 1;
        let (now, mut events) = (self.slots as f64 * rules.slot, 1);
        while self.next_arrival < now {
            let (start, end) = (self.bytes_in, self.bytes_in + rules.sizes.draw(random));
            if is_watched {
                self.class(&mut record.found, rules);
                record.arrivals += 1;
                self.watched.push_back(Packet {
                    arrival: self.next_arrival,
                    start,
                    end,
                    has_started: false,
                });
            }
            self.bytes_in = end;
            self.next_arrival += rules.gaps.draw(random);
            events += 1;
        }
        let content = self.bytes_in - self.bytes_out;
        if is_watched {
            self.class(&mut record.ends, rules);
            record.content.add(content);
        }
        let is_full_load = content >= rules.container;
        if random.chance(rules.free_probability) && (is_full_load || !rules.needs_full_load) {
            if is_watched {
                record.load.add(content.min(rules.container));
            }
            self.bytes_out =
                if is_full_load { self.bytes_out + rules.container } else { self.bytes_in };
            self.see_off(now, record);
        }
        events
    }

    fn see_off(&mut self, now: f64, record: &mut Record) {
        while let Some(packet) = self.watched.front_mut() {
            let (wait, is_gone) = (now - packet.arrival, packet.end <= self.bytes_out);
            if !packet.has_started && (is_gone || packet.start < self.bytes_out) {
                packet.has_started = true;
                record.first_byte_wait.add(wait);
                record.waits.add(wait);
            }
            if !is_gone {
                return;
            }
            record.last_byte_wait.add(wait);
            self.watched.pop_front();
        }
    }
}
