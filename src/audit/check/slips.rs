//! Slips of the pen: how a printed number can be made from the true one's digits.

use super::Explanation;
use crate::accuracy::reference::Truth;
use crate::audit::cell::{CellVerdict, judge_digits};
use crate::scalar::{Decimal, Precision, Rounding};

/// With fewer digits than this, almost any number is one slip away from the true one.
const LEAST_DIGITS: u32 = 3;

/// The slips that turn `truth` into `printed`, which is neither its rounding nor its truncation.
pub(super) fn slips(printed: &Decimal, truth: &Truth) -> Vec<Explanation> {
    let place = printed.exponent();
    let rounded = |place| truth.round(Precision::LastPlace(place), Rounding::Nearest);
    let same_sign = |meant: &Decimal| meant.significand().cmp0() == printed.significand().cmp0();
    let Some(meant) = rounded(place) else { return Vec::new() };
    if (meant.significand().clone() - printed.significand()).abs() == 1 {
        return vec![Explanation::LastDigit(meant)];
    }
    let mut found = Vec::new();
    let power = power_of_ten(printed, truth).filter(|_| printed.digits() > 1);
    found.extend(power.map(Explanation::PowerOfTen));
    if printed.digits() < LEAST_DIGITS || !found.is_empty() {
        return found;
    }
    let written = digits(printed, 0);
    let near = |places: [i64; 2]| places.into_iter().filter_map(rounded).filter(same_sign);
    let longer = near([place - 1, place]).find(|meant| drops_to(&digits(meant, 0), &written));
    found.extend(longer.map(Explanation::MissingDigit));
    let shorter = near([place + 1, place])
        .find(|meant| meant.digits() >= LEAST_DIGITS && drops_to(&written, &digits(meant, 0)));

    let width = printed.digits().max(meant.digits()) as usize;
    let (written, right) = (digits(printed, width), digits(&meant, width));
    let wrong: Vec<_> = (0..width).filter(|&i| written[i] != right[i]).collect();
    match wrong[..] {
        _ if !same_sign(&meant) => {}
        // That is a digit added at the end as well, but this says more.
        [last] if last + 1 == width => return vec![Explanation::LastDigit(meant)],
        [_] => found.push(Explanation::WrongDigit(meant)),
        [i, j] if j == i + 1 && written[i] == right[j] && written[j] == right[i] => {
            found.push(Explanation::ExchangedDigits(meant));
        }
        _ => {}
    }
    found.extend(shorter.filter(|_| found.is_empty()).map(Explanation::ExtraDigit));
    found
}

/// The power of ten, other than 0, by which `printed` is too large.
pub(super) fn power_of_ten(printed: &Decimal, truth: &Truth) -> Option<i32> {
    let leading = |number: &Decimal| number.exponent() + i64::from(number.digits());
    let rounded = truth.round(Precision::Significant(printed.digits()), Rounding::Nearest)?;
    let power = leading(printed) - leading(&rounded);
    // Rounding may have carried into a new leading digit, where truncation does not.
    let fits = |&power: &i64| {
        let verdict = judge_digits(&printed.clone().shifted(-power), truth);
        matches!(verdict, CellVerdict::Rounded | CellVerdict::Truncated)
    };
    const FARTHEST: i64 = 1000;
    let powers =
        [power, power + 1].into_iter().filter(|&power| power != 0 && power.abs() < FARTHEST);
    powers.filter(|_| !printed.significand().is_zero()).find(fits).map(|power| power as i32)
}

fn digits(number: &Decimal, width: usize) -> Vec<u8> {
    format!("{:0>width$}", number.significand().as_abs().to_string()).into_bytes()
}

/// Whether leaving one digit out of `long` gives `short`.
fn drops_to(long: &[u8], short: &[u8]) -> bool {
    let common = long.iter().zip(short).take_while(|(a, b)| a == b).count();
    long.len() == short.len() + 1 && long[common + 1..] == short[common..]
}

#[cfg(test)]
mod tests {
    use super::{Decimal, Truth, slips};

    #[test]
    fn each_slip_is_named_and_a_stranger_gets_none() {
        let truth = Truth::Exact("0.04785812".parse::<Decimal>().unwrap().to_rational());
        let cases = [
            ("0.04858", "a digit is missing from 0.047858"),
            ("0.047859", "a slip in the last digit of 0.047858"),
            ("0.047853", "a slip in the last digit of 0.047858"),
            ("0.048758", "two digits of 0.047858 are exchanged"),
            ("0.041858", "one wrong digit in 0.047858"),
            ("0.0477858", "a digit is added to 0.047858"),
            ("0.004786", "too small by a factor of 10^1"),
            ("4.786", "too large by a factor of 100, as a percentage is"),
            ("0.051234", ""),
            ("-0.047858", ""),
            ("0.088", ""),
        ];
        for (printed, expected) in cases {
            let found = slips(&printed.parse().unwrap(), &truth);
            let texts: Vec<_> = found.iter().map(ToString::to_string).collect();
            assert_eq!(texts.join("; "), expected, "{printed}");
        }
    }
}
