//! The logic of the matrix chip.

#![no_std]
