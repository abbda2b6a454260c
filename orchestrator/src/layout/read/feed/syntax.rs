//! The keys that say how a feed's answers are read.

use encoding_rs::Encoding;

use crate::layout::feed::{FeedFormat, FeedSyntax};
use crate::layout::read::document::{TomlTable, TomlValue};

const FORMATS: [(&str, FeedFormat); 6] = [
    ("json", FeedFormat::Json),
    ("xml", FeedFormat::Xml),
    ("rss", FeedFormat::Rss),
    ("atom", FeedFormat::Rss),
    ("csv", FeedFormat::Csv),
    ("text", FeedFormat::Text),
];

pub(super) fn read(table: &mut TomlTable<'_>) -> Option<FeedSyntax> {
    let format = table.read_or("format", None, |value| value.choice(&FORMATS).map(Some));
    let encoding = table.read_or("encoding", None, |value| read_encoding(value).map(Some));
    let select = table.read_or("select", Vec::new(), read_path);
    let lists = table.read_or("lists", Vec::new(), |value| {
        value.list(|name| name.string().map(str::to_owned))
    });
    let separator = table.read_or("separator", None, |value| read_separator(value).map(Some));
    let decimal = table.read_or("decimal", None, |value| {
        value.choice(&[(".", '.'), (",", ',')]).map(Some)
    });
    Some(FeedSyntax {
        format: format?,
        encoding: encoding?,
        select: select?,
        lists: lists?,
        separator: separator?,
        decimal: decimal?,
    })
}

fn read_encoding(value: TomlValue<'_>) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(value.string()?.as_bytes()).or_else(|| {
        let help = "write one such as \"utf-8\", \"windows-1251\" or \"shift_jis\"";
        value.expected("the name of an encoding", help)
    })
}

fn read_path(value: TomlValue<'_>) -> Option<Vec<String>> {
    let path = value.string()?.replace('[', ".").replace(']', "");
    let steps = path.strip_prefix('.').unwrap_or(&path).split('.');
    let steps: Vec<_> = steps.map(str::to_owned).collect();
    if steps.iter().any(String::is_empty) {
        return value.expected("a path", "write one such as \"data.homes[0].prices\"");
    }
    Some(steps)
}

fn read_separator(value: TomlValue<'_>) -> Option<u8> {
    match *value.string()?.as_bytes() {
        [separator] if !b"\"\r\n".contains(&separator) => Some(separator),
        _ => value.expected("one character", r#"write ",", ";", "|" or "\t""#),
    }
}
