//! For any model and inputs: every enclosure contains the exact value, the certified digits are its
//! rounding, and all forms have the same exact value.
#![no_main]

use exactq::accuracy::Figure;
use exactq::models::{Kind, Parameter, Shape};
use exactq::rug::Rational;
use exactq::scalar::{Bits, Decimal, Precision, Rounding};
use exactq::{Arithmetic, Inputs, Limit, Model, Query, eval, eval_in};
use exactq_fuzz::{limits, show};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

fn number(parameter: &Parameter, data: &mut Unstructured<'_>) -> Result<Rational> {
    if parameter.kind == Kind::Integer {
        let most = *data.choose(&[3, 12, 300])?;
        return Ok(data.int_in_range(0..=most)?.into());
    }
    let plain = Rational::from((data.int_in_range(0..=40)?, data.int_in_range(1..=40)?));
    let tiny = Rational::from(1) >> data.int_in_range(0..=200_u32)?;
    Ok(match data.int_in_range(0..=5)? {
        0 => plain * tiny,
        1 => plain / tiny,
        2 => (plain - tiny).abs(),
        _ => plain,
    })
}

fn inputs(model: &Model, data: &mut Unstructured<'_>) -> Result<Inputs> {
    let (mut inputs, length) = (Inputs::new(), data.int_in_range(1..=3)?);
    for parameter in &model.spec().parameters {
        if !parameter.is_required() && data.ratio(1, 4)? {
            continue;
        }
        let length = if parameter.shape == Shape::Single { 1 } else { length };
        let text = match &parameter.kind {
            Kind::Choice(words) => data.choose(words)?.clone(),
            _ => {
                let numbers =
                    (0..length).map(|_| number(parameter, data).map(|number| number.to_string()));
                numbers.collect::<Result<Vec<_>>>()?.join(",")
            }
        };
        inputs.set(&parameter.name, text);
    }
    Ok(inputs)
}

fn compare(data: &mut Unstructured<'_>) -> Result<()> {
    let model = data.choose(Model::builtins())?;
    let (reading, _) = *data.choose(&model.spec().readings().collect::<Vec<_>>())?;
    let output = &data.choose(&model.spec().outputs)?.name;
    let (digits, bits) = (data.int_in_range(1..=40)?, Bits::new(data.int_in_range(2..=150)?));
    let query = Query::new(model).with_limits(limits().with(Limit::ExactBits, 40_000));
    let query = query
        .with_reading(reading)
        .and_then(|query| query.with_outputs([output]))
        .expect("declared names");
    let Ok(point) = query.point(&inputs(model, data)?) else { return Ok(()) };
    show(exactq::certify(&query, &point, &exactq::CertifyOptions::default()));
    let Ok(exact) = eval_in(&query, &point, Arithmetic::Rational, digits) else { return Ok(()) };

    for form in query.forms() {
        let at = format!(
            "{} {point} --reading {reading} --form {form} --digits {digits}",
            model.spec().name
        );
        let query = query.clone().with_form(form).expect("a declared form");
        let runs = [Arithmetic::Rational, Arithmetic::Interval(bits)]
            .map(|scalar| (eval_in(&query, &point, scalar, digits), false));
        for (run, is_certified) in runs.into_iter().chain([(eval(&query, &point, digits), true)]) {
            for answer in run.iter().flat_map(|run| &run.outputs) {
                let Some(truth) = exact.get(answer.name.as_str()) else { continue };
                let at = format!("{at} --output {}, at {bits} bits", answer.name);
                match (&answer.value, &truth.exact) {
                    (Figure::Flag(_), _) if truth.value != Figure::Unknown => {
                        assert_eq!(answer.value, truth.value, "{at}")
                    }
                    (Figure::Number(printed), Some(value)) => {
                        let digits = if is_certified { digits } else { printed.digits() };
                        assert_eq!(
                            *printed,
                            Decimal::round(
                                value,
                                Precision::Significant(digits),
                                Rounding::Nearest
                            ),
                            "{at}"
                        );
                    }
                    _ => {}
                }
                if let Some(value) = &truth.exact {
                    assert!(answer.exact.as_ref().is_none_or(|own| own == value), "{at}");
                    let mut enclosures =
                        answer.enclosure.iter().filter(|enclosure| enclosure.bounds().is_some());
                    assert!(enclosures.all(|enclosure| enclosure.contains(value)), "{at}");
                }
            }
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Too few bytes to make a case of is no finding.
    let _ = compare(&mut Unstructured::new(bytes));
});
