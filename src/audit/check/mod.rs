//! Judging other people's tables and programs.
//!
//! A table goes from text cells (`sheet`) through the meaning of its columns (`header`, `layout`)
//! to claims about the model (`claims`), which are judged (`judge`) and explained (`diagnose`).

mod cells;
mod claims;
mod columns;
mod diagnose;
mod explanation;
mod grid;
mod header;
mod hypothesis;
mod judge;
mod layout;
mod number;
mod program;
mod setup;
mod sheet;
mod slips;
mod spelling;
mod table;
mod units;

pub(crate) use cells::is_spreadsheet_error;
pub use explanation::{Explanation, Finding};
pub use layout::ColumnRule;
pub use number::DecimalMark;
pub(crate) use number::{Notation, is_number};
pub use program::{
    Breakdown, Ending, FailingRegion, Failure, MinimalFailure, Program, ProgramCell, ProgramCheck,
    ProgramOptions, Reply, check_program,
};
pub(crate) use setup::whole_list;
pub use sheet::Sheet;
pub(crate) use sheet::{Entry, Row};
pub use table::{CheckedCell, TableCheck, TableOptions, check_table};
