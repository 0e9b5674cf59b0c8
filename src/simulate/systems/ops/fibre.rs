//! A fibre with wavelength conversion, with or without delay lines.
//!
//! A source is busy while it sends a packet that was let in, and stays idle if it was lost.

use super::{Sources, WARM_UP_HOLDING_TIMES};
use crate::simulate::calendar::Calendar;
use crate::simulate::random::Random;
use crate::simulate::system::{Measure, System, Tally};

/// The most probes that are on their way through a line at once, on average.
const PROBES_IN_FLIGHT: f64 = 64.0;

/// A class is dropped with probability `drop` once `from` wavelengths are busy.
#[derive(Clone, Copy)]
pub(super) struct Admission {
    pub drop: f64,
    pub from: u64,
}

/// `class` goes through a line once `from` wavelengths are busy. A packet's head comes out after
/// `travel` and needs a wavelength then; the line is free again when its tail is out.
#[derive(Clone, Copy)]
pub(super) struct DelayLines {
    pub count: u64,
    pub travel: f64,
    pub class: usize,
    pub from: u64,
}

#[derive(Clone)]
pub(super) struct Fibre {
    pub sources: Sources,
    pub wavelengths: u64,
    pub admissions: Vec<Admission>,
    pub lines: Option<DelayLines>,
}

impl Fibre {
    /// The chance that a packet which goes straight to the fibre is lost.
    fn refusal(&self, class: usize, busy: u64) -> f64 {
        match self.admissions[class] {
            _ if busy == self.wavelengths => 1.0,
            Admission { drop, from } if busy >= from => drop,
            _ => 0.0,
        }
    }
}

#[derive(Clone, Copy)]
enum Event {
    /// An idle source has a packet.
    Offer,
    /// A source has sent its packet straight down a wavelength.
    Sent,
    /// The head of a packet of this length leaves a line.
    Emerges(f64),
    LineFree,
    WavelengthFree,
    /// Whether a delayed packet would be lost depends on the future, so its share of time is
    /// sampled by packets that take up nothing.
    Probe,
    ProbeEmerges,
}

/// The time spent with some number of wavelengths busy, and how often that number was reached.
#[derive(Clone, Copy, Default)]
struct Stay {
    time: f64,
    entries: u64,
}

pub(super) struct Switch {
    fibre: Fibre,
    calendar: Calendar<Event>,
    now: f64,
    busy: u64,
    busy_lines: u64,
    stays: Vec<Stay>,
    losses: Vec<Tally>,
    probes: Tally,
}

impl Switch {
    pub fn new(fibre: Fibre, random: &mut Random) -> Self {
        let mut calendar = Calendar::new();
        for _ in 0..fibre.sources.count {
            calendar.schedule(random.exponential(fibre.sources.mean_gap), Event::Offer);
        }
        if fibre.lines.is_some() {
            calendar.schedule(0.0, Event::Probe);
        }
        let senders = fibre.sources.count + fibre.lines.map_or(0, |lines| lines.count);
        Self {
            stays: vec![Stay::default(); fibre.wavelengths.min(senders) as usize + 1],
            losses: vec![Tally::default(); fibre.admissions.len()],
            probes: Tally::default(),
            fibre,
            calendar,
            now: 0.0,
            busy: 0,
            busy_lines: 0,
        }
    }

    fn after(&mut self, wait: f64, event: Event) {
        self.calendar.schedule(self.now + wait, event);
    }

    fn set_busy(&mut self, busy: u64) {
        self.busy = busy;
        self.stays[busy as usize].entries += 1;
    }

    fn offer(&mut self, random: &mut Random) {
        let Sources { mean_gap, mean_length, .. } = self.fibre.sources;
        let class = self.fibre.sources.draw_class(random);
        let lines =
            self.fibre.lines.filter(|lines| lines.class == class && self.busy >= lines.from);
        let is_lost = match lines {
            Some(lines) => self.busy_lines == lines.count,
            None => random.chance(self.fibre.refusal(class, self.busy)),
        };
        if is_lost {
            self.losses[class].trial(true);
            return self.after(random.exponential(mean_gap), Event::Offer);
        }
        let length = random.exponential(mean_length);
        if let Some(lines) = lines {
            self.busy_lines += 1;
            self.after(length + random.exponential(mean_gap), Event::Offer);
            self.after(lines.travel, Event::Emerges(length));
        } else {
            self.losses[class].trial(false);
            self.set_busy(self.busy + 1);
            self.after(length, Event::Sent);
        }
    }

