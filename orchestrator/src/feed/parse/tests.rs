use std::fmt::Write;

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use serde_json::json;

use super::*;

const RSS: &str = r#"
<?xml version="1.0"?>
<rss version="2.0"><channel><title>News</title>
  <item>
    <media:title>A photo</media:title>
    <title><![CDATA[Fish &amp; chips]]> &#8211; 1 &lt; 2</title>
    <description>&lt;p>Caf&eacute;s &lt;b>re&lt;/b>open&lt;/p>&lt;p>AT&T &amp;hellip;&lt;/p></description>
    <link> https://example.org/1 </link>
    <pubDate>Mon, 10 Jun 2003 04:00:00 -0500</pubDate>
  </item>
  <item><title>Bare</title></item>
</channel></rss>"#;

const SOAP: &str = r#"<s:Envelope xmlns:s="urn:s"><s:Body><board station="LDS">
  <train><due>10:05</due><to via="Selby">Hull</to></train>
  <train><due>10:15</due><to/></train>
  <notice>Mind <b>the</b> gap</notice>
</board></s:Body></s:Envelope>"#;

const PRICES: &str =
    "Prices;;\r\n;;\r\nitem;price;note\r\nKäse;1.234,50;\"a;b\"\r\n\r\nTee;3,5\r\n";

fn read_with(bytes: impl AsRef<[u8]>, syntax: &FeedSyntax) -> Result<Value, FeedError> {
    parse(&Answer::of(bytes.as_ref())?, syntax)
}

fn read(bytes: impl AsRef<[u8]>) -> Value {
    read_with(bytes, &FeedSyntax::default()).unwrap()
}

fn syntax_of(format: FeedFormat) -> FeedSyntax {
    FeedSyntax {
        format: Some(format),
        ..FeedSyntax::default()
    }
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, phrase: &str) {
    let error = read_with(bytes, &FeedSyntax::default()).unwrap_err();
    assert!(error.cause.contains(phrase), "{error}");
}

