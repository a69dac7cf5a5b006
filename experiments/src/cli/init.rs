//! `fewtypes init`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use crate::console::say;
use crate::sweep::STARTER_FILE;

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to write, which must not exist
    #[arg(value_name = "CONFIG", default_value = STARTER_FILE)]
    path: PathBuf,
}

pub fn run(Arguments { path }: &Arguments) -> Result<()> {
    let path = if path.is_dir() { path.join(STARTER_FILE) } else { path.clone() };
    let name = path.display();
    match File::create_new(&path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{name} exists already; give another name")
        }
        file => file
            .and_then(|mut file| file.write_all(include_bytes!("starter.toml")))
            .with_context(|| format!("cannot write {name}"))?,
    }
    say!("wrote {name}; run it with `fewtypes sweep {name}`");
    Ok(())
}
