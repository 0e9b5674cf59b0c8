//! The timings that cannot be taken from outside the process. `compare.py` reads the lines.

use std::hint::black_box;
use std::time::Instant;

use exactq::{Model, Query, simulate};

/// The least seconds that `work` takes in `runs` runs.
fn seconds<T>(runs: u32, work: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(once).fold(f64::INFINITY, f64::min)
}

/// The textbook recurrence in doubles. At the size timed here it underflows to 0.
fn engset_in_doubles(sources: u32, servers: u32, load: f64) -> f64 {
    (1..=servers).fold(1.0, |blocking, busy| {
        let offered = load * f64::from(sources - busy + 1) * blocking;
        offered / (f64::from(busy) + offered)
    })
}

fn main() -> exactq::Result<()> {
    let plain = seconds(50, || {
        engset_in_doubles(black_box(1_000_000), black_box(100_000), black_box(0.09))
    });
    println!("f64_loop {plain}");

    let certified = |model: &str, output: &str, inputs: String, digits| -> exactq::Result<f64> {
        let query = Query::new(&Model::builtin(model)?).with_outputs([output])?;
        let point = query.point(&inputs.parse()?)?;
        assert!(exactq::eval(&query, &point, digits)?.is_decided());
        Ok(seconds(10, || exactq::eval(&query, &point, digits)))
    };
    let engset = |power: u32, digits| {
        certified(
            "engset",
            "time_congestion",
            format!("servers=1e{power} sources=10*servers load=9/100"),
            digits,
        )
    };
    println!("engset_17 {}", engset(5, 17)?);
    for power in 5..=9 {
        println!("engset_30_{power} {}", engset(power, 30)?);
        let inputs = format!("servers=1e{power} load=0.99*servers");
        println!("erlang-b_30_{power} {}", certified("erlang-b", "blocking", inputs, 30)?);
    }

    let query = Query::new(&Model::builtin("ops-plain")?);
    let point = query.point(&"rates=2000,2500".parse()?)?;
    let mut options = simulate::Options::default();
    options.events = 20_000_000;
    let run = || simulate::simulate(&query, &point, &options);
    let events = run()?.events;
    println!("events_per_second {}", events as f64 / seconds(3, run));
    Ok(())
}
