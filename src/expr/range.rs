//! The values that an expression takes while its names run over ranges.

use rug::Rational;

use super::arithmetic;
use super::exact::Evaluator;
use super::syntax::{Expr, Node, Operator};
use crate::error::{Error, Result, Source};
use crate::limits::Limits;

/// The fractions from `low` to `high`, both included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub low: Rational,
    pub high: Rational,
}

impl Span {
    pub fn single(value: Rational) -> Self {
        Self { low: value.clone(), high: value }
    }

    pub fn is_single(&self) -> bool {
        self.low == self.high
    }

    pub fn holds_zero(&self) -> bool {
        self.low <= 0 && self.high >= 0
    }

    fn hull(values: Vec<Rational>) -> Option<Self> {
        Some(Self { low: values.iter().min()?.clone(), high: values.into_iter().max()? })
    }
}

/// Gives the span of a name, or of an element such as `rates.2`.
type Named<'a> = &'a dyn Fn(&str, &[u64]) -> Option<Span>;

/// The functions that are monotone in all their arguments alike, on either side of 0.
const MONOTONE: [&str; 7] = ["min", "max", "abs", "floor", "ceil", "round", "factorial"];

/// A span that holds every value of `expr`, or `None` if none is known: it may divide by zero, say.
pub(crate) fn enclose(
    expr: &Expr,
    source: &Source,
    named: Named<'_>,
    limits: &Limits,
) -> Option<Span> {
    let constant = |_: &str, _: &[u64]| Err(Error::malformed("a name has a span, not a value"));
    let exact = Evaluator { source, constant: &constant, limits };
    let inner = |expr| enclose(expr, source, named, limits);
    match &expr.node {
        Node::Name(name, positions) => named(name, positions),
        Node::Element(name, indices) => {
            let position = |index| inner(index).filter(Span::is_single)?.low.numer().to_u64();
            named(name, &indices.iter().map(position).collect::<Option<Vec<_>>>()?)
        }
        Node::Negate(x) => inner(x).map(|x| Span { low: -x.high, high: -x.low }),
        Node::Percent(x) => inner(x).map(|x| Span { low: x.low / 100, high: x.high / 100 }),
        Node::Arithmetic(first, rest) => rest.iter().try_fold(inner(first)?, |x, (operator, y)| {
            let y = inner(y).filter(|y| *operator != Operator::Divide || !y.holds_zero())?;
            at_corners(&x, &y, |x, y| arithmetic::binary(*operator, x.clone(), y, limits))
        }),
        Node::Power(x, y) => {
            let x = inner(x)?;
            let y = inner(y).filter(|y| y.is_single() || x.low > 0)?;
            at_corners(&x, &y, |x, y| arithmetic::power(x, y, limits))
        }
        Node::Call(function, arguments) => {
            let spans: Vec<Span> = arguments.iter().map(inner).collect::<Option<_>>()?;
            if !MONOTONE.contains(&function.as_str()) && !spans.iter().all(Span::is_single) {
                return None;
            }
            let zero = (function == "abs" && spans.first()?.holds_zero()).then(Rational::new);
            let (lows, highs): (Vec<_>, Vec<_>) =
                spans.into_iter().map(|x| (x.low, x.high)).unzip();
            let ends = [lows, highs].map(|ends| exact.apply(function, &ends).ok());
            Span::hull(ends.into_iter().chain(zero.map(Some)).collect::<Option<_>>()?)
        }
        _ => exact.value(expr).ok().map(Span::single),
    }
}

/// The extremes of an operation that is monotone in `y`, and in `x` on either side of 0.
fn at_corners(
    x: &Span,
    y: &Span,
    operation: impl Fn(&Rational, &Rational) -> Result<Rational>,
) -> Option<Span> {
    let zero = x.holds_zero().then(Rational::new);
    let lefts = [&x.low, &x.high].into_iter().chain(&zero);
    let corners = lefts.flat_map(|left| [operation(left, &y.low), operation(left, &y.high)]);
    Span::hull(corners.collect::<Result<_>>().ok()?)
}

#[cfg(test)]
mod tests {
    use super::{Limits, Source, Span, enclose};
    use crate::expr::parser::parse_expression;

    #[test]
    fn a_span_holds_what_the_ends_alone_would_miss() {
        let cases = [
            ("x^2", Some("0..9")),
            ("abs(x)", Some("0..3")),
            ("-x*x", Some("-9..6")),
            ("2^x", Some("1/4..8")),
            ("max(floor(x/2),0)-50%", Some("-1/2..1/2")),
            ("1/x", None),
            ("x^-1", None),
            ("binomial(5,x)", None),
            ("(-1)^x", None),
        ];
        for (text, expected) in cases {
            let (source, limits) = (Source::new("test", text), Limits::default());
            let expr = parse_expression(&source, 0..text.len(), &limits).unwrap();
            let x = |_: &str, _: &[u64]| Some(Span { low: (-2).into(), high: 3.into() });
            let found = enclose(&expr, &source, &x, &limits);
            let found = found.map(|span| format!("{}..{}", span.low, span.high));
            assert_eq!(found.as_deref(), expected, "{text}");
        }
    }
}
