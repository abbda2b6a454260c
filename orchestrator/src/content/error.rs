//! Why content is refused.

/// Why a scene, a cue or a font cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ContentError {
    /// Neither text nor a picture.
    #[error("a scene needs text or an image")]
    EmptyScene,
    /// One of the limits that keep a sign's memory bounded.
    #[error("{what} is over the limit of {limit} {unit}: {remedy}")]
    OverLimit {
        /// What is too large.
        what: &'static str,
        /// The most allowed.
        limit: usize,
        /// What the limit counts.
        unit: &'static str,
        /// What to do about it.
        remedy: &'static str,
    },
    /// A picture that cannot be decoded.
    #[error("cannot read the image: {0}")]
    BadPicture(String),
    /// A font that cannot be read.
    #[error("not a usable BDF font: at its line {line}, {problem}")]
    BadFont {
        /// The line of the font file, from 1.
        line: usize,
        /// What is wrong there.
        problem: &'static str,
    },
    /// A font file that is damaged, or of a kind that cannot be used.
    #[error("not a usable font: {0}")]
    UnusableFont(String),
    /// A font that is neither built in nor in the layout.
    #[error(
        "there is no font {name:?}: use one of {known}, with @2 to @16 after a bitmap font to enlarge it"
    )]
    UnknownFont {
        /// The name given.
        name: String,
        /// The names there are.
        known: String,
    },
    /// A zone that is not in the layout.
    #[error("there is no zone {name:?}: the layout has {known}")]
    UnknownZone {
        /// The name given.
        name: String,
        /// The names there are.
        known: String,
    },
    /// A time zone that is not in the database.
    #[error("there is no time zone {0:?}: use a name such as \"Europe/Berlin\" or \"UTC\"")]
    UnknownTimeZone(String),
    /// A name that text could not refer to.
    #[error(
        "{0:?} cannot name a value: use up to 64 letters, digits, '_', '-' and '.', \
         and not time, date or countdown"
    )]
    BadValueName(String),
    /// A value that should be JSON.
    #[error("the value is not valid JSON: {0}")]
    BadJson(String),
    /// JSON values take all the memory that they may.
    #[error("there is no memory left for this JSON value: clear other values, or keep less of it")]
    NoRoomForJson,
    /// An id that no message can have.
    #[error("{0:?} cannot be a message's id: use up to 64 letters, digits, '_', '-' and '.'")]
    BadMessageId(String),
    /// An id that no message has now.
    #[error("no message has the id {0:?}: it may have ended already")]
    UnknownMessage(String),
    /// A message with two lengths.
    #[error("a message lasts for a duration or for a number of passes, but not for both")]
    DurationAndRepeat,
}

/// Whether a character prints as itself, and neither controls a terminal nor reorders a line.
pub(crate) fn is_printable(character: char) -> bool {
    !character.is_control()
        && !matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The start of a user's text, on one line and with nothing that a terminal would act on.
pub(crate) fn excerpt(text: &str) -> String {
    const LETTERS: usize = 40;
    let mut letters = text
        .chars()
        .map(|letter| if is_printable(letter) { letter } else { ' ' });
    let mut start: String = letters.by_ref().take(LETTERS).collect();
    start.extend(letters.next().map(|_| '…'));
    start
}
