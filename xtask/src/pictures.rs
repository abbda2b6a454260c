//! Redrawing the manual's pictures.

use anyhow::Result;

use crate::shell;

/// The tests that check the pictures also draw them, so the two cannot disagree.
pub(crate) fn redraw() -> Result<()> {
    shell::run(
        shell::cargo()
            .args(["test", "--workspace", "--test", "manual", "pictures::"])
            .env("TILESIGN_UPDATE_PICTURES", "1"),
    )
}