    fn at_lines(&mut self, event: Event, lines: DelayLines, random: &mut Random) {
        let is_full = self.busy == self.fibre.wavelengths;
        match event {
            Event::Emerges(length) => {
                self.losses[lines.class].trial(is_full);
                self.after(length, Event::LineFree);
                if !is_full {
                    self.set_busy(self.busy + 1);
                    self.after(length, Event::WavelengthFree);
                }
            }
            Event::Probe => {
                let between_offers = self.fibre.sources.mean_gap / self.fibre.sources.count as f64;
                let mean_gap = between_offers.max(lines.travel / PROBES_IN_FLIGHT);
                self.after(random.exponential(mean_gap), Event::Probe);
                if self.busy < lines.from || self.busy_lines == lines.count {
                    self.probes.trial(self.busy >= lines.from);
                } else {
                    self.after(lines.travel, Event::ProbeEmerges);
                }
            }
            _ => self.probes.trial(is_full),
        }
    }

    fn time_blocked(&self, class: usize, elapsed: f64) -> Tally {
        let mut tally = Tally { base: elapsed, ..Tally::default() };
        for (busy, stay) in (0..).zip(&self.stays) {
            let refusal = self.fibre.refusal(class, busy);
            tally.amount += refusal * stay.time;
            tally.events += if refusal > 0.0 { stay.entries } else { 0 };
        }
        tally
    }
}

impl System for Switch {
    #[inline]
    fn step(&mut self, random: &mut Random) -> u64 {
        let Some((time, event)) = self.calendar.take() else { return 1 };
        self.stays[self.busy as usize].time += time - self.now;
        self.now = time;
        match event {
            Event::Offer => self.offer(random),
            Event::Sent => {
                self.set_busy(self.busy - 1);
                self.after(random.exponential(self.fibre.sources.mean_gap), Event::Offer);
            }
            Event::WavelengthFree => self.set_busy(self.busy - 1),
            Event::LineFree => self.busy_lines -= 1,
            Event::Emerges(_) | Event::Probe | Event::ProbeEmerges => {
                if let Some(lines) = self.fibre.lines {
                    self.at_lines(event, lines, random);
                }
            }
        }
        1
    }

    fn is_warm(&self) -> bool {
        let travel = self.fibre.lines.map_or(0.0, |lines| lines.travel);
        self.now > WARM_UP_HOLDING_TIMES * (self.fibre.sources.mean_length + travel)
    }

    fn clock_span(&self) -> f64 {
        self.now / self.fibre.sources.mean_length.min(self.fibre.sources.mean_gap)
    }

    fn clear(&mut self) {
        self.stays.fill(Stay::default());
        self.losses.fill(Tally::default());
        self.probes = Tally::default();
    }

    fn measures(&self) -> Vec<Measure> {
        let (lines, elapsed) = (self.fibre.lines, self.stays.iter().map(|stay| stay.time).sum());
        let blocking = (0..self.losses.len()).map(|class| {
            let is_delayed = lines.is_some_and(|lines| lines.class == class);
            let tally = if is_delayed { self.probes } else { self.time_blocked(class, elapsed) };
            Measure::member("blocking", class, tally)
        });
        let packet_loss = self.fibre.sources.packet_loss(&self.losses);
        let packet_loss =
            packet_loss.map(|(_, loss)| if lines.is_some() { loss.without_model() } else { loss });
        let occupancy = self.stays.iter().enumerate().map(|(busy, stay)| {
            let tally = Tally { amount: stay.time, base: elapsed, events: stay.entries };
            Measure::new(format!("occupancy.{busy}").as_str(), tally).on_request()
        });
        blocking.chain(packet_loss).chain(occupancy).collect()
    }
}
