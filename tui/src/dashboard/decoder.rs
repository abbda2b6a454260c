//! Turns a terminal's bytes into keys.
//!
//! crossterm's reader is not used because it spins for ever on a terminal that has hung up, and a
//! sign outlives its terminal by months.

const ESCAPE: u8 = 0x1B;
/// No key's sequence is longer, so what is longer is dropped and not kept waiting.
const MAX_SEQUENCE_BYTES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Char(char),
    /// A lower-case letter with Ctrl held.
    Ctrl(char),
    /// Text from the clipboard, which must not be taken for commands.
    Pasted(char),
    Enter,
    Escape,
    Tab,
    Backspace,
    Delete,
    Left,
    Right,
    Up,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
}

#[derive(Debug, Default)]
pub(super) struct KeyDecoder {
    /// The start of a character or sequence whose end has not come yet.
    pending: Vec<u8>,
    pasting: bool,
}

impl KeyDecoder {
    /// The keys that one read completes.
    pub(super) fn decode(&mut self, bytes: &[u8]) -> Vec<Key> {
        let mut pending = std::mem::take(&mut self.pending);
        pending.extend(bytes);
        let (mut rest, mut keys) = (pending.as_slice(), Vec::new());
        while let Some((length, key)) = self.first_key(rest) {
            keys.extend(key);
            rest = &rest[length..];
        }
        self.pending = rest.to_vec();
        keys
    }

    /// The length of the first whole sequence, and its key if it is one that we know.
    fn first_key(&mut self, bytes: &[u8]) -> Option<(usize, Option<Key>)> {
        match bytes {
            [] => None,
            [ESCAPE] if self.pasting => None,
            [ESCAPE, b'[' | b'O', body @ ..] => {
                let Some(last) = body.iter().position(|byte| !(0x20..0x40).contains(byte)) else {
                    return (bytes.len() > MAX_SEQUENCE_BYTES).then_some((bytes.len(), None));
                };
                Some((last + 3, self.sequence(&body[..=last])))
            }
            _ => {
                let head = &bytes[..bytes.len().min(4)];
                let chunk = head.utf8_chunks().next()?;
                if let Some(character) = chunk.valid().chars().next() {
                    return Some((character.len_utf8(), self.character(character)));
                }
                let invalid = str::from_utf8(head).err()?.error_len()?;
                Some((invalid, None))
            }
        }
    }

    fn sequence(&mut self, body: &[u8]) -> Option<Key> {
        let key = match body {
            b"200~" | b"201~" => {
                self.pasting = body == b"200~";
                return None;
            }
            _ if self.pasting => return None,
            [.., b'A'] => Key::Up,
            [.., b'B'] => Key::Down,
            [.., b'C'] => Key::Right,
            [.., b'D'] => Key::Left,
            [.., b'H'] | b"1~" | b"7~" => Key::Home,
            [.., b'F'] | b"4~" | b"8~" => Key::End,
            b"M" => Key::Enter,
            b"3~" => Key::Delete,
            b"5~" => Key::PageUp,
            b"6~" => Key::PageDown,
            _ => return None,
        };
        Some(key)
    }

    fn character(&self, character: char) -> Option<Key> {
        let key = match character {
            '\r' | '\n' | '\t' if self.pasting => Key::Pasted(' '),
            _ if self.pasting && character.is_control() => return None,
            _ if self.pasting => Key::Pasted(character),
            '\r' | '\n' => Key::Enter,
            '\t' => Key::Tab,
            '\x1B' => Key::Escape,
            '\x08' | '\x7F' => Key::Backspace,
            '\x01'..='\x1A' => Key::Ctrl(char::from(u8::try_from(character).ok()? | 0x60)),
            _ if character.is_control() => return None,
            _ => Key::Char(character),
        };
        Some(key)
    }
}

#[cfg(test)]
mod tests {
    use super::Key::*;
    use super::*;

    fn keys(reads: &[&[u8]]) -> Vec<Key> {
        let mut decoder = KeyDecoder::default();
        reads.iter().flat_map(|read| decoder.decode(read)).collect()
    }

    #[test]
    fn arrows_come_in_either_cursor_mode_and_with_modifiers() {
        assert_eq!(
            keys(&[b"\x1b[A\x1bOB\x1b[1;5C\x1b[6~\x1b"]),
            [Up, Down, Right, PageDown, Escape]
        );
    }

    #[test]
    fn a_key_may_be_split_between_reads() {
        assert_eq!(keys(&[b"\xc3", b"\xa9\x1b[", b"D"]), [Char('é'), Left]);
    }

    #[test]
    fn unknown_sequences_and_bad_bytes_are_skipped() {
        assert_eq!(
            keys(&[b"\x1b[15~\xff\0q\x03\r"]),
            [Char('q'), Ctrl('c'), Enter]
        );
    }

    #[test]
    fn pasted_text_is_not_typed_text() {
        assert_eq!(
            keys(&[b"\x1b[200~q\n\x03\x1b", b"[201~q"]),
            [Pasted('q'), Pasted(' '), Char('q')]
        );
    }
}
