//! Which character a code in a bitmap font stands for.

use encoding_rs::Encoding;

/// The upper half of the IBM PC's code page, which many fonts for small displays follow.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                     └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";

#[derive(Clone, Copy, Debug)]
pub(super) enum FontEncoding {
    /// Also Latin-1, and the fonts of icons, whose codes stand for no letter at all.
    Unicode,
    /// A code is the one or two bytes of its character.
    Bytes(&'static Encoding),
    /// The same, once the top bit of both bytes is set.
    Euc(&'static Encoding),
    Cp437,
    /// Only ASCII can be trusted.
    Unknown,
}

impl FontEncoding {
    /// From an X11 registry and encoding, such as `ISO8859-7`.
    pub(super) fn named(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let (registry, variant) = name.rsplit_once('-').unwrap_or((&name, ""));
        let by_label = |label: &str| {
            // The web's encodings include some that are no use to a font, such as UTF-16.
            let found = Encoding::for_label(label.as_bytes()).filter(|it| it.is_single_byte());
            found.map_or(Self::Unknown, Self::Bytes)
        };
        match (registry.split('.').next().unwrap_or_default(), variant) {
            ("" | "iso10646" | "unicode" | "fontspecific", _)
            | ("iso8859", "1" | "")
            | (_, "fontspecific") => Self::Unicode,
            (_, "cp437" | "437") | ("cp437", _) => Self::Cp437,
            ("jisx0208", _) => Self::Euc(encoding_rs::EUC_JP),
            ("gb2312", _) => Self::Euc(encoding_rs::GBK),
            ("ksc5601" | "ksx1001", _) => Self::Euc(encoding_rs::EUC_KR),
            ("jisx0201", _) => Self::Bytes(encoding_rs::SHIFT_JIS),
            ("big5" | "big5hkscs", _) => Self::Bytes(encoding_rs::BIG5),
            ("gbk", _) => Self::Bytes(encoding_rs::GBK),
            ("tis620", _) => Self::Bytes(encoding_rs::WINDOWS_874),
            ("microsoft" | "ibm", page) => by_label(page),
            _ => by_label(&name),
        }
    }

    pub(super) fn letter(self, code: u32) -> Option<char> {
        let decode = |encoding: &'static Encoding, code: u32| {
            let bytes = u16::try_from(code).ok()?.to_be_bytes();
            let bytes = bytes.strip_prefix(&[0]).unwrap_or(&bytes);
            let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
            text.parse().ok()
        };
        match self {
            Self::Unicode => char::from_u32(code),
            _ if code < 0x80 => char::from_u32(code),
            Self::Bytes(encoding) if code <= 0xFF || !encoding.is_single_byte() => {
                decode(encoding, code)
            }
            Self::Euc(encoding) => decode(encoding, code | 0x8080),
            Self::Cp437 if code <= 0xFF => CP437.chars().nth(usize::try_from(code - 0x80).ok()?),
            // Letters were added to a font of 256 at their Unicode numbers.
            Self::Bytes(_) | Self::Cp437 => char::from_u32(code),
            Self::Unknown => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn legacy_codes_stand_for_the_letters_of_their_standards() {
        for (name, code, letter) in [
            ("ISO8859-1", 0xC4, 'Ä'),
            ("ISO8859-2", 0xA3, 'Ł'),
            ("ISO8859-7", 0xC4, 'Δ'),
            ("ISO8859-15", 0xA4, '€'),
            ("KOI8-R", 0xF6, 'Ж'),
            ("microsoft-cp1251", 0xC6, 'Ж'),
            ("IBM-CP437", 0xFE, '■'),
            ("TIS620.2529-1", 0xA1, 'ก'),
            ("JISX0201.1976-0", 0xB1, 'ｱ'),
            ("JISX0208.1983-0", 0x2422, 'あ'),
            ("GB2312.1980-0", 0x3021, '啊'),
            ("KSC5601.1987-0", 0x3021, '가'),
            ("Big5-0", 0xA440, '一'),
            ("Misc-FontSpecific", 0xC4, 'Ä'),
        ] {
            assert_eq!(
                FontEncoding::named(name).letter(code),
                Some(letter),
                "{name}"
            );
        }
    }
}
