use proptest::prelude::*;
use rug::Rational;

use super::{Traffic, Weights};
use crate::models::testing::{config, fraction};

/// The weights as shares of their total, which removes the unknown factor.
fn shares(weights: Weights<Rational>) -> (Option<Rational>, Rational) {
    let total = weights.sum + &weights.last;
    (weights.first.map(|first| first / &total), weights.last / total)
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn every_route_gives_the_same_weights(
        load in fraction(0..50),
        sources in proptest::option::of(0_u64..200),
        from in prop_oneof![Just(0_u64), 0_u64..50],
        length in 0_u64..150,
    ) {
        let sources = sources.map(|idle| Rational::from(from + idle));
        let traffic = Traffic { load: &load, sources: sources.as_ref() };
        let states = from..from + length;
        let plain = shares(traffic.relative_to_first(states.clone(), &()));
        prop_assert_eq!(&shares(traffic.weights_by_recurrence(states.clone(), &())), &plain);
        prop_assert_eq!(&shares(traffic.weights(states, &())), &plain);
    }
}
