//! Every budget, with its default and the flag that raises it.

use std::fmt::Display;

use crate::error::{Error, ErrorKind, Result};

macro_rules! limits {
    ($($name:ident, $flag:literal, $default:expr, $unit:literal, $about:literal;)*) => {
        /// A budget. Work is estimated before it starts, because GMP aborts when memory runs out.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Limit {
            $(#[doc = $about] $name,)*
        }

        impl Limit {
            /// Every limit.
            pub const ALL: &[Limit] = &[$(Self::$name),*];

            /// The command-line flag that sets this limit, without its dashes.
            pub fn flag(self) -> &'static str {
                match self { $(Self::$name => $flag,)* }
            }

            /// The value in force unless it is changed.
            pub fn default_value(self) -> u64 {
                match self { $(Self::$name => $default,)* }
            }

            /// What this limit bounds.
            pub fn about(self) -> &'static str {
                match self { $(Self::$name => $about,)* }
            }

            fn unit(self) -> &'static str {
                match self { $(Self::$name => $unit,)* }
            }
        }
    };
}

limits! {
    Steps, "max-steps", 2_000_000_000, "steps", "Loop steps in one evaluation";
    States, "max-states", 2_000_000, "states", "States, list elements or outputs held at once";
    Digits, "max-digits", 100_000, "digits", "Significant digits in a result";
    ExtraBits, "max-extra-bits", 16_384, "extra bits", "Working bits beyond those that the digits need";
    ExactBits, "max-exact-bits", 8_000_000, "bits", "Bits in the numerator or denominator of an exact fraction";
    Depth, "max-depth", 256, "levels", "Nesting of an expression";
    Points, "max-points", 100_000_000, "points", "Points in a grid";
    Terms, "max-terms", 200_000, "terms", "Terms in a symbolic polynomial";
    FileSize, "max-file-size", 256 << 20, "bytes", "Bytes in an input file";
    ConditionInputs, "max-condition-inputs", 100, "inputs", "Real inputs that a condition number is summed over";
}

/// The value of every [`Limit`].
///
/// ```
/// use exactq::{Limit, Limits};
///
/// let limits = Limits::default().with(Limit::Digits, 50);
/// assert!(limits.check(Limit::Digits, 51, "the result").is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(std::array::from_fn(|i| Limit::ALL[i].default_value()))
    }
}

impl Limits {
    /// The value of one limit.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// These limits, with one changed.
    #[must_use]
    pub fn with(mut self, limit: Limit, value: u64) -> Self {
        self.0[limit as usize] = value;
        self
    }

    /// Fails if `what` needs more than the limit allows. `u64::MAX` stands for "too many to count".
    pub fn check(&self, limit: Limit, needed: u64, what: impl Display) -> Result<()> {
        let (value, unit) = (self.get(limit), limit.unit());
        match needed {
            _ if needed <= value => Ok(()),
            u64::MAX => Err(self.exceeded(limit, what)),
            _ => Err(Self::refusal(
                limit,
                format!("{what} needs {needed} {unit}, over the limit of {value}"),
            )),
        }
    }

    /// The error for work that ran into the limit before its size was known.
    pub fn exceeded(&self, limit: Limit, what: impl Display) -> Error {
        let (value, unit) = (self.get(limit), limit.unit());
        Self::refusal(limit, format!("{what} needs more than the limit of {value} {unit}"))
    }

    fn refusal(limit: Limit, message: String) -> Error {
        Error::new(ErrorKind::OverBudget(limit), message)
            .with_help(format!("--{} raises the limit", limit.flag()))
    }
}
