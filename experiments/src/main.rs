//! The `fewtypes` command.

mod cli;
mod console;
mod report;
mod reserved;
mod suggest;
mod sweep;
mod trace;
mod watch;
mod worst;

use std::io::Write;

use clap::Parser;

use cli::{Cli, Exit};
use console::say;

fn main() {
    let cli = Cli::parse();
    let done = console::take_stdout().map_err(Into::into).and_then(|mut out| {
        let exit = cli.run(&mut out)?;
        console::unless_closed(out.flush())?;
        anyhow::Ok(exit)
    });
    let exit = done.unwrap_or_else(|error| {
        if error.downcast_ref().is_some_and(console::is_closed_pipe) {
            return Exit::Done;
        }
        say!("error: {error:#}");
        Exit::BadInput
    });
    watch::leave(exit as i32)
}
