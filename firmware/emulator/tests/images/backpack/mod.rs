//! The backpack image on simavr's ATmega328P.

mod chain;
mod chip;
mod panel;

mod protocol;
mod timing;
mod with_engine;
