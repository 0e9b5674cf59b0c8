//! Products of powers of the variables, packed so that they multiply and compare as integers.

/// The most variables that a monomial has.
pub(crate) const MOST_VARIABLES: usize = 32;
/// The highest power of one variable. The bit above it guards against carries and borrows.
pub(super) const HIGHEST_POWER: u32 = (1 << 15) - 1;

const GUARDS: u128 = 0x8000_8000_8000_8000_8000_8000_8000_8000;

/// Eight exponents to a word, the first variable highest, so that the order is lexicographic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Monomial(u128, u128, u128, u128);

fn shift(variable: usize) -> usize {
    16 * (7 - variable % 8)
}

impl Monomial {
    pub const ONE: Self = Self(0, 0, 0, 0);

    pub fn exponent(self, variable: usize) -> u32 {
        ([self.0, self.1, self.2, self.3][variable / 8] >> shift(variable)) as u32 & HIGHEST_POWER
    }

    /// With another exponent, of at most [`HIGHEST_POWER`], for one variable.
    #[must_use]
    pub fn with(self, variable: usize, exponent: u32) -> Self {
        let mut words = [self.0, self.1, self.2, self.3];
        let change = u128::from(self.exponent(variable) ^ exponent);
        words[variable / 8] ^= change << shift(variable);
        Self(words[0], words[1], words[2], words[3])
    }

    /// Each variable that occurs, with its exponent.
    pub fn powers(mut self) -> impl Iterator<Item = (usize, u32)> {
        std::iter::from_fn(move || {
            let variable = match self {
                Self::ONE => return None,
                Self(0, 0, 0, word) => 24 + word.leading_zeros() / 16,
                Self(0, 0, word, _) => 16 + word.leading_zeros() / 16,
                Self(0, word, ..) => 8 + word.leading_zeros() / 16,
                Self(word, ..) => word.leading_zeros() / 16,
            } as usize;
            let exponent = self.exponent(variable);
            self = self.with(variable, 0);
            Some((variable, exponent))
        })
    }

    /// `None` if a power gets too high.
    pub fn times(self, other: Self) -> Option<Self> {
        let product = Self(self.0 + other.0, self.1 + other.1, self.2 + other.2, self.3 + other.3);
        if (product.0 | product.1 | product.2 | product.3) & GUARDS == 0 {
            Some(product)
        } else {
            None
        }
    }

    /// `None` unless `other` divides it.
    pub fn over(self, other: Self) -> Option<Self> {
        let word = |own: u128, other: u128| ((own | GUARDS) - other) ^ GUARDS;
        let (a, b) = (word(self.0, other.0), word(self.1, other.1));
        let (c, d) = (word(self.2, other.2), word(self.3, other.3));
        if (a | b | c | d) & GUARDS == 0 { Some(Self(a, b, c, d)) } else { None }
    }
}
