//! `certify` at a point.

use insta::assert_snapshot;

use crate::support::exactq;

const OVERFLOW: &str = "certify ops-plain sources=1100 wavelengths=110 rates=3 service_rate=100";

#[test]
fn the_literal_form_overflows_where_the_stable_one_is_accurate() {
    let json = exactq(&format!("{OVERFLOW} --output blocking --format json")).exits(0);
    let output = &json.json()["outputs"]["blocking.1"];
    // The same recurrence, written out here in plain doubles.
    let inverse = (0..110)
        .fold(0.0, |sum, i| (sum + 1.0) * (f64::from(i + 1) / (f64::from(1100 - i) * 0.03)));
    let stable = &output["forms"]["stable"];
    assert_eq!(stable["value"].as_str().unwrap().parse::<f64>().unwrap(), 1.0 / (inverse + 1.0));
    assert_eq!(stable["verdict"], "accurate");
    assert_eq!(output["forms"]["literal"]["verdict"], "overflow");
    assert_snapshot!("json", json.stdout);
    assert_snapshot!("text", exactq(OVERFLOW).exits(0).stdout);
    assert_snapshot!("csv", exactq(&format!("{OVERFLOW} --format csv")).exits(0).stdout);
}

#[test]
fn a_limit_sets_the_exit_code() {
    exactq(&format!("{OVERFLOW} --max-ulps 1000")).exits(1);
    exactq(&format!("{OVERFLOW} --max-ulps 1000 --form stable")).exits(0);
    exactq(&format!("{OVERFLOW} --max-ulps 1/2 --form stable")).exits(1);
    exactq(&format!("{OVERFLOW} --min-digits 14 --form stable")).exits(0);
    exactq(&format!("{OVERFLOW} --min-digits 14 --form stable --scalar f32")).exits(1);
    exactq(&format!("{OVERFLOW} --min-digits 50 --scalar mpfr:200")).exits(0);
}

#[test]
fn an_answer_below_the_range_of_a_double_is_an_underflow() {
    let line = "certify ops-plain sources=1000 wavelengths=500 rates=1 service_rate=100 \
                --output packet_loss --format json";
    let output = exactq(line).exits(0).json()["outputs"]["packet_loss.1"].take();
    assert_eq!(output["value"], "6.5124551788329536e-706");
    assert_eq!(
        (&output["forms"]["stable"]["verdict"], &output["forms"]["stable"]["digits"]),
        (&"underflow".into(), &0.into())
    );
}

#[test]
fn a_harmless_overflow_does_not_hide_cancellation() {
    for time in ["1e-12", "1e-15", "1e-19"] {
        let line = format!("certify mpls receiver_time={time} --output throughput --format json");
        let forms = exactq(&line).exits(0).json()["outputs"]["throughput"]["forms"].take();
        assert_eq!(forms["literal"]["verdict"], "cancellation", "{time}");
    }
}
