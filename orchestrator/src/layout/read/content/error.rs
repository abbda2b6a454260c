//! Reports content's errors at their place in the layout.

use crate::content::ContentError;
use crate::layout::read::document::TomlValue;

/// Reports an error, if there is one, at the value that caused it.
pub(super) fn report_error(value: TomlValue<'_>, outcome: Result<(), ContentError>) -> Option<()> {
    let Err(error) = outcome else {
        return Some(());
    };
    let (problem, remedy) = message_and_help(&error);
    value.reject(problem, remedy)
}

/// What is wrong, and how to mend it.
pub(super) fn message_and_help(error: &ContentError) -> (String, String) {
    let message = error.to_string();
    let remedy = match error {
        ContentError::EmptyScene => "add text = \"Hello\" or image = \"logo.png\"",
        ContentError::BadPicture(_) => "save it again as PNG, JPEG, GIF or WebP",
        ContentError::BadFont { .. } | ContentError::UnusableFont(_) => {
            "use a TTF or OTF file, or a BDF or PCF file in Unicode"
        }
        _ => {
            let (problem, remedy) = message.rsplit_once(": ").unwrap_or((&message, ""));
            return (problem.to_owned(), remedy.to_owned());
        }
    };
    (message, remedy.to_owned())
}
