//! The orchestrator's modules import only from the rows above theirs in `docs/architecture.md`.

use std::collections::BTreeSet;
use std::path::Path;

use crate::imports::Imports;
use crate::sources;

/// The modules in each row of the table whose first heading is "Module".
fn rows(page: &str) -> Vec<Vec<&str>> {
    let table = page.lines().skip_while(|it| !it.starts_with("| Module"));
    let first_cells = table.skip(2).map_while(|line| line.split('|').nth(1));
    (first_cells.map(|cell| cell.split('`').skip(1).step_by(2).collect())).collect()
}

fn violations(imports: &Imports, folder: &str, rows: &[Vec<&str>]) -> BTreeSet<String> {
    let module_of = |file: &Path| {
        let top = file.strip_prefix(folder).unwrap().iter().next().unwrap();
        top.to_str().unwrap().trim_end_matches(".rs").to_owned()
    };
    let row_of = |module: &str| rows.iter().position(|row| row.contains(&module));
    let mut found = BTreeSet::new();
    for (file, sources) in imports {
        let module = module_of(file);
        let Some(row) = row_of(&module) else {
            found.extend((module != "lib").then(|| format!("{module} is not in the table")));
            continue;
        };
        for (source, item) in sources {
            let source = module_of(source);
            if source != module && row_of(&source).is_none_or(|it| it >= row) {
                found.insert(format!("{} uses {item} of {source}", file.display()));
            }
        }
    }
    found
}

#[test]
fn the_orchestrator_imports_only_from_the_rows_above() {
    let page = sources::read("docs/architecture.md".as_ref()).unwrap();
    let imports = sources::on_disk("orchestrator/src/lib.rs".as_ref());
    let found = violations(&imports, "orchestrator/src", &rows(&page));
    assert!(found.is_empty(), "against architecture.md: {found:#?}");
}

#[test]
fn an_import_from_below_or_beside_is_found_and_so_is_an_unlisted_module() {
    let imports = sources::in_memory(&[
        ("lib.rs", "mod a; mod b;"),
        ("a.rs", "pub struct A;"),
        ("b.rs", "use crate::a::A;"),
    ]);
    let against = |table: &str| {
        let page = format!("Text\n\n| Module | Job |\n|---|---|\n{table}\n\n| `b` |");
        Vec::from_iter(violations(&imports, "", &rows(&page)))
    };
    assert_eq!(against("| `a` | For `b` |\n| `b` | |"), [""; 0]);
    assert_eq!(
        against("| `b` | |\n| `a` | |"),
        ["b.rs uses crate::a::A of a"]
    );
    assert_eq!(against("| `a`, `b` | |"), ["b.rs uses crate::a::A of a"]);
    assert_eq!(against("| `a` | |"), ["b is not in the table"]);
}
