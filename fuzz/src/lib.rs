//! What the fuzz targets share. Any input may be refused, and none may panic, hang or use up memory.

use std::path::PathBuf;

use exactq::formats::open_model;
use exactq::report::{Format, Report, describe_error};
use exactq::{Arithmetic, CertifyOptions, Inputs, Limit, Limits, Query, Result};

/// Budgets small enough that an input within them is quick.
pub fn limits() -> Limits {
    Limits::default()
        .with(Limit::Steps, 2000)
        .with(Limit::States, 200)
        .with(Limit::Digits, 100)
        .with(Limit::ExtraBits, 300)
        .with(Limit::ExactBits, 5000)
        .with(Limit::Points, 200)
        .with(Limit::FileSize, 1 << 20)
        .with(Limit::ConditionInputs, 3)
}

/// Writes `bytes` to this process's scratch file with the given ending.
pub fn scratch_file(ending: &str, bytes: &[u8]) -> PathBuf {
    thread_local! {
        static FOLDER: tempfile::TempDir = tempfile::tempdir().expect("a scratch folder");
    }
    let path = FOLDER.with(|folder| folder.path().join("input").with_extension(ending));
    std::fs::write(&path, bytes).expect("room for a scratch file");
    path
}

/// Prints the result, or the error, in every way that a user could see it.
pub fn show(result: Result<impl Report>) {
    match result {
        Ok(report) => {
            drop([Format::Text, Format::Json, Format::Csv].map(|format| report.render(format)))
        }
        Err(error) => drop(describe_error(&error)),
    }
}

/// Opens a model, gives each required parameter the value 2, and runs it in each kind of scalar.
pub fn open_and_run(name: &str, mut inputs: Inputs) {
    show(open_model(name, &inputs, &limits()).and_then(|model| {
        for parameter in
            model.spec().parameters.iter().filter(|p| p.is_required() && p.is_numeric())
        {
            inputs.set(&parameter.name, 2);
        }
        let query = Query::new(&model).with_limits(limits());
        let region = query.region(&inputs)?;
        let point = region.point(&region.grid_coordinates(1))?;
        show(Ok(model.spec().clone()));
        show(exactq::eval_in(&query, &point, Arithmetic::Rational, 5));
        exactq::certify(&query, &point, &CertifyOptions::default())
    }));
}
