//! Judging other people's digits: published tables, programs, golden files and closed forms.

pub mod cell;
pub mod check;
pub mod golden;
pub mod prove;
pub mod published;
