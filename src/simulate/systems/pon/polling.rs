//! Wavelengths that visit ONUs, one visit after another.

use std::sync::Arc;

use crate::simulate::calendar::Calendar;
use crate::simulate::random::Random;

/// Visits for each transmitter that the warm-up lasts at least.
const WARM_UP_VISITS: u64 = 50;

#[derive(Clone, Copy)]
pub(super) enum Feed {
    /// Poisson packets with this mean gap, which is infinite for a silent queue.
    Poisson(f64),
    Backlogged,
}

#[derive(Clone)]
pub(super) struct Queue {
    pub feed: Feed,
    /// The packets in a full grant.
    pub grant: u64,
    /// When the oldest unsent packet arrived, or will. Later ones are drawn as they are needed,
    /// so a growing queue takes no memory.
    head: f64,
    pub sent: u64,
}

impl Queue {
    pub fn new(feed: Feed, grant: u64) -> Self {
        Self { feed, grant, head: f64::INFINITY, sent: 0 }
    }

    /// Removes the packets of one visit that starts `now`.
    fn serve(&mut self, now: f64, random: &mut Random) -> u64 {
        let mut packets = 0;
        match self.feed {
            Feed::Backlogged => packets = self.grant,
            Feed::Poisson(mean_gap) => {
                while packets < self.grant && self.head <= now {
                    self.head += random.exponential(mean_gap);
                    packets += 1;
                }
            }
        }
        self.sent += packets;
        packets
    }

    /// Whether the backlog is beyond what even a critically loaded queue builds up by chance.
    pub fn is_growing(&self, now: f64) -> bool {
        /// Standard deviations of the number of arrivals.
        const BY_CHANCE: f64 = 4.0;
        matches!(self.feed, Feed::Poisson(gap)
            if (now - self.head) / gap > BY_CHANCE * (now / gap).sqrt() + self.grant as f64)
    }
}

#[derive(Clone)]
pub(super) struct Onu {
    pub overhead: f64,
    /// Those that are free.
    pub transmitters: u64,
    pub queues: Vec<Queue>,
    pub visits: u64,
}

/// How a wavelength picks its next ONU.
#[derive(Clone)]
pub(super) enum Policy {
    /// Uniformly among the free transmitters, each listed by its ONU.
    AnyTransmitter(Vec<usize>),
    /// Uniformly among the ONUs, which have a transmitter for every wavelength.
    AnyOnu,
    /// An order of the ONUs for each wavelength, and where each one has got to.
    Periodic { orders: Arc<[Vec<usize>]>, positions: Vec<usize> },
}

impl Policy {
    fn next(
        &mut self,
        wavelength: usize,
        left: Option<usize>,
        onus: &[Onu],
        random: &mut Random,
    ) -> usize {
        match self {
            Self::AnyTransmitter(free) => {
                free.extend(left);
                free.swap_remove(random.below(free.len()))
            }
            Self::AnyOnu => random.below(onus.len()),
            Self::Periodic { orders, positions } => loop {
                let position = &mut positions[wavelength];
                *position = (*position + 1) % onus.len();
                let onu = orders[wavelength][*position];
                if onus[onu].transmitters > 0 {
                    break onu;
                }
            },
        }
    }
}

/// A network before it runs.
#[derive(Clone)]
pub(super) struct Design {
    pub onus: Vec<Onu>,
    /// Those that find a transmitter: at most T.
    pub wavelengths: usize,
    pub policy: Policy,
    pub packet_time: f64,
}

impl Design {
    pub fn transmitters(&self) -> u64 {
        self.onus.iter().map(|onu| onu.transmitters).sum()
    }
}

pub(super) struct Network {
    pub design: Design,
    /// When each wavelength is done, and the ONU that it then leaves.
    calendar: Calendar<(usize, Option<usize>)>,
    pub now: f64,
    cleared_at: f64,
    visits_until_warm: u64,
    shortest_overhead: f64,
}

impl Network {
    pub fn new(mut design: Design, random: &mut Random) -> Self {
        for queue in design.onus.iter_mut().flat_map(|onu| &mut onu.queues) {
            if let Feed::Poisson(mean_gap) = queue.feed
                && mean_gap.is_finite()
            {
                queue.head = random.exponential(mean_gap);
            }
        }
        let overheads = design.onus.iter().map(|onu| onu.overhead);
        let shortest_overhead = overheads.fold(f64::INFINITY, f64::min);
        // Random offsets keep the fixed durations from ending at the same moment.
        let mut calendar = Calendar::new();
        for wavelength in 0..design.wavelengths {
            let offset = random.uniform() * (shortest_overhead + design.packet_time);
            calendar.schedule(offset, (wavelength, None));
        }
        let visits_until_warm = match design.policy {
            Policy::AnyOnu => design.onus.len().max(design.wavelengths) as u64,
            _ => design.transmitters(),
        }
        .saturating_mul(WARM_UP_VISITS);
        Self { design, calendar, now: 0.0, cleared_at: 0.0, visits_until_warm, shortest_overhead }
    }

    /// Starts the next visit. Returns its overhead and the events in it.
    #[inline]
    pub fn visit(&mut self, random: &mut Random) -> (f64, u64) {
        let Design { onus, policy, packet_time, .. } = &mut self.design;
        let Some((now, (wavelength, left))) = self.calendar.take() else { return (0.0, 1) };
        left.into_iter().for_each(|onu| onus[onu].transmitters += 1);
        let next = policy.next(wavelength, left, onus, random);
        let onu = &mut onus[next];
        onu.transmitters -= 1;
        onu.visits += 1;
        let packets: u64 = onu.queues.iter_mut().map(|queue| queue.serve(now, random)).sum();
        let end = now + packets as f64 * *packet_time + onu.overhead;
        self.calendar.schedule(end, (wavelength, Some(next)));
        self.now = now;
        self.visits_until_warm = self.visits_until_warm.saturating_sub(1);
        (onu.overhead, 1 + packets)
    }

    pub fn is_warm(&self) -> bool {
        self.visits_until_warm == 0
    }

    pub fn clock_span(&self) -> f64 {
        self.now / self.shortest_overhead
    }

    pub fn elapsed(&self) -> f64 {
        self.now - self.cleared_at
    }

    pub fn clear(&mut self) {
        self.cleared_at = self.now;
        for onu in &mut self.design.onus {
            onu.visits = 0;
            onu.queues.iter_mut().for_each(|queue| queue.sent = 0);
        }
    }
}
