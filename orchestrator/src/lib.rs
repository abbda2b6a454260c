//! Maps a canvas onto LED matrix chips and keeps them in step.
