//! One output wavelength without conversion.
//!
//! Every source keeps offering while the wavelength is busy, and a pre-empted packet is lost.

use super::{Sources, WARM_UP_HOLDING_TIMES};
use crate::models::OutputName;
use crate::simulate::calendar::Calendar;
use crate::simulate::random::Random;
use crate::simulate::system::{Measure, System, Tally};

#[derive(Clone)]
pub(super) struct Contention {
    pub sources: Sources,
    /// For each class, the chance that a packet is dropped whatever the state.
    pub drops: Vec<f64>,
    /// For each class, the chance that a packet displaces one of the lowest class.
    pub preempts: Vec<f64>,
}

/// What the packets of one class did to the wavelength.
#[derive(Clone, Copy, Default)]
struct Use {
    time: f64,
    starts: u64,
}

pub(super) struct Wavelength {
    contention: Contention,
    /// The next packet of each source.
    offers: Calendar<()>,
    now: f64,
    /// The class of the last packet let in, and when it ends.
    holder: usize,
    free_at: f64,
    elapsed: f64,
    uses: Vec<Use>,
    preempted: u64,
    losses: Vec<Tally>,
}

impl Wavelength {
    pub fn new(contention: Contention, random: &mut Random) -> Self {
        let mut offers = Calendar::new();
        for _ in 0..contention.sources.count {
            offers.schedule(random.exponential(contention.sources.mean_gap), ());
        }
        let classes = contention.drops.len();
        let (uses, losses) = (vec![Use::default(); classes], vec![Tally::default(); classes]);
        Self {
            contention,
            offers,
            now: 0.0,
            holder: 0,
            free_at: 0.0,
            elapsed: 0.0,
            uses,
            preempted: 0,
            losses,
        }
    }

    fn time_blocked(&self, class: usize) -> Tally {
        let Contention { drops, preempts, .. } = &self.contention;
        let busy: f64 = self.uses.iter().map(|each| each.time).sum();
        let mut open = self.elapsed - busy + preempts[class] * self.uses[0].time;
        let mut events = self.uses.iter().map(|each| each.starts).sum();
        // A packet of the lowest class that finds the wavelength free may still be displaced.
        if class == 0 && preempts.iter().any(|&chance| chance > 0.0) {
            events = self.uses[0].starts;
            open *= 1.0 - self.preempted as f64 / events.max(1) as f64;
        }
        Tally { amount: self.elapsed - (1.0 - drops[class]) * open, base: self.elapsed, events }
    }
}

impl System for Wavelength {
    #[inline]
    fn step(&mut self, random: &mut Random) -> u64 {
        let Contention { sources, drops, preempts } = &self.contention;
        let Some((time, ())) = self.offers.take() else { return 1 };
        self.offers.schedule(time + random.exponential(sources.mean_gap), ());
        self.uses[self.holder].time += (time.min(self.free_at) - self.now).max(0.0);
        self.elapsed += time - self.now;
        self.now = time;

        let (class, is_busy) = (sources.draw_class(random), time < self.free_at);
        let is_let_in = !random.chance(drops[class])
            && (!is_busy || (self.holder == 0 && random.chance(preempts[class])));
        self.losses[class].trial(!is_let_in);
        if is_let_in {
            if is_busy {
                self.preempted += 1;
                self.losses[0].amount += 1.0;
                self.losses[0].events += 1;
            }
            (self.holder, self.free_at) = (class, time + random.exponential(sources.mean_length));
            self.uses[class].starts += 1;
        }
        1
    }

    fn is_warm(&self) -> bool {
        self.now > WARM_UP_HOLDING_TIMES * self.contention.sources.mean_length
    }

    fn clock_span(&self) -> f64 {
        self.now / self.contention.sources.mean_length.min(self.contention.sources.mean_gap)
    }

    fn clear(&mut self) {
        (self.elapsed, self.preempted) = (0.0, 0);
        self.uses.fill(Use::default());
        self.losses.fill(Tally::default());
    }

    fn measures(&self) -> Vec<Measure> {
        let blocking = |class| Measure::member("blocking", class, self.time_blocked(class));
        // The offers are Poisson, so packets see what time sees.
        let against_time = |(class, loss): (usize, Measure)| {
            loss.against(OutputName::indexed("blocking", class + 1))
        };
        let packet_loss = self.contention.sources.packet_loss(&self.losses).map(against_time);
        (0..self.losses.len()).map(blocking).chain(packet_loss).collect()
    }
}
