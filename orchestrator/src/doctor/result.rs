//! What the tests find.

use std::fmt::{self, Display};

use crate::bus::BusError;

/// The results of all tests, in the order that they were made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// One for each test and subject.
    pub results: Vec<TestResult>,
    /// Whether the tests were stopped before their end.
    pub interrupted: bool,
}

impl Diagnosis {
    /// The worst of the results.
    pub fn verdict(&self) -> Verdict {
        let verdicts = self.results.iter().map(|result| result.verdict);
        verdicts.max().unwrap_or(Verdict::Untested)
    }

    pub(super) fn add(&mut self, test: Test, subject: Subject, judgement: Judgement) {
        self.results.push(TestResult {
            test,
            subject,
            verdict: judgement.verdict,
            found: judgement.found,
            remedy: judgement.remedy,
        });
    }
}

/// One test of one thing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TestResult {
    /// The test.
    pub test: Test,
    /// What was tested.
    pub subject: Subject,
    /// How it did.
    pub verdict: Verdict,
    /// What was measured or seen. It may be empty if there is no more to say than that it passed.
    pub found: String,
    /// What to do about a warning or a failure.
    pub remedy: Option<String>,
}

/// What was tested.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The host.
    Machine,
    /// The bus of this name.
    Bus(String),
    /// The tile of this name.
    Tile(String),
}

/// How a test ended. Worse ones sort later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// It could not be made here.
    Untested,
    /// All is well.
    Passed,
    /// The sign will work, but not as well as it should.
    Warning,
    /// Some part of the sign will not work.
    Failed,
}

/// The tests. `docs/doctor.md` says how each is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Test {
    /// The user and the service may open the devices.
    Groups,
    /// The system's clock has been set.
    Time,
    /// A sleep ends when it should.
    Timers,
    /// The device can be opened.
    Device,
    /// The controller suits the chips.
    Controller,
    /// The kernel's clock is the layout's.
    KernelClock,
    /// No line is held low, and every mux switches.
    Lines,
    /// The real clock, and the cost of a transfer beyond its clocks.
    TransferTime,
    /// The chip answers where the layout says.
    Address,
    /// Which firmware it runs.
    Firmware,
    /// What is written comes back.
    ReadBack,
    /// Each kind of transfer does what the protocol says.
    Transfers,
    /// It takes writes at a second address.
    GroupAddress,
    /// Its rows are as long as they are set to be.
    ScanRate,
    /// It follows the shared time.
    TimeBase,
    /// Its temperature is plausible.
    Temperature,
    /// Its supply is plausible.
    Supply,
    /// It answers at once after a sleep.
    Waking,
    /// Its boot loader can be entered, takes a command, and can be left.
    BootLoader,
    /// It frees SDA when a read is broken off.
    AbandonedRead,
    /// Its registers are as they were before the tests.
    Restore,
}

impl Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Groups => "groups",
            Self::Time => "time",
            Self::Timers => "timers",
            Self::Device => "device",
            Self::Controller => "controller",
            Self::KernelClock => "kernel clock",
            Self::Lines => "lines",
            Self::TransferTime => "transfer time",
            Self::Address => "address",
            Self::Firmware => "firmware",
            Self::ReadBack => "read-back",
            Self::Transfers => "transfers",
            Self::GroupAddress => "group address",
            Self::ScanRate => "scan rate",
            Self::TimeBase => "time base",
            Self::Temperature => "temperature",
            Self::Supply => "supply",
            Self::Waking => "waking",
            Self::BootLoader => "boot loader",
            Self::AbandonedRead => "abandoned read",
            Self::Restore => "restore",
        })
    }
}

/// A result before it is given its test and subject.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Judgement {
    pub verdict: Verdict,
    found: String,
    remedy: Option<String>,
}

impl Judgement {
    pub(super) fn passed(found: impl Display) -> Self {
        Self {
            verdict: Verdict::Passed,
            found: found.to_string(),
            remedy: None,
        }
    }

    pub(super) fn untested(reason: impl Display) -> Self {
        Self {
            verdict: Verdict::Untested,
            ..Self::passed(reason)
        }
    }

    pub(super) fn warning(found: impl Display, remedy: impl Display) -> Self {
        Self {
            verdict: Verdict::Warning,
            found: found.to_string(),
            remedy: Some(remedy.to_string()),
        }
    }

    pub(super) fn failed(found: impl Display, remedy: impl Display) -> Self {
        Self {
            verdict: Verdict::Failed,
            ..Self::warning(found, remedy)
        }
    }
}

/// A transfer that failed in the middle of a test, however often it was tried.
impl From<BusError> for Judgement {
    fn from(error: BusError) -> Self {
        Self::failed(
            error,
            "the tile answered at first, so look for a loose joint, or a supply that dips",
        )
    }
}
