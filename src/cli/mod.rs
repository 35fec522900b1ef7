//! The command: subcommands, flags, Slurm and the pages. Only `main.rs` uses it.

mod builtin;
mod commands;
mod flags;
mod open;
mod review;
mod server;
mod shards;
mod slurm;
mod terminal;

use std::process::ExitCode;

use crate::base::Failure;

/// Runs the subcommand that the program's arguments name.
pub fn main() -> ExitCode {
    let (text, code) = match commands::dispatch() {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Refused(text)) => (text, 1),
        Err(Failure::WrongCall(text)) => (text, 2),
    };
    terminal::tell(text.trim_end());
    ExitCode::from(code)
}
