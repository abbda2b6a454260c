//! A picture file as a scene carries it.

use std::fmt;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::content::error::ContentError;
use crate::memory::Reservation;

/// The contents of a picture file, which JSON carries as base64. It is never a path.
#[derive(Clone)]
pub struct PictureData(Arc<(Vec<u8>, Reservation)>);

impl PictureData {
    /// The largest file that a sign takes.
    pub const MAX_BYTES: usize = 16 << 20;

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.0.0
    }
}

impl PartialEq for PictureData {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.bytes() == other.bytes()
    }
}

impl Eq for PictureData {}

impl From<Vec<u8>> for PictureData {
    fn from(bytes: Vec<u8>) -> Self {
        let memory = Reservation::for_allocated(bytes.len());
        Self(Arc::new((bytes, memory)))
    }
}

impl fmt::Debug for PictureData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PictureData({} bytes)", self.bytes().len())
    }
}

impl Serialize for PictureData {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let encoded = base64::display::Base64Display::new(self.bytes(), &BASE64_STANDARD);
        serializer.collect_str(&encoded)
    }
}

impl<'de> Deserialize<'de> for PictureData {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(Base64Visitor)
    }
}

/// Decodes the text where it lies, since a copy may take 22 MiB.
struct Base64Visitor;

impl de::Visitor<'_> for Base64Visitor {
    type Value = PictureData;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<PictureData, E> {
        const CHUNK_LETTERS: usize = 4096;
        let length = base64::decoded_len_estimate(text.len());
        let memory =
            Reservation::new(length).map_err(|over| E::custom(ContentError::from(over)))?;
        let (mut bytes, mut chunk) = (Vec::with_capacity(length), Vec::new());
        // The base64 tool breaks its output into lines.
        let mut letters = text.bytes().filter(|letter| !letter.is_ascii_whitespace());
        loop {
            chunk.clear();
            chunk.extend(letters.by_ref().take(CHUNK_LETTERS));
            BASE64_STANDARD
                .decode_vec(&chunk, &mut bytes)
                .map_err(|_| {
                    E::custom("an image is the contents of its file in base64, not a path or a URL")
                })?;
            if chunk.len() < CHUNK_LETTERS {
                return Ok(PictureData(Arc::new((bytes, memory))));
            }
        }
    }
}
