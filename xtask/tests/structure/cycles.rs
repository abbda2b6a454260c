//! No file imports from a file that imports from it, however long the way round.

use std::collections::{BTreeSet, VecDeque};
use std::path::Path;

use crate::imports::Imports;
use crate::sources;

/// The shortest cycle through each file that is on one, each described once.
fn cycles(imports: &Imports) -> Vec<String> {
    let mut cycles = BTreeSet::new();
    for mut cycle in (imports.keys()).filter_map(|file| shortest_cycle(imports, file)) {
        let first = (0..cycle.len()).min_by_key(|&index| cycle[index]).unwrap();
        cycle.rotate_left(first);
        let steps = (cycle.iter().zip(cycle.iter().cycle().skip(1))).map(|(&from, &to)| {
            let item = &imports[from][to];
            format!("{} uses {item} of {}\n", from.display(), to.display())
        });
        cycles.insert(steps.collect::<Vec<_>>().concat());
    }
    cycles.into_iter().collect()
}

fn shortest_cycle<'a>(imports: &'a Imports, start: &'a Path) -> Option<Vec<&'a Path>> {
    let mut seen = BTreeSet::new();
    let mut chains = VecDeque::from([vec![start]]);
    while let Some(chain) = chains.pop_front() {
        for next in imports[*chain.last()?].keys() {
            if next == start {
                return Some(chain);
            }
            if seen.insert(next) {
                chains.push_back([&chain[..], &[next]].concat());
            }
        }
    }
    None
}

#[test]
fn no_crate_has_a_cycle_between_files() {
    let roots = sources::crate_roots();
    assert!(roots.contains(&"orchestrator/src/lib.rs".into()));
    assert!(roots.contains(&"firmware/matrix/src/bin/matrix/main.rs".into()));
    let found: Vec<_> = (roots.iter())
        .flat_map(|root| cycles(&sources::on_disk(root)))
        .collect();
    assert!(found.is_empty(), "import cycles:\n\n{}", found.join("\n"));
}

/// The cycles of a crate in which `a.rs` uses `b.rs`, and `b.rs` holds `code`.
fn cycles_with(code: &str) -> Vec<String> {
    cycles(&sources::in_memory(&[
        ("lib.rs", "mod a; mod b; pub use a::{A, A as Renamed};"),
        ("a.rs", "pub struct A(crate::b::B);"),
        ("b.rs", &format!("pub struct B; {code}")),
    ]))
}

#[test]
fn a_cycle_is_found_however_the_import_is_written() {
    assert_eq!(
        cycles_with("use crate::a::A;"),
        ["a.rs uses crate::b::B of b.rs\nb.rs uses crate::a::A of a.rs\n"]
    );
    for code in [
        "use super::Renamed;",
        "use super::*; fn f(_: A) {}",
        "use crate::a::{self}; fn f() { a::A::new(); }",
        "fn f() { use crate::A; }",
        "fn f() { println!(\"{}\", crate::A::NAME); }",
        "pub use crate::A; impl A {}",
        "mod inner { use super::super::A; }",
    ] {
        assert_eq!(cycles_with(code).len(), 1, "{code}");
    }
}

#[test]
fn re_exports_tests_and_old_names_make_no_cycle() {
    for code in [
        "pub use crate::a::A;",
        "#[cfg(test)] mod tests { use crate::A; }",
        "#[cfg(test)] use crate::A;",
        "mod compat { use crate::A; }",
        "use super::*; use other::A; fn f(_: A) {}",
    ] {
        assert_eq!(cycles_with(code), [""; 0], "{code}");
    }
}

#[test]
fn a_cycle_may_pass_through_a_parent_and_several_files() {
    let found = cycles(&sources::in_memory(&[
        ("lib.rs", "mod a;"),
        ("a/mod.rs", "mod b; mod c; struct A; fn f() { b::b() }"),
        ("a/b.rs", "pub fn b() { super::c::c() }"),
        ("a/c.rs", "use super::A; pub fn c() {}"),
    ]));
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].lines().count(), 3);
}
