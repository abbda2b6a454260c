//! The real engine on a simulated wall, judged by its LEDs and its wires.

mod boards;
mod commands;
mod drawing;
mod health;
mod patterns;
mod protection;
mod reload;
mod rig;
mod survey;
mod synchrony;
