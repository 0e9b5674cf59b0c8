//! `exactq sweep`

use exactq::rug::Rational;
use exactq::scalar::{Decimal, Precision, Rounding};

use crate::support::{exactq, exactq_in, shell};

/// Erlang C is out of its domain on about half of this grid.
const GRID: &str = "sweep erlang-c servers=1..12 load=0.5..12:9:log --output mean_wait";

#[test]
fn values_are_the_rounded_fractions_on_a_tied_grid() {
    let run =
        exactq("sweep erlang-b servers=1..30 load=servers/3 --digits 25 --format csv").exits(0);
    let mut lines = run.stdout.lines();
    assert_eq!(lines.next(), Some("servers,load,output,value,status,note"));
    let values: Vec<_> = lines.map(|line| line.split(',').nth(3).unwrap()).collect();
    let erlang_b = |servers: u32| {
        let load = Rational::from((servers, 3));
        let step = |b: Rational, k| b.clone() * &load / (b * &load + k);
        let blocking = (1..=servers).fold(Rational::from(1), step);
        Decimal::round(&blocking, Precision::Significant(25), Rounding::Nearest).to_string()
    };
    assert_eq!(values, (1..=30).map(erlang_b).collect::<Vec<_>>());
}

#[test]
fn errors_and_conditions_are_those_of_certify() {
    let inputs = "erlang-b load=180 --format json --scalar f32";
    let swept = exactq(&format!("sweep {inputs} servers=10..200:2 --condition")).exits(0).json();
    for point in swept["points"].as_array().unwrap() {
        let servers = point["inputs"]["servers"].as_str().unwrap();
        let alone = exactq(&format!("certify {inputs} servers={servers}")).exits(0).json();
        for key in ["value", "condition", "forms"] {
            assert_eq!(point["outputs"]["blocking"][key], alone["outputs"]["blocking"][key]);
        }
    }
    assert_eq!(
        swept["points"][1]["outputs"]["blocking"]["forms"]["literal"]["verdict"],
        "overflow"
    );
}

#[test]
fn a_point_outside_the_domain_is_marked_and_the_sweep_goes_on() {
    let swept = exactq("sweep erlang-c servers=1..3 load=2 --format json").exits(0).json();
    assert_eq!(swept["points"][1]["status"], "out-of-domain");
    // C(3, 2) = 4/9
    assert_eq!(swept["points"][2]["outputs"]["wait_probability"]["value"], "0.44444444444444444");
}

#[test]
fn a_point_over_a_limit_is_undecided() {
    let run = exactq("sweep erlang-b servers=10..1000:2 load=5 --max-steps 100").exits(3);
    assert!(run.stdout.contains("--max-steps") && run.stdout.ends_with("2 points, 1 undecided\n"));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    for format in ["text", "csv", "json"] {
        let run =
            |threads| exactq(&format!("{GRID} --format {format} --threads {threads}")).exits(0);
        assert_eq!(run(1).stdout, run(5).stdout);
    }
}

#[test]
fn shards_put_together_equal_the_whole() {
    let folder = tempfile::tempdir().unwrap();
    let run = |rest: &str| exactq_in(folder.path(), &format!("{GRID} {rest}"));
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let whole = run("--format csv --report whole.html").exits(0).stdout;
    let mut joined = whole.lines().next().unwrap().to_owned() + "\n";
    for shard in 1..=3 {
        run(&format!("--errors --condition --shard {shard}/3 -o {shard}.csv")).exits(0);
        joined += read(&format!("{shard}.csv")).split_once('\n').unwrap().1;
    }
    assert_eq!(joined, whole);
    let merged = run("--from 3.csv 1.csv 2.csv --format csv --report merged.html").exits(0);
    assert_eq!((merged.stdout, read("merged.html")), (whole, read("whole.html")));
}

#[test]
fn saved_rows_must_be_complete_and_of_this_sweep() {
    let folder = tempfile::tempdir().unwrap();
    let grid = "sweep erlang-b servers=1..4 load=3";
    let script = format!(
        "for i in 1 2; do exactq {grid} --errors --shard $i/2 -o $i.csv; done; cat 1.csv 2.csv > all.csv
         sed '$d' 2.csv > cut.csv; sed 4,5d all.csv > gap.csv; sed s/0.75000000000000000/7.5E-01/ all.csv > respelt.csv"
    );
    shell(folder.path(), &script).exits(0);
    exactq_in(folder.path(), &format!("{grid} --from all.csv")).exits(0);
    let faults = [
        ("1.csv", "no file starts at the point servers=3"),
        ("all.csv 2.csv", "2.csv repeats other rows"),
        ("1.csv cut.csv", "cut.csv, line 4: computing this point gives other results"),
        ("gap.csv", "expected servers=2 load=3"),
        ("all.csv --scalar f32", "computing this point gives other results"),
        ("respelt.csv", "line 2: `7.5E-01` is not a number as a sweep writes it"),
    ];
    for (files, message) in faults {
        let run = exactq_in(folder.path(), &format!("{grid} --from {files}")).exits(2);
        assert!(run.stderr.contains(message), "{files}: {}", run.stderr);
    }
}

#[test]
fn a_closed_pipe_ends_a_long_sweep() {
    let script = "exactq sweep erlang-b servers=3 load=1..2:1e8 --format csv | head -n 2";
    let run = shell(crate::support::root(), script).exits(0);
    assert!(run.stdout.contains("\n1,3,blocking,0.062500000000000000,"));
    assert_eq!(run.stderr, "");
}

#[test]
fn bad_input_is_named() {
    let faults = [
        ("servers=3 load=1", "a sweep needs a range"),
        ("servers=3 load=1..2", "needs a count"),
        ("servers=1..3 load=-1", "no point of the grid is in the domain"),
        ("servers=1..3 load=1 --output blocking.7", "no point of the grid has a value"),
        ("servers=1..3 load=1 --shard 0/2", "shards count from 1"),
        ("servers=1..3 load=1 --report map.png", "must end in .html or .svg"),
    ];
    for (arguments, message) in faults {
        let run = exactq(&format!("sweep erlang-b {arguments}")).exits(2);
        assert!(run.stderr.contains(message), "{arguments}: {}", run.stderr);
    }
}
