//! The two exact rational types as scalars.
//!
//! Both keep their own operators, which panic on division by zero. Models run in a guarded
//! wrapper instead.

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use rug::integer::Order;
use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use super::{Comparison, Scalar};

/// The precision of a fraction's approximation.
const APPROXIMATION_BITS: u32 = 256;

/// The bits in the longer of the numerator and the denominator.
pub(crate) fn bit_size(value: &Rational) -> u64 {
    let bits = |part: &Integer| part.significant_digits::<bool>() as u64;
    bits(value.numer()).max(bits(value.denom()))
}

/// The same fraction in `num`'s type.
pub fn to_big_rational(value: &Rational) -> BigRational {
    let convert = |part: &Integer| {
        let sign = if part.is_negative() { Sign::Minus } else { Sign::Plus };
        BigInt::from_slice(sign, &part.to_digits(Order::Lsf))
    };
    BigRational::new_raw(convert(value.numer()), convert(value.denom()))
}

/// The same fraction in `rug`'s type.
pub fn from_big_rational(value: &BigRational) -> Rational {
    let convert = |part: &BigInt| {
        let (sign, digits) = part.to_u32_digits();
        let magnitude = Integer::from_digits(&digits, Order::Lsf);
        if sign == Sign::Minus { -magnitude } else { magnitude }
    };
    Rational::from((convert(value.numer()), convert(value.denom())))
}

macro_rules! exact_field {
    () => {
        type Context = ();
        type Wide = Self;

        fn compare(&self, other: &Self) -> Comparison {
            self.cmp(other).into()
        }

        fn smaller(self, other: &Self) -> Self {
            if self <= *other { self } else { other.clone() }
        }

        fn widen(&self) -> Self {
            self.clone()
        }

        fn narrow(wide: Self) -> Self {
            wide
        }

        fn precision((): &()) -> Option<u32> {
            None
        }
    };
}

impl Scalar for Rational {
    exact_field!();

    fn rational(value: &Rational, (): &()) -> Self {
        value.clone()
    }

    fn integer(value: impl Into<i128>, (): &()) -> Self {
        Self::from(value.into())
    }

    fn power(&self, exponent: u64, (): &()) -> Self {
        let (high, low) = ((exponent >> 32) as u32, exponent as u32);
        let power = Self::from(self.pow(low));
        match high {
            0 => power,
            _ => power * Self::from(self.pow(high)).pow(1_u32 << 16).pow(1_u32 << 16),
        }
    }

    fn approximate(&self) -> Option<Float> {
        Some(Float::with_val(APPROXIMATION_BITS, self))
    }

    fn as_rational(&self) -> Option<&Rational> {
        Some(self)
    }
}

impl Scalar for BigRational {
    exact_field!();

    fn rational(value: &Rational, (): &()) -> Self {
        to_big_rational(value)
    }

    fn integer(value: impl Into<i128>, (): &()) -> Self {
        Self::from_integer(value.into().into())
    }

    fn power(&self, exponent: u64, (): &()) -> Self {
        num_traits::Pow::pow(self, exponent)
    }

    fn approximate(&self) -> Option<Float> {
        from_big_rational(self).approximate()
    }
}
