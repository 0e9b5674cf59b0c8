//! Every cell, erratum and claim of a paper, as text.

use super::percent;
use crate::audit::published::{Claim, Erratum, PaperAudit, PublishedCell, TableAudit, TableKind};
use crate::report::parts::input_columns;
use crate::report::table::{Table, row};

pub(super) fn paper(paper: &PaperAudit) -> String {
    let mut text = format!("{}: {}\n{}\n\n", paper.name, paper.title, paper.source);
    text.extend(paper.tables.iter().map(table));
    if !paper.errata.is_empty() {
        text += &format!("Errata\n{}\n", paper.errata.iter().map(erratum).collect::<String>());
    }
    if !paper.claims.is_empty() {
        text += "Claims (the values are ours, not published)\n";
        text += &format!("{}\n", paper.claims.iter().map(claim).collect::<String>());
    }
    text
}

fn table(table: &TableAudit) -> String {
    let Some(first) = table.cells.first() else { return String::new() };
    let (names, settings) = input_columns(&first.point);
    let inputs: Vec<_> = table.cells.iter().map(|cell| input_columns(&cell.point).1).collect();
    let varies = |&column: &usize| inputs.iter().any(|values| values[column] != settings[column]);
    let (varying, fixed): (Vec<_>, Vec<_>) = (0..names.len()).partition(varies);
    let pick = |values: &[String]| {
        varying.iter().map(|&column| values[column].clone()).collect::<Vec<_>>()
    };

    let (origin, columns) = match table.kind {
        TableKind::Analysis => ("", row!["with errata", "verdict", "erratum"]),
        TableKind::Simulation => {
            ("; simulation output, which no formula reproduces", row!["deviation"])
        }
        TableKind::Fit => (
            "; no reading of the paper gives it, and the fit is ours",
            row!["fit", "deviation", "verdict"],
        ),
    };
    let mut cells =
        Table::new([pick(&names), row!["output", "printed", "value", "verdict"], columns].concat());
    cells.extend(table.cells.iter().zip(&inputs).map(|(cell, inputs)| {
        [
            pick(inputs),
            row![cell.output, cell.printed, cell.value, cell.verdict],
            rest_of_row(cell, table.kind),
        ]
        .concat()
    }));
    let unit = if table.unit.is_empty() { String::new() } else { format!(", in {}", table.unit) };
    let fixed: Vec<_> =
        fixed.iter().map(|&column| format!("{}={}", names[column], settings[column])).collect();
    let model = &first.point.model().spec().name;
    format!(
        "Table {}: {}{unit}{origin}\n  {model} {}\n{}\n",
        table.name,
        table.about,
        fixed.join(" "),
        cells.text("  ")
    )
}

fn rest_of_row(cell: &PublishedCell, kind: TableKind) -> Vec<String> {
    let erratum = cell.erratum.as_deref().unwrap_or_default();
    match (&cell.with_errata, kind) {
        (None, _) => row![percent(cell.deviation, 2)],
        (Some(fit), TableKind::Fit) => row![fit.value, percent(fit.deviation, 2), fit.verdict],
        (Some(with_errata), _) if with_errata.value == cell.value => row!["", "", erratum],
        (Some(with_errata), _) => row![with_errata.value, with_errata.verdict, erratum],
    }
}

fn erratum(erratum: &Erratum) -> String {
    let standing = match (erratum.is_confirmed, erratum.cells) {
        (false, _) => "NOT CONFIRMED".to_owned(),
        (true, 0) => "confirmed".to_owned(),
        (true, 1) => "confirmed on its cell".to_owned(),
        (true, cells) => format!("confirmed on {cells} cells"),
    };
    let mut evidence = Table::default();
    evidence.extend(
        erratum
            .evidence
            .iter()
            .map(|finding| row![finding.found, format!("from {}", finding.command)]),
    );
    format!(
        "  {}, {}: {} [{standing}]\n{}",
        erratum.id,
        erratum.place,
        erratum.text,
        evidence.text("      ")
    )
}

fn claim(claim: &Claim) -> String {
    let mut findings = Table::default();
    findings.extend(claim.findings.iter().map(|finding| {
        row![
            if finding.holds == Some(true) { "holds" } else { "fails" },
            finding.under,
            finding.detail
        ]
    }));
    let which = if claim.findings.len() == 1 { "" } else { "the first " };
    let command =
        claim.findings.first().map(|first| format!("      {which}from {}\n", first.command));
    format!(
        "  {}: {}\n{}{}",
        claim.id,
        claim.statement,
        findings.text("      "),
        command.unwrap_or_default()
    )
}
