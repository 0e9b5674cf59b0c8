//! The operations that a shadow run finds worth telling of.

use std::fmt;

use rug::Float;

use super::Site;

/// A loss of fewer bits than this is ordinary rounding.
pub(crate) const NOTABLE_BITS: f64 = 2.0;

/// One operation of a float run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Operation {
    /// What it is and where it stands.
    pub site: Site,
    /// Its place among the operations of the run, from 1; 0 for an input.
    pub number: u64,
    /// The floats that went in.
    pub operands: Vec<Float>,
    /// The float that came out. A comparison gives −1, 0 or 1, or NaN if there is no order.
    pub result: Float,
    /// What a run without rounding has at this place, if it has a value.
    pub exact: Option<Float>,
    /// The correct bits of its worst operand, less those of its result.
    pub bits_lost: f64,
    /// Its place among the operations under its label.
    pub(super) number_in_step: u64,
}

/// How a result fell outside the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExceptionKind {
    /// It was too large, and became infinite.
    Overflow,
    /// It was too small, and became subnormal or zero.
    Underflow,
    /// It has no value: a division by zero, or a root or logarithm out of range.
    Undefined,
}

impl fmt::Display for ExceptionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Overflow => "overflow",
            Self::Underflow => "underflow",
            Self::Undefined => "undefined",
        })
    }
}

/// An operation whose operands were finite, and whose result fell outside the format.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exception {
    /// How it did.
    pub kind: ExceptionKind,
    /// The operation.
    pub operation: Operation,
}

/// The bits lost at one place in a formula, over all the passes of a loop that lead to a value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loss {
    /// The pass that lost the most.
    pub worst: Operation,
    /// The passes that lost bits, each working on the result of the one before.
    pub passes: u64,
    /// The bits that they lost together.
    pub bits: f64,
}
