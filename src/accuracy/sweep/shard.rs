//! One part of a grid.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::error::{Error, Result};

/// Part `I/N` of a sweep, counted from 1. The parts are consecutive runs of grid points whose
/// lengths differ by at most one.
///
/// ```
/// use exactq::accuracy::sweep::Shard;
///
/// assert_eq!("2/3".parse::<Shard>()?.of(10), 3..6);
/// # Ok::<(), exactq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: u64,
    count: u64,
}

impl Shard {
    /// Part `number` of `count`.
    pub fn new(number: u64, count: u64) -> Result<Self> {
        if !(1..=count).contains(&number) {
            return Err(Error::domain(format!("there is no shard {number} of {count}"))
                .with_help("shards count from 1, so 4 of them are 1/4 to 4/4"));
        }
        Ok(Self { number, count })
    }

    /// The indices that this part covers in a grid of `size` points.
    pub fn of(self, size: u64) -> Range<u64> {
        let edge = |parts| (u128::from(size) * u128::from(parts) / u128::from(self.count)) as u64;
        edge(self.number - 1)..edge(self.number)
    }
}

/// The whole grid.
impl Default for Shard {
    fn default() -> Self {
        Self { number: 1, count: 1 }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text.split_once('/').map(|(number, count)| (number.parse(), count.parse()));
        match parts {
            Some((Ok(number), Ok(count))) => Self::new(number, count),
            _ => Err(Error::malformed(format!("expected a shard such as 2/8, found `{text}`"))),
        }
    }
}
