//! Streams of random numbers, and the draws that the simulators make from them.

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::{Error, Result};

#[derive(Clone)]
pub(super) struct Random(pub Xoshiro256PlusPlus);

impl Random {
    /// For choices that all the replications share.
    pub fn shared(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Streams that overlap neither each other, nor those of another `family`, nor the shared one.
    pub fn streams(seed: u64, family: usize) -> impl Iterator<Item = Self> {
        let mut next = Self::shared(seed);
        (0..=family).for_each(|_| next.0.long_jump());
        std::iter::repeat_with(move || {
            next.0.jump();
            next.clone()
        })
    }

    /// From 0 up to 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        probability > 0.0 && self.uniform() < probability
    }

    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count as u64) as usize
    }

    #[inline]
    pub fn exponential(&mut self, mean: f64) -> f64 {
        let unit: f64 = Exp1.sample(&mut self.0);
        unit * mean
    }
}

/// A gamma law given by its mean and squared coefficient of variation, or a constant.
#[derive(Clone, Copy)]
pub(super) enum Law {
    Constant(f64),
    Gamma(Gamma<f64>),
}

impl Law {
    pub fn new(mean: f64, scv: f64) -> Result<Self> {
        if mean == 0.0 || scv == 0.0 {
            return Ok(Self::Constant(mean));
        }
        Gamma::new(1.0 / scv, mean * scv).map(Self::Gamma).map_err(|cause| {
            Error::domain(format!("cannot draw from a gamma law of mean {mean}: {cause}"))
        })
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Gamma(gamma) => gamma.sample(&mut random.0),
        }
    }
}
