//! The audit as JSON and CSV.

use serde_json::{Value, json};

use crate::audit::published::{Audit, Finding, PaperAudit, PublishedCell, TableAudit};
use crate::report::parts::{figure_cell, figure_json, inputs_json, merged};
use crate::report::table::{Table, row};

fn cells(audit: &Audit) -> impl Iterator<Item = (&PaperAudit, &TableAudit, &PublishedCell)> {
    let tables =
        audit.papers.iter().flat_map(|paper| paper.tables.iter().map(move |table| (paper, table)));
    tables.flat_map(|(paper, table)| table.cells.iter().map(move |cell| (paper, table, cell)))
}

fn deviation(share: Option<f64>) -> Option<String> {
    share.map(|share| format!("{share:.3e}"))
}

fn cell_json((paper, table, cell): (&PaperAudit, &TableAudit, &PublishedCell)) -> Value {
    json!({
        "paper": paper.name,
        "table": table.name,
        "model": cell.point.model().spec().name,
        "inputs": inputs_json(&cell.point),
        "output": cell.output.as_str(),
        "unit": table.unit,
        "printed": cell.printed,
        "value": figure_json(&cell.value),
        "status": cell.status.to_string(),
        "verdict": cell.verdict.to_string(),
        "deviation": deviation(cell.deviation),
        "erratum": cell.erratum,
        "with_errata": cell.with_errata.as_ref().map(|with_errata| json!({
            "value": figure_json(&with_errata.value),
            "verdict": with_errata.verdict.to_string(),
            "deviation": deviation(with_errata.deviation),
        })),
        "as_recorded": cell.discrepancy.is_none(),
    })
}

fn finding_json(finding: &Finding) -> Value {
    json!({
        "reading": finding.reading.name(),
        "under": finding.under,
        "command": finding.command,
        "output": finding.output.as_str(),
        "found": finding.found,
        "detail": finding.detail,
        "as_recorded": finding.is_as_recorded(),
    })
}

pub(super) fn json(audit: &Audit) -> Value {
    let (mut claims, mut errata) = (Vec::new(), Vec::new());
    for paper in &audit.papers {
        for claim in &paper.claims {
            claims.extend(claim.findings.iter().map(|finding| {
                let head = json!({
                    "paper": paper.name,
                    "id": claim.id,
                    "claim": claim.statement,
                    "holds": finding.holds,
                    "values": "ours",
                });
                merged([head, finding_json(finding)])
            }));
        }
        errata.extend(paper.errata.iter().map(|erratum| {
            json!({
                "paper": paper.name,
                "id": erratum.id,
                "place": erratum.place,
                "text": erratum.text,
                "cells": erratum.cells,
                "evidence": erratum.evidence.iter().map(finding_json).collect::<Value>(),
                "confirmed": erratum.is_confirmed,
            })
        }));
    }
    let cells: Value = cells(audit).map(cell_json).collect();
    json!({ "passed": audit.is_as_recorded(), "cells": cells, "claims": claims, "errata": errata })
}

/// One row for each cell, then one for each finding on a claim.
pub(super) fn csv(audit: &Audit) -> String {
    let header = "paper,table,inputs,output,unit,printed,value,verdict,deviation,\
                  value_with_errata,verdict_with_errata,erratum,as_recorded";
    let mut rows = Table::new(header.split(','));
    rows.extend(cells(audit).map(|(paper, table, cell)| {
        let with_errata = cell
            .with_errata
            .as_ref()
            .map_or(row!["", ""], |with| row![figure_cell(&with.value), with.verdict]);
        let place = row![paper.name, table.name, cell.point, cell.output, table.unit, cell.printed];
        let judged = row![
            figure_cell(&cell.value),
            cell.verdict,
            deviation(cell.deviation).unwrap_or_default()
        ];
        let record = row![cell.erratum.as_deref().unwrap_or_default(), cell.discrepancy.is_none()];
        [place, judged, with_errata, record].concat()
    }));
    for paper in &audit.papers {
        for claim in &paper.claims {
            rows.extend(claim.findings.iter().map(|f| {
                let verdict = if f.holds == Some(true) { "holds" } else { "fails" };
                row![
                    paper.name,
                    claim.id,
                    f.command,
                    f.output,
                    "",
                    claim.statement,
                    f.detail,
                    verdict,
                    "",
                    "",
                    "",
                    "",
                    f.is_as_recorded()
                ]
            }));
        }
    }
    rows.csv()
}
