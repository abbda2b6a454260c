//! Links within the repository. Those to other sites are not followed.

use std::fs;
use std::path::Path;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::files::{entries, find, has_extension, repository};

#[derive(Default)]
struct Page {
    links: Vec<String>,
    anchors: Vec<String>,
}

impl Page {
    fn read(path: &Path) -> Self {
        let source = fs::read_to_string(path).unwrap();
        let mut page = Self::default();
        let mut text = String::new();
        for event in Parser::new_ext(&source, Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::Text(part) | Event::Code(part) => text.push_str(&part),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                _ => {}
            }
        }
        page
    }
}

/// The anchor that GitHub gives to a heading.
fn anchor(heading: &str) -> String {
    let mut anchor = heading.to_lowercase().replace(' ', "-");
    anchor.retain(|c| c.is_alphanumeric() || c == '-' || c == '_');
    anchor
}

fn is_dead(link: &str, page: &Path) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => page.to_owned(),
        _ => page.parent().unwrap().join(file),
    };
    let has_anchor = || Page::read(&target).anchors.contains(&anchor.to_owned());
    !(target.exists() && (anchor.is_empty() || has_anchor()))
}

fn dead_links(page: &Path) -> Vec<String> {
    let mut links = Page::read(page).links;
    links.retain(|link| !link.contains("://") && is_dead(link, page));
    links
}

#[test]
fn no_link_in_the_manual_is_dead() {
    let mut pages = find(&repository().join("docs"), "md");
    pages.extend(entries(repository()).filter(|path| has_extension(path, "md")));
    let mut dead = Vec::new();
    for page in pages {
        let links = dead_links(&page).into_iter();
        dead.extend(links.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(dead.is_empty(), "dead links:\n{}", dead.join("\n"));
}

#[test]
fn missing_files_and_headings_are_found() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.md");
    let source = "\
# `[[grid]]`, and more

[a](#grid-and-more) [b](page.md#grid-and-more) [c](https://example.org) `[d](code.md)`

| [e](#grid) | [f](gone.md) | ![g](gone.png) |
|---|---|---|
";
    fs::write(&page, source).unwrap();
    assert_eq!(dead_links(&page), ["#grid", "gone.md", "gone.png"]);
}
