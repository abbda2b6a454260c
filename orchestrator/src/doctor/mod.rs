//! Tests a machine, its buses and its chips, and says what is wrong and how to mend it.
//!
//! The firmware rests on assumptions about the XMEGA that only a real chip can confirm. Each one
//! that can be seen from the bus has a [`Test`] here. [`diagnose`] has the buses to itself, so the
//! sign must be stopped.

mod boot_loader;
mod bus;
mod examination;
mod machine;
mod presence;
mod readings;
mod result;
mod tested_chip;
mod timing;
mod transfers;
mod waking;

pub use self::examination::diagnose;
pub use self::machine::Machine;
pub use self::result::{Diagnosis, Subject, Test, TestResult, Verdict};
