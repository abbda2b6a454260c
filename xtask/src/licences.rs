//! The licence texts of the crates that are linked into the program.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::shell;

/// How the names of licence files begin, in capitals.
const FILE_PREFIXES: [&str; 6] = [
    "COPYING",
    "COPYRIGHT",
    "LICENCE",
    "LICENSE",
    "NOTICE",
    "UNLICENSE",
];
/// Folders of a crate that are not compiled into its library.
const UNLINKED_FOLDERS: [&str; 3] = ["benches", "examples", "tests"];

/// What `cargo metadata` prints.
#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Crate>,
}

#[derive(Deserialize)]
struct Crate {
    name: String,
    version: String,
    /// An SPDX expression.
    license: Option<String>,
    /// Relative to the manifest.
    license_file: Option<PathBuf>,
    manifest_path: PathBuf,
    /// None for the crates of this workspace.
    source: Option<String>,
}

/// One document with the licences of every crate that the program for `target` links.
pub(crate) fn document(target: &str) -> Result<Vec<u8>> {
    compose(&linked_crates(target)?)
}

/// `cargo metadata` knows where each crate is, but it resolves features for the whole workspace and
/// its tests. So `cargo tree` says which of those crates the program really has.
fn linked_crates(target: &str) -> Result<Vec<Crate>> {
    let tree = shell::stdout(
        shell::cargo()
            .args(["tree", "--locked", "--package", "tilesign"])
            .args(["--edges", "normal,no-proc-macro", "--target", target])
            .args(["--prefix", "none", "--color", "never"]),
    )?;
    let linked: BTreeSet<_> = tree
        .lines()
        .filter_map(|line| {
            let mut words = line.split(' ');
            Some((words.next()?, words.next()?.strip_prefix('v')?))
        })
        .collect();

    let metadata = shell::stdout(
        shell::cargo()
            .args(["metadata", "--locked", "--format-version", "1"])
            .args(["--filter-platform", target]),
    )?;
    let mut crates = serde_json::from_str::<Metadata>(&metadata)?.packages;
    crates.retain(|each| linked.contains(&(&each.name, &each.version)));
    ensure!(
        !crates.is_empty() && crates.len() == linked.len(),
        "`cargo tree` and `cargo metadata` disagree about the program's crates"
    );
    crates.retain(|each| each.source.is_some());
    Ok(crates)
}

/// Gives each text once, byte for byte, under a list of the crates that it came from.
fn compose(crates: &[Crate]) -> Result<Vec<u8>> {
    let mut sources_by_text = BTreeMap::<_, Vec<_>>::new();
    for each in crates {
        for (origin, path) in each.licence_files()? {
            let text =
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            let terms = each.license.as_deref().unwrap_or("no SPDX expression");
            let source = format!("{} {} ({terms}): {origin}\n", each.name, each.version);
            sources_by_text.entry(text).or_default().push(source);
        }
    }
    let mut sections: Vec<_> = sources_by_text
        .into_iter()
        .map(|(text, sources)| (sources.concat(), text))
        .collect();
    sections.sort();

    let rule = "=".repeat(80);
    let mut document = b"The licences of the Rust crates that are linked into tilesign.\n\
        Each text follows a list of the crates that it applies to.\n"
        .to_vec();
    for (sources, text) in sections {
        document.extend(format!("\n{rule}\n{sources}{rule}\n\n").bytes());
        document.extend(text);
    }
    Ok(document)
}

impl Crate {
    /// Each file's name for the reader, and its path. Fails if the crate's own licence is missing.
    fn licence_files(&self) -> Result<Vec<(String, PathBuf)>> {
        let folder = self.manifest_path.parent().context("no crate folder")?;
        let mut paths = find_licence_files(folder)?;
        // A file further down may cover only some borrowed code.
        let has_own =
            self.license_file.is_some() || paths.iter().any(|path| path.parent() == Some(folder));
        paths.extend(self.license_file.iter().map(|file| folder.join(file)));

        let mut files = Vec::new();
        for path in paths {
            files.push((path.strip_prefix(folder)?.display().to_string(), path));
        }
        if !has_own {
            // Unlike the MIT or BSD licences, this one names no owner, so any copy of it will do.
            ensure!(
                self.offers_apache(),
                "{} {} has no licence file in {}, so it cannot be packaged",
                self.name,
                self.version,
                folder.display()
            );
            let origin = "the standard Apache-2.0 text, as the crate has no licence file";
            files.push((origin.into(), shell::root().join("LICENSE-APACHE")));
        }
        Ok(files)
    }

