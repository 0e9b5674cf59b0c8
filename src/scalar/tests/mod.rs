mod ball;
mod decimal;
mod dual;
mod exact;
mod floats;
mod interval;
mod root;
mod trace;

use proptest::prelude::*;
use rug::Rational;

use super::Scalar;

/// Signed fractions across many magnitudes, with zero and short binary fractions likely.
fn any_rational() -> impl Strategy<Value = Rational> + Clone {
    let numerator = prop_oneof![-4_i64..=4, any::<i64>()];
    let denominator = prop_oneof![1_u64..=4, 1..=u64::MAX];
    (numerator, denominator, -70_i32..70).prop_map(|(p, q, shift)| Rational::from((p, q)) << shift)
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Smaller,
    Larger,
    Magnitude,
    Power(u64),
}

impl Operation {
    fn any() -> impl Strategy<Value = Self> {
        let fixed = [
            Self::Add,
            Self::Subtract,
            Self::Multiply,
            Self::Divide,
            Self::Smaller,
            Self::Larger,
            Self::Magnitude,
        ];
        prop_oneof![7 => proptest::sample::select(fixed.to_vec()), 1 => (0_u64..5).prop_map(Self::Power)]
    }

    fn apply<S: Scalar>(self, x: S, y: &S, cx: &S::Context) -> S {
        match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x / y,
            Self::Smaller => x.smaller(y),
            Self::Larger => x.larger(y),
            Self::Magnitude => x.magnitude(),
            Self::Power(exponent) => x.power(exponent, cx),
        }
    }
}

/// A straight-line computation whose steps take any two earlier values, so errors correlate.
#[derive(Clone, Debug)]
struct Program {
    inputs: Vec<Rational>,
    steps: Vec<(Operation, usize, usize)>,
}

impl Program {
    fn any() -> impl Strategy<Value = Self> {
        let steps = proptest::collection::vec((Operation::any(), 0_usize..60, 0_usize..60), 1..8);
        (proptest::collection::vec(any_rational(), 2..4), steps)
            .prop_map(|(inputs, steps)| Self { inputs, steps })
    }

    /// Every value, the inputs first.
    fn run<S: Scalar>(&self, cx: &S::Context) -> Vec<S> {
        self.run_on(self.inputs.iter().map(|input| S::rational(input, cx)).collect(), cx)
    }

    fn run_on<S: Scalar>(&self, mut values: Vec<S>, cx: &S::Context) -> Vec<S> {
        for &(operation, left, right) in &self.steps {
            let (x, y) = (&values[left % values.len()], &values[right % values.len()]);
            values.push(operation.apply(x.clone(), y, cx));
        }
        values
    }
}
