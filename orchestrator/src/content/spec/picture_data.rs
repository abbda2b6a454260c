//! A picture file as a scene carries it.

use std::fmt;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// The contents of a picture file, which JSON carries as base64. It is never a path.
#[derive(Clone, PartialEq, Eq)]
pub struct PictureData(pub(in crate::content) Arc<Vec<u8>>);

impl PictureData {
    /// The largest file that a sign takes.
    pub const MAX_BYTES: usize = 16 << 20;
}

impl From<Vec<u8>> for PictureData {
    fn from(bytes: Vec<u8>) -> Self {
        Self(Arc::new(bytes))
    }
}

impl fmt::Debug for PictureData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PictureData({} bytes)", self.0.len())
    }
}

impl Serialize for PictureData {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let encoded = base64::display::Base64Display::new(&self.0, &BASE64_STANDARD);
        serializer.collect_str(&encoded)
    }
}

impl<'de> Deserialize<'de> for PictureData {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut encoded = String::deserialize(deserializer)?;
        // The base64 tool breaks its output into lines.
        encoded.retain(|letter| !letter.is_ascii_whitespace());
        let bytes = BASE64_STANDARD.decode(encoded).map_err(|_| {
            de::Error::custom("an image is the contents of its file in base64, not a path or a URL")
        })?;
        Ok(bytes.into())
    }
}
