//! Tables as people save them.

use super::{check, each};
use crate::support::{Run, exactq};

const CLEAN: &str = "servers,load,blocking\n10,5,0.01838\n5,0.5,1.580e-4\n";

/// The inputs, the output and the verdict of each cell.
fn judged(run: &Run) -> Vec<String> {
    let summary = |cell: &serde_json::Value| {
        ["inputs", "output", "value", "verdict"].map(|key| cell[key].to_string()).join(" ")
    };
    run.json()["cells"].as_array().unwrap().iter().map(summary).collect()
}

#[test]
fn a_table_saved_in_any_way_gives_the_same_cells() {
    let clean = check(CLEAN, "erlang-b").exits(0);
    assert_eq!(each(&clean, "verdict"), ["rounded", "rounded"]);
    let utf16 = format!("\u{feff}{}", CLEAN.replace(',', "\t").replace('\n', "\r\n"));
    let utf16: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [&[u8]; 12] = [
        &utf16,
        b"Tr\xe1fico\r\n\r\nc;A (Erl);B\r\n10;5;0,01838\r\n;;\r\n5;0,5;1,580\xd710\x964\r\n",
        "SERVERS , Load , Blocking probability\n10 , 5 , 1.838%\n5 , 1/2 , 1.580×10−4".as_bytes(),
        b"B [%],a,c,remark\n1.838,5,10,\"x, y\"\n1.580E-02,50%,5.0,\n",
        b"servers,load,blocking\n,erlang,%\n10,5,1.838\n5,0.5,0.01580\nSource: a book\n",
        b"# servers load blocking\n10 5   0.01838\n5  0.5 1.580e-4\n",
        b"| c | a | B |\n|--|--|---|\n| 10 | 5 | 0.01838 |\n| 5 | .5 | 1.580e-4 |\n",
        b"servers,load,output,value\n10,5,blocking,0.01838\n5,0.5,blocking,1.580e-4\n",
        b"servers\\load,5,0.5\n10,0.01838,-\n5,,1.580e-4\n",
        b",servers\\load,5,0.5\n,10,0.01838,-\n,5,,1.580e-4\n",
        b",load\nservers,5,0.5\n10,0.01838\n5,,1.580e-4\n",
        b"servers,B (a=5),a=0.5\n10,0.01838,\nservers,B (a=5),a=0.5\n5,,1.580e-4\n",
    ];
    for file in files {
        let run = check(file, "erlang-b");
        assert_eq!(run.code, 0, "{}\n{run:?}", String::from_utf8_lossy(file));
        assert_eq!(judged(&run), judged(&clean), "{}", String::from_utf8_lossy(file));
    }
    let with_flags = [
        (
            "N,x,y\n10,5000,1.838\n5,500,0.01580",
            "--column N=servers --column x=load*1000 --column 3=B%",
        ),
        ("10,5,0.01838\n5,0.5,1.580e-4", "--column 1=servers --column 2=load --column 3=blocking"),
        (",5,0.5\n10,1.838,\n5,,0.01580", "--grid servers,load --percent"),
    ];
    for (file, flags) in with_flags {
        let run = check(file, &format!("erlang-b {flags}")).exits(0);
        assert_eq!(judged(&run), judged(&clean), "{file}");
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_line() {
    let cases = [
        ("servers;load;B\n2000;1,234;0", "line 2: `1,234` can be 1234 or 1.234"),
        ("servers,load,B\n10,5,0,01838", "line 2: 4 cells stand under 3 headers"),
        ("servers,load,B\n10,5,0.01838\n,6,0.04314", "line 3: the cell for `servers` is empty"),
        ("servers,load,B\n10,5-6,0.01838", "line 2: `5-6` is not a number"),
        ("c\\a,5,six\n10,0.01838,0.04314", "line 1: `six` is not a number"),
        ("c,a,B (a=6)\n10,5,0.04314", "line 1: both a column and a header give `load`"),
        ("servers,load,B\n10,5,<0.02", "line 2: `<0.02` is not a number"),
        ("servers,load,B\n10,-5,0.01838", "line 2: `load` must be a number ≥ 0"),
        ("servers,load (CCS),B\n10,180,0.01838", "line 1: `CCS` in the header"),
        ("servers,load,B (×10^-3)\n10,5,18.38", "line 1: `×10^-3` in the header"),
        ("servers,load,A,B\n10,5,5,0.01838", "line 1: `load` and `A` both hold `load`"),
        ("load,5\nservers,B\n10,0.01838", "line 1: `load` is set outside the table's columns"),
        ("servers,load,loss\n10,5,0.01838", "line 1: no column is headed by an output"),
        ("servers,load,B\n10,5,-\n5,1,\n", "has no cell to check"),
        ("servers,load,B\n", "has no cell to check"),
        ("\n,,\n", "t.csv is empty"),
    ];
    for (file, message) in cases {
        let run = check(file, "erlang-b").exits(2);
        assert!(run.stderr.contains(message), "{file}\n{}", run.stderr);
    }
    let huge = check("servers,load,B\n10,5,1e999999999999", "erlang-b").exits(3);
    assert!(huge.stderr.contains("--max-exact-bits"), "{}", huge.stderr);
}

#[test]
fn flags_settle_what_the_file_leaves_open() {
    let loads = |run: Run| run.json()["cells"][0]["inputs"]["load"].clone();
    let file = "servers;load;B\n2000;1,234;0";
    assert_eq!(loads(check(file, "erlang-b --decimal comma")), "617/500");
    assert_eq!(loads(check(file, "erlang-b --decimal point")), "1234");
    check("servers,load,B\n10,5,0.01838\n,6,0.04314", "erlang-b --fill-down").exits(0);
}

#[test]
fn units_are_converted_and_lists_are_gathered() {
    // M/M/1/2 at ρ = 1/2 has the probabilities 4/7, 2/7, 1/7, and waits 1/3 of a service time.
    let file = "λ (1/min),K,P(0),P(K),Wq (ms)\n30,2,0.5714,0.1429,333.3";
    let run = check(file, "mmck service_rate=1 servers=1").exits(0);
    assert_eq!(each(&run, "output"), ["empty", "blocking", "mean_wait"]);
    let file = "birth0,birth1,deaths,state,probability\n1,1,2;2,0,0.5714\n1,1,\"2,2\",2,0.1429";
    assert_eq!(
        each(&check(file, "birth-death").exits(0), "output"),
        ["probability.0", "probability.2"]
    );
    let run = check("rate1,B\n500,0.05", "ops-dropping").exits(2);
    assert!(run.stderr.contains("`blocking` has several values here"), "{}", run.stderr);
}

#[test]
fn a_workbook_is_judged_as_it_is_displayed() {
    let run =
        |flags: &str| exactq(&format!("check erlang-b tests/data/tables/erlang-b.xlsx {flags}"));
    let shown = run("--sheet shown --format json").exits(0);
    assert_eq!(each(&shown, "printed"), ["0.0184", "8.89%", "1.01e-7", "0.500", "0.2"]);
    assert_eq!(shown.json()["cells"][1]["inputs"]["load"], "29/4");
    let stored = run("--sheet shown --rtol 1e-9 --format json").exits(1);
    assert_eq!(each(&stored, "verdict"), ["differs", "differs", "differs", "within", "within"]);
    assert_eq!(each(&run("--sheet Faults --format json").exits(1), "verdict"), ["differs"; 2]);
    let refusals = [
        ("", "choose with --sheet from: Shown, Faults, Date, Uncomputed\n"),
        ("--sheet Date", "cell B2: `(a date or time)` is not a number"),
        ("--sheet Uncomputed", "cell C3: `(a formula that was saved without its value)`"),
    ];
    for (flags, message) in refusals {
        let refused = run(flags).exits(2);
        assert!(refused.stderr.contains(message), "{}", refused.stderr);
    }
    assert!(run("--sheet Shown --max-file-size 10000").exits(3).stderr.contains("unpacked"));
}

#[test]
fn a_tolerance_replaces_the_digits() {
    // B(2, 1) = 1/5. The doubles next above 0.2 are 1.4 and 2.4 ulps from it.
    let file = "servers,load,B\n2,1,0.20000000000000004\n2,1,0.20000000000000007\n2,1,nan\n500,1,0";
    let verdicts =
        |flags: &str| each(&check(file, &format!("erlang-b {flags}")).exits(1), "verdict");
    assert_eq!(verdicts("--max-ulps 2"), ["within", "differs", "differs", "within"]);
    assert_eq!(verdicts("--rtol 1e-15"), ["within", "within", "differs", "within"]);
    assert_eq!(verdicts(""), ["differs", "differs", "differs", "rounded"]);
    check("servers,load,B\n500,1,1e-900", "erlang-b --rtol 1e-9").exits(1);
}

#[test]
fn junit_has_a_test_for_each_cell_and_csv_holds_no_formula() {
    let folder = tempfile::tempdir().unwrap();
    let table = "servers,load,<&>\n10,5,0.01838\n10,5,+1.9%\n";
    std::fs::write(folder.path().join("t.csv"), table).unwrap();
    let line = "check erlang-b t.csv --column 3=blocking --junit j.xml --format csv";
    let run = crate::support::exactq_in(folder.path(), line).exits(1);
    assert!(run.stdout.contains(",'+1.9%,"), "{}", run.stdout);
    let script = "import xml.etree.ElementTree as x\n\
                  print([(t.get('name'), len(t)) for t in x.parse('j.xml').iter('testcase')])";
    let mut python = std::process::Command::new("python3");
    let parsed = python.args(["-c", script]).current_dir(folder.path()).output().unwrap().stdout;
    let expected = "[('line 2, column <&>', 0), ('line 3, column <&>', 1)]";
    assert_eq!(String::from_utf8(parsed).unwrap().trim(), expected);
}
