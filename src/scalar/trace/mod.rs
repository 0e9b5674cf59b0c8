//! Recording one run of a formula as a straight-line program, to replay at many other inputs.
//!
//! A replay does what the formula would do as long as every recorded comparison comes out the same,
//! so each is kept as a guard. Anything else that could steer the formula by a varying value, or
//! that a replay cannot do, spoils the recording.

mod replay;
mod tape;

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use rug::{Float, Rational};

pub(crate) use replay::{BallLanes, FloatLanes, LANES, Replay};
pub(crate) use tape::{Node, Tape};

use super::ball::CONSTANT_BITS;
use super::{Bits, Comparison, Interval, Real, Scalar, nearest_f64};
use tape::{Guard, Operation, Operator};

/// The context of a [`Trace`]: the tape so far, or `None` once it is spoilt.
#[derive(Clone, Debug)]
pub(crate) struct Recorder(Rc<RefCell<Option<Tape>>>);

impl Recorder {
    pub fn new() -> Self {
        Self(Rc::new(RefCell::new(Some(Tape::default()))))
    }

    /// The tape, unless it was spoilt.
    pub fn finish(&self) -> Option<Tape> {
        self.0.take()
    }

    fn spoil(&self) {
        self.0.take();
    }

    fn record<const WIDE: bool>(&self, operation: Operation, value: Interval) -> Trace<WIDE> {
        let node = self.0.borrow_mut().as_mut().and_then(|tape| tape.push(operation, &value));
        if node.is_none() {
            self.spoil();
        }
        Trace { node: node.unwrap_or_default(), value, recorder: self.clone() }
    }
}

/// A value on a tape. Its enclosure at the recorded inputs decides the comparisons.
#[derive(Clone, Debug)]
pub(crate) struct Trace<const WIDE: bool = false> {
    node: Node,
    value: Interval,
    recorder: Recorder,
}

fn bits() -> Bits {
    Bits::new(CONSTANT_BITS)
}

impl<const WIDE: bool> Trace<WIDE> {
    /// The replay's input number `input`, which is `value` while recording.
    pub fn input(input: usize, value: &Rational, recorder: &Recorder) -> Self {
        recorder.record(Operation::Input(input), Interval::rational(value, &bits()))
    }

    pub fn node(&self) -> Node {
        self.node
    }

    fn unrecorded(self, function: impl FnOnce(Interval) -> Interval) -> Self {
        self.recorder.spoil();
        Self { value: function(self.value), ..self }
    }
}

macro_rules! recorded_operator {
    ($operator:ident $method:ident) => {
        impl<const WIDE: bool> $operator<&Self> for Trace<WIDE> {
            type Output = Self;
            fn $method(self, other: &Self) -> Self {
                let operation = Operation::Binary(Operator::$operator, self.node, other.node);
                self.recorder.record(operation, self.value.$method(&other.value))
            }
        }
    };
}

recorded_operator!(Add add);
recorded_operator!(Sub sub);
recorded_operator!(Mul mul);
recorded_operator!(Div div);

impl<const WIDE: bool> Neg for Trace<WIDE> {
    type Output = Self;
    fn neg(self) -> Self {
        self.recorder.record(Operation::Negate(self.node), -self.value)
    }
}

by_value_operators!([const WIDE: bool] Trace<WIDE>);

impl<const WIDE: bool> Scalar for Trace<WIDE> {
    type Context = Recorder;
    type Wide = Trace<true>;

    fn rational(value: &Rational, recorder: &Recorder) -> Self {
        let double = nearest_f64(value);
        if double == 0.0 && !value.is_zero() {
            recorder.spoil();
        }
        recorder.record(Operation::Constant(double), Interval::rational(value, &bits()))
    }

    fn compare(&self, other: &Self) -> Comparison {
        let outcome = self.value.compare(&other.value);
        if outcome == Comparison::Undecided {
            self.recorder.spoil();
        }
        if let Some(tape) = self.recorder.0.borrow_mut().as_mut() {
            tape.guard(Guard { left: self.node, right: other.node, outcome });
        }
        outcome
    }

    fn smaller(self, other: &Self) -> Self {
        if self.compare(other) == Comparison::Greater { other.clone() } else { self }
    }

    fn power(&self, exponent: u64, recorder: &Recorder) -> Self {
        match exponent {
            // A wide float has no `pow`: it multiplies.
            _ if WIDE || exponent == 0 => {
                super::traits::power_by_squaring(self, exponent, recorder)
            }
            _ => recorder
                .record(Operation::Power(self.node, exponent), self.value.power(exponent, &bits())),
        }
    }

    fn widen(&self) -> Trace<true> {
        Trace { node: self.node, value: self.value.clone(), recorder: self.recorder.clone() }
    }

    fn narrow(Trace { node, value, recorder }: Trace<true>) -> Self {
        Self { node, value, recorder }
    }

    fn precision(recorder: &Recorder) -> Option<u32> {
        recorder.spoil();
        Some(CONSTANT_BITS)
    }

    fn metered_precision(_: &Recorder) -> Option<u32> {
        Some(CONSTANT_BITS)
    }

    fn approximate(&self) -> Option<Float> {
        self.recorder.spoil();
        self.value.approximate()
    }
}

impl Real for Trace {
    fn sqrt(self) -> Self {
        self.unrecorded(Real::sqrt)
    }

    fn exp(self) -> Self {
        self.unrecorded(Real::exp)
    }

    fn exp_m1(self) -> Self {
        self.unrecorded(Real::exp_m1)
    }

    fn ln(self) -> Self {
        self.unrecorded(Real::ln)
    }

    fn erfc(self, _: &Recorder) -> Self {
        self.unrecorded(|value| value.erfc(&bits()))
    }

    fn pi(recorder: &Recorder) -> Self {
        recorder.record(Operation::Constant(std::f64::consts::PI), Interval::pi(&bits()))
    }

    fn between(low: Self, high: Self) -> Self {
        low.unrecorded(|low| Interval::between(low, high.value))
    }
}
