//! `exactq completions` and `exactq man`

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::{Generator, Shell};

use super::common::Globals;
use super::{Cli, Exit};
use crate::error::Result;
use crate::formats::write::write_error;

/// Write a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  exactq completions bash -o ~/.local/share/bash-completion/completions/exactq"
)]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, globals: &Globals) -> Result<Exit> {
        let mut command = Cli::command().bin_name("exactq");
        command.build();
        globals.output.stream(|out| self.shell.try_generate(&command, out).map_err(write_error))?;
        Ok(Exit::Done)
    }
}

/// Write the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  exactq man | man -l -")]
pub(super) struct Man {}

impl Man {
    pub fn run(self, globals: &Globals) -> Result<Exit> {
        globals.output.stream(|out| page(out).map_err(write_error))?;
        Ok(Exit::Done)
    }
}

/// One page for the whole program, with a section for each command.
fn page(out: &mut dyn Write) -> io::Result<()> {
    let root = Cli::command();
    let whole = clap_mangen::Man::new(root.clone());
    whole.render_title(out)?;
    whole.render_name_section(out)?;
    whole.render_synopsis_section(out)?;
    whole.render_options_section(out)?;
    for command in root.get_subcommands() {
        let name = format!("exactq {}", command.get_name());
        let man = clap_mangen::Man::new(command.clone().bin_name(&name).disable_help_flag(true));
        let mut body = Vec::new();
        man.render_synopsis_section(&mut body)?;
        man.render_description_section(&mut body)?;
        man.render_options_section(&mut body)?;
        man.render_extra_section(&mut body)?;
        writeln!(out, ".SH \"{}\"", name.to_uppercase())?;
        write_under_one_heading(out, &body)?;
    }
    let mut exit_codes = Vec::new();
    whole.render_extra_section(&mut exit_codes)?;
    writeln!(out, ".SH \"EXIT STATUS\"")?;
    write_under_one_heading(out, &exit_codes)
}

/// Copies roff text with its section headings turned into paragraph breaks.
fn write_under_one_heading(out: &mut dyn Write, roff: &[u8]) -> io::Result<()> {
    let text = String::from_utf8_lossy(roff);
    text.lines().try_for_each(|line| {
        writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })
    })
}
