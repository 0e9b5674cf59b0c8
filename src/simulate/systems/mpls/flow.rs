//! One flow: a window of packets that circulates through a delay, the switch and a receiver.

use crate::simulate::Timers;
use crate::simulate::random::{Law, Random};

/// What all the flows have in common. Rates are per second.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub window: u64,
    pub trigger: u64,
    pub return_rate: f64,
    pub output_rate: f64,
    pub receiver_rate: f64,
    pub setup_time: f64,
    pub release_time: f64,
    pub release_timer: f64,
    pub setup_timer: f64,
    pub vacation: Law,
    pub timers: Timers,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Unlabelled,
    /// In the queue for a label.
    Queued,
    SettingUp,
    Sending,
    Idle,
    Releasing,
    /// On vacation, which may take no time.
    Resting,
}

/// What a flow does to the pool of labels.
#[derive(Clone, Copy)]
pub(super) enum Signal {
    Request,
    Free,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Record {
    pub delivered: u64,
    pub setups: u64,
    pub sending: f64,
    /// The rest of the time that counts as holding a label.
    pub wasted: f64,
}

#[derive(Clone)]
pub(super) struct Flow {
    phase: Phase,
    /// Its own clock: between two signals nothing else affects it.
    pub now: f64,
    /// When its phase ends by itself.
    deadline: f64,
    /// When it fell idle, or else when its oldest waiting packet arrived.
    since: f64,
    in_flight: u64,
    waiting: u64,
    at_receiver: u64,
    pub record: Record,
}

impl Flow {
    pub fn new(window: u64) -> Self {
        Self {
            phase: Phase::Unlabelled,
            now: 0.0,
            deadline: f64::INFINITY,
            since: 0.0,
            in_flight: window,
            waiting: 0,
            at_receiver: 0,
            record: Record::default(),
        }
    }

    pub fn is_queued(&self) -> bool {
        self.phase == Phase::Queued
    }

    /// Gives it a label at `time`, which its own clock has not passed.
    pub fn grant(&mut self, time: f64, rules: &Rules, random: &mut Random) {
        self.enter(Phase::SettingUp, time + random.exponential(rules.setup_time));
    }

    fn enter(&mut self, phase: Phase, deadline: f64) {
        (self.phase, self.deadline) = (phase, deadline);
    }

    /// Runs until `horizon` or its next signal, adding to `events`.
    pub fn run(
        &mut self,
        horizon: f64,
        rules: &Rules,
        events: &mut u64,
        random: &mut Random,
    ) -> Option<Signal> {
        loop {
            let is_sending = self.phase == Phase::Sending;
            let returns = self.in_flight as f64 * rules.return_rate;
            let outputs = if is_sending { rules.output_rate } else { 0.0 };
            let receipts = if self.at_receiver > 0 { rules.receiver_rate } else { 0.0 };
            let rate = returns + outputs + receipts;
            // The packets' times are exponential, so a draw that is cut short can be made anew.
            let (next, stop) =
                (self.now + random.exponential(1.0) / rate, self.deadline.min(horizon));
            let time = next.min(stop);
            self.record.sending += if is_sending { time - self.now } else { 0.0 };
            self.now = time;
            *events += 1;
            let signal = if next < stop {
                match random.uniform() * rate {
                    pick if pick < receipts => self.receive(),
                    pick if pick < receipts + outputs => self.send(rules),
                    _ => self.arrive(rules, random),
                }
            } else if self.deadline <= horizon {
                self.end_phase(rules, random)
            } else {
                return None;
            };
            if signal.is_some() {
                return signal;
            }
        }
    }

    fn receive(&mut self) -> Option<Signal> {
        self.at_receiver -= 1;
        self.in_flight += 1;
        self.record.delivered += 1;
        None
    }

    fn send(&mut self, rules: &Rules) -> Option<Signal> {
        self.waiting -= 1;
        self.at_receiver += 1;
        if self.waiting == 0 {
            self.since = self.now;
            self.enter(Phase::Idle, self.expiry(rules.release_timer, rules));
        }
        None
    }

    /// When a timer that started at `since` acts by itself.
    fn expiry(&self, timer: f64, rules: &Rules) -> f64 {
        if rules.timers == Timers::OnTime { self.since + timer } else { f64::INFINITY }
    }

    fn arrive(&mut self, rules: &Rules, random: &mut Random) -> Option<Signal> {
        let gap = self.now - self.since;
        self.in_flight -= 1;
        self.waiting += 1;
        if self.waiting == 1 {
            self.since = self.now;
        }
        match self.phase {
            Phase::Idle if gap > rules.release_timer => self.release(rules, random),
            Phase::Idle => {
                self.record.wasted += gap;
                self.enter(Phase::Sending, f64::INFINITY);
            }
            Phase::Unlabelled => return self.request_if_ready(rules),
            _ => {}
        }
        None
    }

    fn release(&mut self, rules: &Rules, random: &mut Random) {
        let duration = random.exponential(rules.release_time);
        self.record.wasted += duration;
        self.enter(Phase::Releasing, self.now + duration);
    }

    fn request_if_ready(&mut self, rules: &Rules) -> Option<Signal> {
        if self.waiting == 0 {
            self.enter(Phase::Unlabelled, f64::INFINITY);
        } else if self.waiting >= rules.trigger || self.now >= self.since + rules.setup_timer {
            self.enter(Phase::Queued, f64::INFINITY);
        } else {
            self.enter(Phase::Unlabelled, self.expiry(rules.setup_timer, rules));
        }
        self.is_queued().then_some(Signal::Request)
    }

    fn end_phase(&mut self, rules: &Rules, random: &mut Random) -> Option<Signal> {
        match self.phase {
            Phase::SettingUp => {
                self.record.setups += 1;
                self.enter(Phase::Sending, f64::INFINITY);
            }
            Phase::Idle => {
                self.record.wasted += rules.release_timer;
                self.release(rules, random);
            }
            Phase::Releasing => {
                self.enter(Phase::Resting, self.now + rules.vacation.draw(random));
                return Some(Signal::Free);
            }
            Phase::Resting | Phase::Unlabelled => return self.request_if_ready(rules),
            Phase::Queued | Phase::Sending => {}
        }
        None
    }
}
