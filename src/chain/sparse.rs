//! Sparse linear maps, applied in turn many times over.

use std::ops::{Add, Mul};

use crate::scalar::{Ball, Scalar};

/// Balls keep about this many bits through a long iteration.
pub(crate) const BALL_BITS: u32 = 84;
/// With fewer rounds than this, converting to balls does not pay.
const LEAST_ROUNDS: u64 = 4;

/// One coefficient of a row.
#[derive(Clone, Debug)]
pub(crate) struct Entry<T> {
    pub column: usize,
    pub value: T,
}

/// A matrix, row by row.
#[derive(Clone, Debug)]
pub(crate) struct Sparse<T>(pub Vec<Vec<Entry<T>>>);

impl<T: Clone + Add<Output = T> + Mul<Output = T>> Sparse<T> {
    /// The product with `vector`. Each row is summed in two halves, which a processor can overlap.
    pub fn apply(&self, vector: &[T], zero: &T) -> Vec<T> {
        let term = |entry: &Entry<T>| entry.value.clone() * vector[entry.column].clone();
        let dot = |row: &Vec<Entry<T>>| {
            let (pairs, rest) = row.as_chunks();
            let start = (rest.first().map_or_else(|| zero.clone(), term), zero.clone());
            let (even, odd) =
                pairs.iter().fold(start, |(even, odd), [a, b]| (even + term(a), odd + term(b)));
            even + odd
        };
        self.0.iter().map(dot).collect()
    }
}

/// Applies each of `stages` in turn, `rounds` times, to `start`. `after_round` hears the count.
///
/// Enclosures of which only `goal_bits` are needed are iterated as balls, which enclose them and
/// are some twenty times faster.
pub(crate) fn iterate<S: Scalar>(
    stages: &[&Sparse<S>],
    start: Vec<S>,
    rounds: u64,
    goal_bits: u32,
    after_round: &dyn Fn(u64),
    cx: &S::Context,
) -> Vec<S> {
    let is_quick = goal_bits <= BALL_BITS && rounds >= LEAST_ROUNDS;
    let by_balls = is_quick.then(|| in_balls(stages, &start, rounds, after_round, cx)).flatten();
    by_balls.unwrap_or_else(|| repeat(stages, start, rounds, after_round, &S::zero(cx)))
}

fn repeat<T: Clone + Add<Output = T> + Mul<Output = T>>(
    stages: &[&Sparse<T>],
    start: Vec<T>,
    rounds: u64,
    after_round: &dyn Fn(u64),
    zero: &T,
) -> Vec<T> {
    (1..=rounds).fold(start, |vector, round| {
        let vector = stages.iter().fold(vector, |vector, stage| stage.apply(&vector, zero));
        after_round(round);
        vector
    })
}

fn in_balls<S: Scalar>(
    stages: &[&Sparse<S>],
    start: &[S],
    rounds: u64,
    after_round: &dyn Fn(u64),
    cx: &S::Context,
) -> Option<Vec<S>> {
    let ball = |value: &S| Some(Ball::enclosing(&value.as_interval()?));
    let entry = |entry: &Entry<S>| Some(Entry { column: entry.column, value: ball(&entry.value)? });
    let matrix = |stage: &&Sparse<S>| {
        stage.0.iter().map(|row| row.iter().map(entry).collect()).collect::<Option<_>>().map(Sparse)
    };
    let start = start.iter().map(ball).collect::<Option<_>>()?;
    let stages: Vec<Sparse<Ball>> = stages.iter().map(matrix).collect::<Option<_>>()?;
    let end =
        repeat(&stages.iter().collect::<Vec<_>>(), start, rounds, after_round, &Ball::from(0.0));
    end.into_iter().map(|ball| S::from_interval(ball.to_interval(), cx)).collect()
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use rug::Rational;

    use super::{Entry, Sparse, iterate};
    use crate::models::testing::{config, fraction};
    use crate::scalar::{Bits, Interval, Scalar};

    fn run<S: Scalar>(
        rows: &[Vec<(usize, Rational)>],
        shift: i32,
        rounds: u64,
        cx: &S::Context,
    ) -> Vec<S> {
        let entry = |(column, value): &(usize, Rational)| Entry {
            column: *column,
            value: S::rational(&(value.clone() << shift), cx),
        };
        let matrix = Sparse(rows.iter().map(|row| row.iter().map(entry).collect()).collect());
        iterate(&[&matrix], vec![S::one(cx); rows.len()], rounds, 60, &|_| (), cx)
    }

    proptest! {
        #![proptest_config(config(100))]

        #[test]
        fn balls_enclose_the_exact_iteration(
            rows in vec(vec((0_usize..4, fraction(-9..30)), 0..6), 4),
            shift in prop_oneof![Just(0), -200..100],
            rounds in 0_u64..9,
        ) {
            let exact = run::<Rational>(&rows, shift, rounds, &());
            for (enclosure, exact) in run::<Interval>(&rows, shift, rounds, &Bits::new(127)).iter().zip(exact) {
                prop_assert!(enclosure.contains(&exact), "{exact} is outside {enclosure:?}");
            }
        }
    }
}