    /// Whether the crate may be used under the Apache License 2.0 alone.
    fn offers_apache(&self) -> bool {
        self.license.as_deref().is_some_and(|terms| {
            !terms.contains(" AND ") && terms.split(" OR ").any(|choice| choice == "Apache-2.0")
        })
    }
}

fn find_licence_files(folder: &Path) -> Result<BTreeSet<PathBuf>> {
    let mut found = BTreeSet::new();
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    for entry in entries {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name());
        if entry.file_type()?.is_dir() {
            if !UNLINKED_FOLDERS.iter().any(|unlinked| name == *unlinked) {
                found.extend(find_licence_files(&path)?);
            }
            continue;
        }
        let name = name.to_string_lossy().to_uppercase();
        let is_code = path.extension().is_some_and(|extension| extension == "rs");
        if !is_code && FILE_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
            found.insert(path);
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A crate's name, its SPDX expression, and its files with their texts.
    type TestCrate<'a> = (&'a str, &'a str, &'a [(&'a str, &'a str)]);

    fn document_for(crates: &[TestCrate<'_>]) -> Result<String> {
        let registry = tempfile::tempdir()?;
        let mut written = Vec::new();
        for &(name, license, files) in crates {
            let folder = registry.path().join(name);
            fs::create_dir(&folder)?;
            for (file, text) in files {
                let path = folder.join(file);
                fs::create_dir_all(path.parent().unwrap())?;
                fs::write(path, text)?;
            }
            written.push(Crate {
                name: name.into(),
                version: "1.0.0".into(),
                license: Some(license.into()),
                license_file: None,
                manifest_path: folder.join("Cargo.toml"),
                source: None,
            });
        }
        Ok(String::from_utf8(compose(&written)?)?)
    }

    #[test]
    fn each_text_is_copied_exactly_and_once() {
        let shared = "  Shared terms\r\n\tof two crates \n";
        let files = [
            ("LICENSE-MIT", shared),
            ("src/tables/Notice.txt", "Terms of the tables"),
            ("src/license.rs", "unwanted"),
            ("tests/LICENSE", "unwanted"),
        ];
        let crates = [
            ("one", "MIT", &files[..]),
            ("two", "MIT", &[("COPYING", shared)]),
        ];
        let document = document_for(&crates).unwrap();
        assert_eq!(document.matches(shared).count(), 1);
        assert!(document.contains("one 1.0.0 (MIT): LICENSE-MIT\ntwo 1.0.0 (MIT): COPYING\n"));
        assert!(document.contains("Terms of the tables"));
        assert!(!document.contains("unwanted"));
    }

    #[test]
    fn a_crate_without_a_licence_file_fails_unless_apache_alone_will_do() {
        let borrowed = [("vendor/LICENSE", "Terms of other code")];
        for terms in ["MIT", "ISC AND (MIT OR Apache-2.0 OR Zlib)"] {
            let error = document_for(&[("bare", terms, &borrowed)]).unwrap_err();
            let error = error.to_string();
            assert!(
                error.starts_with("bare 1.0.0 has no licence file"),
                "{error}"
            );
        }
        let document = document_for(&[("bare", "MIT OR Apache-2.0", &[])]).unwrap();
        assert!(document.contains("Version 2.0, January 2004"));
    }

    #[test]
    fn every_crate_of_the_program_has_a_licence_and_others_are_left_out() {
        let document = document(crate::deb::Architecture::BUILDABLE[0].triple()).unwrap();
        let document = String::from_utf8_lossy(&document);
        let lists = |name: &str| document.contains(&format!("\n{name} "));
        for linked in ["rppal", "ring", "u8g2-fonts"] {
            assert!(lists(linked), "{linked}");
        }
        // For tests, for macros, for Windows, and our own.
        for unlinked in ["proptest", "syn", "windows-sys", "tilesign-protocol"] {
            assert!(!lists(unlinked), "{unlinked}");
        }
    }
}
