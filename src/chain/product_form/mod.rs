//! Closed product-form networks with one class of jobs.
//!
//! A station with demand D and c servers gives n jobs the weight f(n) = D^n / Π min(j, c) over
//! j = 1..n. A state's weight is the product over the stations, and G(n) is the sum of the weights
//! of all states with n jobs. Thinking is a station with a server for every job.

mod convolution;
mod mean_value;
mod textbook;

use crate::scalar::Scalar;

/// One queue of a network.
#[derive(Clone, Debug)]
pub(crate) struct Station<S> {
    /// The mean service that a job needs here in one cycle. It must not be negative.
    pub demand: S,
    /// From 1 up to the number of jobs; more servers than jobs would change nothing.
    pub servers: usize,
}

/// A network with at least one job and one station, in which something takes time.
#[derive(Clone, Debug)]
pub(crate) struct Network<S> {
    pub jobs: usize,
    pub stations: Vec<Station<S>>,
    pub think_time: S,
}

/// What every method finds.
#[derive(Clone, Debug)]
pub(crate) struct Solution<S: Scalar> {
    /// G(N). It is wide, since mean value analysis must not overflow on its account.
    pub constant: S::Wide,
    /// Cycles per unit of time: G(N − 1)/G(N).
    pub throughput: S,
    /// The mean number of jobs at each station. A method may leave it empty if it was not asked.
    pub mean_numbers: Vec<S>,
}

impl<S: Scalar> Station<S> {
    /// f(0) to f(`jobs`), each from the one before.
    pub fn weights(&self, jobs: usize, cx: &S::Context) -> Vec<S> {
        let mut weights = vec![S::one(cx)];
        for n in 1..=jobs {
            S::step(cx, "f(n) = f(n-1) * D / min(n, c)", Some(n as u64));
            weights.push(weights[n - 1].clone() * &self.demand / S::index(n.min(self.servers), cx));
        }
        weights
    }
}

impl<S: Scalar> Network<S> {
    /// Thinking, as a station.
    pub fn terminals(&self) -> Station<S> {
        Station { demand: self.think_time.clone(), servers: self.jobs }
    }

    /// The same network in the wide arithmetic.
    pub fn widen(&self) -> Network<S::Wide> {
        let station = |s: &Station<S>| Station { demand: s.demand.widen(), servers: s.servers };
        Network {
            jobs: self.jobs,
            stations: self.stations.iter().map(station).collect(),
            think_time: self.think_time.widen(),
        }
    }
}
