//! The frozen program can fail: a small one is compiled against a library that is then changed.

#![expect(clippy::unwrap_used, reason = "a test's helper fails by panicking")]

use std::process::Command;
use std::{env, fs};

const CHECKS: &str = include_str!("../../src/checks.rs");

const LIBRARY: &str = "
    pub const KEY: u8 = 7;
    pub const fn double(it: u8) -> u16 { it as u16 * 2 }
    #[derive(Clone)] pub struct Closed { pub a: u8, pub b: Box<u8> }
    #[non_exhaustive] pub struct Open { pub c: u8 }
    pub enum Shape { Dot, Bar(u8), Block { side: u8 } }
    pub enum Level { Low, High }
    #[non_exhaustive] pub enum Growing { First }
    pub trait Port { fn read(&self) -> u8; }
";

const PROGRAM: &str = "
    #[macro_use] mod checks;
    use library::*;
    constant! { KEY: u8 = 7 }
    const_fn! { double: fn(u8) -> u16 }
    closed_struct! { Closed { a: u8, b: Box<u8> } }
    implements! { Closed: Clone }
    open_struct! { Open { c: u8 } }
    implements! { Open: checks::AutoTraits }
    closed_enum! { Shape { Dot, Bar(u8), Block { side: u8 } } }
    closed_enum! { Level { Low = 0, High = 1 } }
    open_enum! { Growing { First } }
    struct OutsidePort;
    impl Port for OutsidePort { fn read(&self) -> u8 { checks::any() } }
    implements! { dyn Port: Port }
";

/// The compiler's errors in the program, once `old` in the library has become `new`.
fn errors_after(old: &str, new: &str) -> Option<String> {
    assert_eq!(LIBRARY.matches(old).count(), 1, "{old}");
    let folder = tempfile::tempdir().unwrap();
    let compile = |file: &str, text: &str, arguments: &[&str]| {
        fs::write(folder.path().join(file), text).unwrap();
        let output = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
            .args([
                file,
                "--edition=2024",
                "--crate-type=lib",
                "--emit=metadata",
            ])
            .args(["-Awarnings", "-L."])
            .args(arguments)
            .current_dir(&folder)
            .output()
            .unwrap();
        (!output.status.success()).then(|| String::from_utf8(output.stderr).unwrap())
    };
    fs::write(folder.path().join("checks.rs"), CHECKS).unwrap();
    assert_eq!(compile("library.rs", &LIBRARY.replace(old, new), &[]), None);
    compile("program.rs", PROGRAM, &["--extern=library"])
}

#[test]
fn a_library_may_grow() {
    for (old, new) in [
        ("pub c: u8", "pub c: u8, pub d: u8"),
        ("First", "First, Second"),
        ("-> u8;", "-> u8; fn flush(&self) {}"),
        ("pub enum Level {", "pub use New as Level; pub enum New {"),
        (
            "pub struct Closed {",
            "pub struct New { pub a: u8, pub b: Box<u8> } pub type Closed = New; struct Rest {",
        ),
    ] {
        assert_eq!(errors_after(old, new), None, "{new}");
    }
}

#[test]
fn each_kind_of_break_is_an_error() {
    for (old, new, error) in [
        ("pub const KEY", "const KEY", "KEY"),
        ("= 7", "= 8", "E0080"),
        ("it: u8", "it: u16", "E0308"),
        ("const fn", "fn", "E0015"),
        ("pub a: u8", "pub a: u8, pub more: u8", "E0063"),
        ("Box<u8>", "std::rc::Rc<u8>", "E0308"),
        ("#[derive(Clone)]", "", "E0277"),
        (
            "#[derive(Clone)]",
            "#[derive(Clone)] #[non_exhaustive]",
            "E0639",
        ),
        ("pub c: u8", "c: u8", "E0616"),
        ("pub c: u8", "pub c: u8, d: std::rc::Rc<u8>", "E0277"),
        ("Dot,", "Dot, Ring,", "E0004"),
        ("Bar(u8)", "Bar(u16)", "E0308"),
        ("side: u8", "side: u16", "E0308"),
        ("side: u8", "side: u8, top: u8", "E0063"),
        ("Low, High", "High, Low", "E0080"),
        (
            "pub enum Level {",
            "pub type Level = New; pub enum New {",
            "E0432",
        ),
        ("First", "Second", "E0432"),
        ("-> u8;", "-> u8; fn flush(&self);", "E0046"),
        ("-> u8;", "-> u8; fn send<T>(&self, _: T) {}", "E0038"),
    ] {
        let errors = errors_after(old, new).unwrap_or_default();
        assert!(errors.contains(error), "{old} became {new}: {errors}");
    }
}
