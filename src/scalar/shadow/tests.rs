use std::rc::Rc;

use rug::Rational;

use super::blame::MOST_LOSSES;
use super::{ExceptionKind, Journal, Operator, Shadow};
use crate::scalar::{Bits, Comparison, FloatFormat, Machine, Real, Scalar};

fn journal() -> Rc<Journal> {
    Journal::new(FloatFormat::F64, Bits::new(255))
}

fn number(value: f64, journal: &Rc<Journal>) -> Shadow {
    Shadow::rational(&Rational::from_f64(value).unwrap(), journal)
}

/// (1 + x) − 1, under a label.
fn cancelled(x: f64, label: &str, cx: &Rc<Journal>) -> Shadow {
    Shadow::<false>::step(cx, label, None);
    number(x, cx) + Shadow::one(cx) - Shadow::one(cx)
}

/// Uses every operation once.
fn medley<S: Real>(cx: &S::Context) -> S {
    let n = |value: i32| S::integer(value, cx);
    let third = S::rational(&Rational::from((1, 3)), cx);
    let zero = S::root(&|x| x.power(3, cx) - &third, &n(0), &n(1), cx);
    let wide = S::narrow(third.widen().power(700, cx) / zero.widen().power(2099, cx));
    let mixed = (zero.sqrt().exp().ln() - S::pi(cx)).magnitude().exp_m1() * third.erfc(cx);
    S::between(mixed.smaller(&n(9)).larger(&n(1)), wide)
}

#[test]
fn the_float_half_is_the_float_under_test() {
    for format in [FloatFormat::F32, FloatFormat::F64, FloatFormat::Mpfr(Bits::new(90))] {
        let shadow: Shadow = medley(&Journal::new(format, Bits::new(255)));
        assert_eq!(shadow.float.to_float(), medley::<Machine>(&format).to_float(), "{format}");
        assert!(shadow.has_sharp_reference(), "{format}");
    }
}

#[test]
fn bits_lost_match_the_error_found_in_fractions() {
    let value = cancelled(1e-10, "f", &journal());
    let exact = |x: f64| Rational::from_f64(x).unwrap();
    let error = (exact(1e-10 + 1.0 - 1.0) / exact(1e-10) - 1_u8).abs().to_f64();
    let losses: Vec<_> = value.losses().collect();
    assert_eq!(losses.len(), 1);
    assert_eq!(losses[0].worst.site.operator, Operator::Subtract);
    assert_eq!(losses[0].worst.operands, [1.0 + 1e-10, 1.0]);
    assert_eq!(losses[0].bits.round(), (53.0 + error.log2()).round());
}

#[test]
fn an_exact_cancellation_loses_nothing() {
    let cx = journal();
    assert_eq!((number(1.0 + 1e-10, &cx) - Shadow::one(&cx)).losses().count(), 0);
}

#[test]
fn a_loss_that_fades_is_not_blamed() {
    let cx = journal();
    let sum = cancelled(1e-15, "faded", &cx) * number(1e-9, &cx) + cancelled(1e-6, "kept", &cx);
    let blamed: Vec<_> = sum.losses().map(|loss| loss.worst.site.formula.as_str()).collect();
    assert_eq!(blamed, ["kept"]);
}

#[test]
fn a_harmless_underflow_does_not_hide_a_harmful_overflow() {
    let cx = journal();
    let harmless = number(1e-200, &cx) * number(1e-200, &cx) + number(1e200, &cx);
    assert_eq!(harmless.exception(), None);
    let ruined = Shadow::one(&cx) / harmless.power(2, &cx);
    assert_eq!(ruined.exception().unwrap().kind, ExceptionKind::Overflow);
    assert_eq!(cx.first_exception().unwrap().kind, ExceptionKind::Underflow);
}

#[test]
fn a_division_by_a_cancelled_zero_names_both() {
    let cx = journal();
    let quotient = Shadow::one(&cx) / cancelled(1e-20, "f", &cx);
    assert_eq!(quotient.exception().unwrap().kind, ExceptionKind::Undefined);
    assert_eq!(quotient.losses().next().unwrap().bits, 53.0);
}

#[test]
fn a_loop_that_loses_a_bit_each_time_adds_up() {
    // 1/3 is a fixed point of 2x − 1/3; starting from 1 − 2/3 gives it an error to double.
    let cx = journal();
    let third = Shadow::one(&cx) / Shadow::integer(3, &cx);
    let mut x = Shadow::one(&cx) - &third - &third;
    for pass in 0..30 {
        Shadow::<false>::step(&cx, "2x - 1/3", Some(pass));
        x = x * Shadow::integer(2, &cx) - &third;
    }
    let loss = x.losses().next().unwrap();
    assert!(loss.worst.bits_lost < 2.0 && (29.0..32.0).contains(&loss.bits), "{loss:?}");
}

#[test]
fn the_float_chooses_the_branch_and_a_wrong_one_is_noted() {
    let cx = journal();
    assert_eq!(cancelled(1e-20, "f", &cx).sign(&cx), Comparison::Equal);
    let branch = cx.first_wrong_branch().unwrap();
    assert_eq!((branch.result.to_f64(), branch.exact.as_ref().unwrap().to_f64()), (0.0, 1.0));
}

#[test]
fn a_zero_is_blamed_on_what_spoils_its_function() {
    let cx = journal();
    let target = cancelled(1e-10, "target", &cx);
    Shadow::<false>::step(&cx, "search", None);
    let zero =
        Shadow::root(&|x| x.clone() * x - &target, &number(0.0, &cx), &number(1.0, &cx), &cx);
    let blamed: Vec<_> = zero.losses().map(|loss| loss.worst.site.formula.as_str()).collect();
    assert_eq!(blamed, ["target"]);
    assert_eq!(cx.first_wrong_branch(), None);
}

#[test]
fn a_long_run_keeps_nothing_of_its_steps() {
    let cx = journal();
    let terms = (0..2000).map(|step| cancelled(1e-10, &format!("step {step}"), &cx));
    let total = crate::scalar::sum(terms, &cx);
    assert!((1..=MOST_LOSSES).contains(&total.losses().count()));
    // Every value holds the journal, so no value but the last is alive.
    assert_eq!(Rc::strong_count(&cx), 2);
}