#[test]
fn the_format_is_found_from_the_content() {
    assert_eq!(read(r#" {"a": [1, 2.5]}"#), json!({"a": [1, 2.5]}));
    assert_eq!(read("[1, 2]"), json!([1, 2]));
    assert_eq!(read("false"), json!(false));
    assert_eq!(read("a,b\n1,2"), json!([{"a": "1", "b": "2"}]));
    for text in [
        "3.50",
        "ON",
        "[closed]",
        "{time}",
        "<3",
        "",
        "Hi, you\nBye, now",
    ] {
        assert_eq!(read(format!("{text}\n")), json!(text));
    }
}

#[test]
fn what_is_cut_short_or_is_not_data_is_refused() {
    assert_refused(r#"{"a": [1, 2"#, "not valid JSON");
    assert_refused("<a><b>1</b>", "ends before");
    assert_refused("<a><b>1</a>", "not valid XML");
    assert_refused("\n<!DOCTYPE html><html></html>", "web page");
    assert_refused(b"PK\x03\x04\0\0", "not text");
    assert!(read_with(" \n", &syntax_of(FeedFormat::Csv)).is_err());
    assert!(read_with(SOAP, &syntax_of(FeedFormat::Rss)).is_err());
}

#[test]
fn xml_becomes_objects_and_repeated_elements_become_lists() {
    let trains = json!([
        {"due": "10:05", "to": {"via": "Selby", "text": "Hull"}},
        {"due": "10:15", "to": ""},
    ]);
    let notice = json!({"b": "the", "text": "Mind the gap"});
    let board = json!({"station": "LDS", "train": trains, "notice": notice});
    assert_eq!(read(SOAP), json!({"Body": {"board": board}}));
}

#[test]
fn select_keeps_a_part_and_lists_makes_a_list_of_one() {
    let mut syntax = FeedSyntax {
        select: ["Body", "board", "train", "1", "due"]
            .map(String::from)
            .into(),
        lists: vec!["due".into()],
        ..FeedSyntax::default()
    };
    assert_eq!(read_with(SOAP, &syntax).unwrap(), json!(["10:15"]));
    syntax.select[1] = "bored".into();
    assert!(
        read_with(SOAP, &syntax)
            .unwrap_err()
            .cause
            .contains("bored")
    );
}

#[test]
fn rss_and_atom_become_the_same_list_of_plain_words() {
    let first = json!({
        "title": "Fish & chips – 1 < 2",
        "summary": "Cafés reopen AT&T …",
        "link": "https://example.org/1",
        "date": "2003-06-10T09:00:00Z",
    });
    let bare = json!({"title": "Bare", "summary": "", "link": "", "date": ""});
    assert_eq!(read(RSS), json!([first, bare]));

    let atom = r#"<feed xmlns="http://www.w3.org/2005/Atom"><entry>
        <title type="html">Fish &amp;amp; &lt;i>chips&lt;/i> – 1 &amp;lt; 2</title>
        <link rel="edit" href="x"/><link href="https://example.org/1"/>
        <updated>2003-06-10T11:00:00+02:00</updated>
        <content type="xhtml"><div>Cafés <b>re</b>open AT&amp;T …</div></content>
    </entry></feed>"#;
    assert_eq!(read(atom), json!([first]));
    let rdf = "<rdf:RDF><channel/><item><title>Bare</title></item></rdf:RDF>";
    assert_eq!(read(rdf), json!([bare]));
}

#[test]
fn csv_is_read_as_spreadsheets_save_it() {
    let expected = json!([
        {"item": "Käse", "price": "1234.50", "note": "a;b"},
        {"item": "Tee", "price": "3.5", "note": ""},
    ]);
    let tabs = "item\tprice\tnote\rKäse\t1,234.50\ta;b\rTee\t3.5\t\r";
    let commas = "sep=,\nitem, price, note\nKäse,\"1.234,50\", \"a;b\"\nTee,\"3,5\",\n\x1A";
    for text in [PRICES, tabs, commas] {
        let utf_16 = text.encode_utf16().flat_map(u16::to_le_bytes);
        for bytes in [
            format!("\u{FEFF}{text}").into_bytes(),
            WINDOWS_1252.encode(text).0.into(),
            [0xFF, 0xFE].into_iter().chain(utf_16).collect(),
        ] {
            let table = read_with(bytes, &syntax_of(FeedFormat::Csv));
            assert_eq!(table.unwrap(), expected, "{text}");
        }
    }
}

#[test]
fn every_column_gets_a_name_and_one_column_is_a_table() {
    let table = |text| read_with(text, &syntax_of(FeedFormat::Csv)).unwrap();
    let row = json!({"column1": "x", "a": "y", "a_3": "z"});
    assert_eq!(table(",a,a\nx,y,z"), json!([row]));
    assert_eq!(
        table("price\n1,5\n2,5"),
        json!([{"price": "1.5"}, {"price": "2.5"}])
    );
    assert_eq!(table("a,b\n"), json!([]));
}

#[test]
fn a_number_that_could_mean_two_things_stays_as_written_unless_the_mark_is_stated() {
    let text = "n;date\n1,234;24.12.2027";
    assert_eq!(read(text), json!([{"n": "1,234", "date": "24.12.2027"}]));
    for (mark, expected) in [(',', "1.234"), ('.', "1234")] {
        let syntax = FeedSyntax {
            decimal: Some(mark),
            ..FeedSyntax::default()
        };
        assert_eq!(read_with(text, &syntax).unwrap()[0]["n"], expected);
    }
}

#[test]
fn an_encoding_is_declared_or_stated_and_another_alphabet_is_not_guessed() {
    let xml = SHIFT_JIS.encode("<?xml version='1.0' encoding='Shift_JIS'?><a>東京</a>");
    assert_eq!(read(xml.0), "東京");
    let russian = WINDOWS_1251.encode("Привет").0;
    assert_refused(&russian, "not UTF-8");
    let syntax = FeedSyntax {
        encoding: Some(WINDOWS_1251),
        ..FeedSyntax::default()
    };
    assert_eq!(read_with(russian, &syntax).unwrap(), "Привет");
}

#[test]
fn declared_entities_are_not_expanded() {
    let xml = r#"<!DOCTYPE a [<!ENTITY b "ha"><!ENTITY c "&b;&b;"><!ENTITY d SYSTEM "notes.txt">]>
        <a>&c;&d;</a>"#;
    assert_eq!(read(xml), "&c;&d;");
}

#[test]
fn each_limit_is_kept() {
    let nested = |open: &str, close: &str, depth| open.repeat(depth) + &close.repeat(depth);
    assert!(read(nested("[", "]", 32)).is_array());
    assert_refused(nested("[", "]", 33), "32 levels");
    assert!(read(nested("<a>", "</a>", 32)).is_object());
    assert_refused(nested("<a>", "</a>", 100_000), "32 levels");
    assert_refused(" ".repeat((2 << 20) + 1), "2 MiB");
    assert_refused("x".repeat(256 << 10), "256 KiB");
    assert_refused(format!("[{}1]", r#"{"":0},"#.repeat(50_000)), "32 MiB");
    assert_refused(format!("<a>{}</a>", "<b/>".repeat(100_000)), "32 MiB");
    // Each row holds a copy of the header.
    assert_refused("h".repeat(99_999) + ",b\n" + &"1,2\n".repeat(400), "32 MiB");
    let wide = (0..1001).fold(String::new(), |mut row, n| {
        let _ = write!(row, "{n},");
        row
    });
    assert_refused(format!("{wide}\n{wide}"), "1000 columns");
}

#[test]
fn damaged_answers_are_read_or_refused() {
    const INSERTS: [&[u8]; 14] = [
        b"<",
        b">",
        b"&",
        b"&#",
        b"\"",
        b";",
        b",",
        b"\n",
        b"[",
        b"\\",
        b"\xC3",
        b"\xC3\xA9",
        b"sep=",
        b"</",
    ];
    let samples = [RSS, SOAP, PRICES, r#"{"a": [1, {"b": "\u00e9"}]}"#];
    let formats = [None, Some(FeedFormat::Csv), Some(FeedFormat::Rss)];
    let (mut rng, mut readings) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let mut bytes = rng.choice(samples).unwrap().as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..bytes.len());
            let end = bytes.len().min(start + rng.usize(..6));
            bytes.splice(start..end, rng.choice(INSERTS).unwrap().iter().copied());
        }
        let syntax = rng.choice(formats).unwrap().map(syntax_of);
        readings += usize::from(read_with(bytes, &syntax.unwrap_or_default()).is_ok());
    }
    assert!((200..1800).contains(&readings), "{readings}");
}
