//! N flows that compete for M labels, first come first served.

mod flow;

use std::collections::VecDeque;

use super::Request;
use crate::error::Result;
use crate::simulate::calendar::Calendar;
use crate::simulate::random::{Law, Random};
use crate::simulate::system::{Measure, Part, Plan, System, Tally, real};
use flow::{Flow, Record, Rules, Signal};

/// Turns of the window, with a setup and a release each, that the warm-up lasts at least: 20 s at
/// the paper's settings.
const WARM_UP_TURNS: f64 = 45.0;

pub(super) fn plan(&Request { point, options, .. }: &Request<'_>) -> Result<Plan> {
    let (timers, vacation) = (options.timers.unwrap_or_default(), real(point, "vacation")?);
    let rules = Rules {
        window: point.count("window")?,
        trigger: point.count("trigger")?,
        return_rate: 1.0 / real(point, "round_trip")?,
        output_rate: 1.0 / real(point, "output_time")?,
        receiver_rate: 1.0 / real(point, "receiver_time")?,
        setup_time: real(point, "setup_time")?,
        release_time: real(point, "release_time")?,
        release_timer: real(point, "release_timer")?,
        setup_timer: real(point, "setup_timer")?,
        vacation: Law::new(vacation, 1.0 / point.count("vacation_phases")? as f64)?,
        timers,
    };
    let count = |name| if point.has(name) { point.count(name) } else { Ok(1) };
    let (flows, labels) = (count("flows")?, count("labels")?);
    // A step turns every window once, so the window bounds the work between two looks at the budget.
    let states = flows.saturating_mul(rules.window.div_ceil(1 << 10));
    let part = Part::new(states, move |_| Switch::new(rules, flows as usize, labels, vacation));
    let mut plan = Plan::new(
        vec![part],
        "the model is an approximation: its timers are Erlang, and it follows one flow",
    );
    plan.settings.push(("timers", timers.name().to_owned()));
    plan.notes.push(
        match flows {
            1 => {
                "this is one flow with a label of its own; `flows` and `labels` make flows compete"
            }
            _ => "`fairness` is (18) over one replication, so it falls as the run grows",
        }
        .to_owned(),
    );
    Ok(plan)
}

/// Flows affect each other only through the labels. So each runs ahead on its own clock up to its
/// next signal, and only the signals are put in order of time.
struct Switch {
    rules: Rules,
    flows: Vec<Flow>,
    free_labels: u64,
    queue: VecDeque<usize>,
    signals: Calendar<(usize, Signal)>,
    /// The time that every flow outside the queue has reached between two steps.
    now: f64,
    /// About the time in which a window goes round once.
    turn: f64,
    warm_at: f64,
    cleared_at: f64,
}

impl Switch {
    fn new(rules: Rules, flows: usize, labels: u64, vacation: f64) -> Self {
        let slowest = rules.output_rate.min(rules.receiver_rate);
        let turn = 1.0 / rules.return_rate + rules.window as f64 / slowest;
        Self {
            flows: vec![Flow::new(rules.window); flows],
            free_labels: labels,
            queue: VecDeque::new(),
            signals: Calendar::new(),
            now: 0.0,
            turn,
            warm_at: WARM_UP_TURNS * (turn + rules.setup_time + rules.release_time + vacation),
            cleared_at: 0.0,
            rules,
        }
    }

    fn run(&mut self, index: usize, events: &mut u64, random: &mut Random) {
        let flow = &mut self.flows[index];
        if let Some(signal) = flow.run(self.now, &self.rules, events, random) {
            self.signals.schedule(flow.now, (index, signal));
        }
    }
}

impl System for Switch {
    fn step(&mut self, random: &mut Random) -> u64 {
        let mut events = 0;
        self.now += self.turn;
        for index in 0..self.flows.len() {
            if !self.flows[index].is_queued() {
                self.run(index, &mut events, random);
            }
        }
        while let Some((time, (index, signal))) = self.signals.take() {
            match signal {
                Signal::Request => self.queue.push_back(index),
                Signal::Free => {
                    self.free_labels += 1;
                    self.run(index, &mut events, random);
                }
            }
            if self.free_labels > 0
                && let Some(first) = self.queue.pop_front()
            {
                self.free_labels -= 1;
                self.flows[first].grant(time, &self.rules, random);
                self.run(first, &mut events, random);
            }
        }
        events.max(1)
    }

    fn is_warm(&self) -> bool {
        self.now >= self.warm_at
    }

    fn clock_span(&self) -> f64 {
        self.now * self.rules.output_rate.max(self.rules.return_rate)
    }

    fn clear(&mut self) {
        self.cleared_at = self.now;
        self.flows.iter_mut().for_each(|flow| flow.record = Record::default());
    }

    fn measures(&self) -> Vec<Measure> {
        let records = || self.flows.iter().map(|flow| &flow.record);
        let (flows, delivered) = (self.flows.len() as f64, records().map(|r| r.delivered).sum());
        let flow_time = flows * (self.now - self.cleared_at);
        let sending: f64 = records().map(|record| record.sending).sum();
        let held = sending + records().map(|record| record.wasted).sum::<f64>();
        let setups = records().map(|record| record.setups).sum();
        let mut measures = vec![
            Measure::new("throughput", Tally::count(delivered, flow_time)).unit("packets/s"),
            Measure::new("setup_rate", Tally::count(setups, flow_time)).unit("1/s"),
            Measure::new("utilization", Tally { amount: sending, base: held, events: delivered }),
            Measure::new(
                "cycle_time",
                Tally::mean(flow_time * self.rules.window as f64, delivered),
            )
            .unit("s"),
        ];
        if self.flows.len() > 1 {
            let mean = delivered as f64 / flows;
            let index =
                records().map(|record| (record.delivered as f64 / mean - 1.0).powi(2)).sum();
            measures.push(Measure::of_run("fairness", index, delivered).without_model());
        }
        measures
    }
}
