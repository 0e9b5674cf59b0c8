//! A Rust test that holds a function to a golden file, with the standard library alone.

fn erlang_b(servers: u32, load: f64) -> f64 {
    (1..=servers).fold(1.0, |blocking, k| load * blocking / (f64::from(k) + load * blocking))
}

#[test]
fn erlang_b_has_the_golden_values() {
    let mut lines = include_str!("erlang-b.csv").lines().filter(|line| !line.starts_with('#'));
    assert_eq!(lines.next(), Some("servers,load,output,value,double,hex,status,why"));
    let rows: Vec<Vec<&str>> = lines.map(|line| line.split(',').collect()).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let (servers, load) = (row[0].parse().unwrap(), row[1].parse().unwrap());
        let expected: f64 = row[4].parse().unwrap();
        // Each step rounds at most four times, and does not magnify an earlier error.
        let limit = 4.0 * f64::from(servers) * (expected.next_up() - expected);
        assert!((erlang_b(servers, load) - expected).abs() <= limit, "{row:?}");
    }
}
