//! Arithmetic modulo a prime of one machine word, and the balance equations solved in it.

use rug::Integer;

use super::Entry;
use super::elimination::{Factors, Semifield, Term};

/// An odd prime below 2^63. As a [`Semifield`] it holds x as x·2^64, in Montgomery's form.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prime {
    pub value: u64,
    /// The inverse of the prime modulo 2^64.
    inverse: u64,
}

impl Prime {
    pub fn new(value: u64) -> Self {
        // Each of Newton's steps doubles the correct bits, from 3.
        let refine = |x: u64, _| x.wrapping_mul(2_u64.wrapping_sub(value.wrapping_mul(x)));
        Self { value, inverse: (0..5).fold(value, refine) }
    }

    /// `wide` / 2^64, for `wide` below prime·2^64.
    #[inline]
    fn reduce(self, wide: u128) -> u64 {
        let multiple =
            u128::from((wide as u64).wrapping_mul(self.inverse)) * u128::from(self.value);
        let difference = ((wide >> 64) as u64).wrapping_sub((multiple >> 64) as u64);
        difference.min(difference.wrapping_add(self.value))
    }

    /// Adds a product to a sum that is kept below prime·2^64.
    #[inline]
    fn accumulate(self, total: &mut u128, left: u64, right: u64) {
        let sum = *total + u128::from(left) * u128::from(right);
        let high = (sum >> 64) as u64;
        *total = u128::from(high.min(high.wrapping_sub(self.value))) << 64 | u128::from(sum as u64);
    }

    /// The remainder of `number`, from 0 up.
    pub fn residue(self, number: &Integer) -> u64 {
        let modulus = u128::from(self.value);
        let fold = |rest: u128, limb: &u64| (rest << 64 | u128::from(*limb)) % modulus;
        let magnitude = match number.as_abs().to_u128() {
            Some(small) => small % modulus,
            None => number.to_digits::<u64>(rug::integer::Order::Msf).iter().fold(0, fold),
        } as u64;
        if number.is_negative() && magnitude > 0 { self.value - magnitude } else { magnitude }
    }

    fn encode(self, residue: u64) -> u64 {
        ((u128::from(residue) << 64) % u128::from(self.value)) as u64
    }
}

impl Semifield for Prime {
    type Value = u64;

    fn one(&self) -> u64 {
        self.encode(1)
    }

    #[inline]
    fn add(&self, total: &mut u64, term: &u64) {
        let sum = *total + term;
        *total = sum.min(sum.wrapping_sub(self.value));
    }

    #[inline]
    fn product(&self, left: &u64, right: &u64) -> u64 {
        self.reduce(u128::from(*left) * u128::from(*right))
    }

    /// The inverse, by Fermat's little theorem; 0 for 0.
    fn divisor(&self, value: u64) -> u64 {
        let exponent = self.value - 2;
        (0..u64::BITS).rev().fold(self.one(), |power, bit| {
            let square = self.product(&power, &power);
            if exponent >> bit & 1 == 1 { self.product(&square, &value) } else { square }
        })
    }

    #[inline]
    fn quotient(&self, value: u64, inverse: &u64) -> u64 {
        self.product(&value, inverse)
    }
}

/// A chain with whole rates, eliminated modulo a prime.
pub(super) struct Solver {
    pub prime: Prime,
    factors: Factors<u64>,
}

impl Solver {
    /// `None` if the prime divides one of the pivots.
    pub fn new(prime: Prime, rows: &[Vec<Entry>], rates: &[Integer]) -> Option<Self> {
        let rates: Vec<_> = rates.iter().map(|rate| prime.encode(prime.residue(rate))).collect();
        let factors = Factors::new(&prime, rows, &rates);
        (!factors.exits.contains(&0)).then_some(Self { prime, factors })
    }

    /// The weights, with `last` for the last state, under which the net outflow of every other
    /// state is its `surplus`. These numbers are plain residues.
    pub fn solve(&self, surplus: impl Iterator<Item = u64>, last: u64) -> Vec<u64> {
        // A plain residue times a factor is in Montgomery's form, and one reduction makes it plain.
        let (prime, factors) = (self.prime, &self.factors);
        let pass_on = |totals: &mut [u128], weight: u64, terms: &[Term<u64>]| {
            terms.iter().for_each(|t| prime.accumulate(&mut totals[t.column], weight, t.value));
        };
        let mut totals: Vec<u128> = surplus.map(|residue| u128::from(residue) << 64).collect();
        for (state, inverse) in factors.exits.iter().enumerate() {
            let weight = prime.product(&prime.reduce(totals[state]), inverse);
            totals[state] = u128::from(weight) << 64;
            pass_on(&mut totals, weight, &factors.upper[state]);
        }
        totals[factors.exits.len()] = u128::from(last) << 64;
        let mut weights = vec![0; totals.len()];
        for (state, lower) in factors.lower.iter().enumerate().rev() {
            weights[state] = prime.reduce(totals[state]);
            pass_on(&mut totals, weights[state], lower);
        }
        weights
    }
}
