//! The real engine on a simulated wall, judged by its LEDs and its wires.

mod boards;
mod bus_scan;
mod clocks;
mod commands;
mod dimming;
mod doctor;
mod drawing;
mod firmware_update;
mod health;
mod low_sda;
mod patterns;
mod protection;
mod refusals;
mod reload;
mod rig;
mod state;
mod time_base;
