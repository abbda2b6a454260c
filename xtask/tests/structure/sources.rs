//! The crates to examine: those of the workspace, and small ones that a test spells out.

use std::fs;
use std::path::{Path, PathBuf};

use crate::imports::{self, Imports};

const WORKSPACE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// `file` is relative to the workspace, as are all paths here.
pub(crate) fn read(file: &Path) -> Option<String> {
    fs::read_to_string(Path::new(WORKSPACE).join(file)).ok()
}

/// The root file of every library and program.
pub(crate) fn crate_roots() -> Vec<PathBuf> {
    let top = entries("".as_ref());
    let packages = (top.iter().cloned())
        .chain(top.iter().flat_map(|folder| entries(folder)))
        .filter(|folder| read(&folder.join("Cargo.toml")).is_some());
    let folders = packages.flat_map(|it| [entries(&it.join("src/bin")), vec![it.join("src")]]);
    (folders.flatten())
        .flat_map(|folder| [folder.join("lib.rs"), folder.join("main.rs")])
        .filter(|root| read(root).is_some())
        .collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(WORKSPACE).join(folder));
    let names = (entries.into_iter().flatten()).map(|entry| entry.unwrap().file_name());
    names.map(|name| folder.join(name)).collect()
}

pub(crate) fn on_disk(root: &Path) -> Imports {
    imports::of_crate(root, &read)
}

/// Of a crate given as the name and text of each file, with `lib.rs` as its root.
pub(crate) fn in_memory(files: &[(&str, &str)]) -> Imports {
    imports::of_crate("lib.rs".as_ref(), &|wanted| {
        let (_, text) = files.iter().find(|(name, _)| wanted == Path::new(name))?;
        Some((*text).to_owned())
    })
}
