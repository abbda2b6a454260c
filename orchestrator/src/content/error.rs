//! Why content is refused.

/// Why a scene or a cue cannot be shown.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ContentError {
    /// Neither text nor a picture.
    #[error("a scene needs text or an image")]
    EmptyScene,
}
