//! The backpack image on simavr's ATmega328P.

mod chain;
mod chip;
mod panel;

mod orchestrated;
mod protocol;
mod timing;
