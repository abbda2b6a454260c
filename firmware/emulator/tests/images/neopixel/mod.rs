//! The neopixel image on the project's ATtiny85, since simavr has no USI.

mod rig;
mod strip;

mod protocol;
mod timing;
mod with_engine;
