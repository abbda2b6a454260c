//! `tilesign_orchestrator::engine`

use std::error::Error;
use std::fmt::Debug;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_orchestrator::bus::{Connector, OpenError};
use tilesign_orchestrator::canvas::{Canvas, Size};
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::content::ContentError;
use tilesign_orchestrator::engine::{CommandError, Memory, Sign, SignHandle, SteppedSign};
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::status::{Severity, Status};
use tilesign_orchestrator::time::Moment;
use tilesign_orchestrator::units::RatesError;

use crate::checks::AutoTraits;

open_enum! { CommandError {
    UnknownTile { name: String, nearest: String }, WallWide(&'static str),
    NoSuchLine { tile: String, line: &'static str, index: u8, last: u16 },
    FrameSize { given: Size, canvas: Size }, NotSimulated, Fault(String), Rates(RatesError),
    Content(ContentError),
} }
implements! { CommandError: Error + From<ContentError> + From<RatesError> + AutoTraits }

implements! {
    Memory: Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize + AutoTraits
}

implements! { Sign: Send + Sync + Unpin }
const _: fn(Layout, Arc<dyn Connector>) -> Result<Sign, OpenError> = Sign::start;
const _: fn(Layout, Arc<dyn Connector>, Memory) -> Result<Sign, OpenError> = Sign::resume;
const _: fn(&mut Sign, Layout) -> Result<(), OpenError> = Sign::reload;
const _: fn(&Sign) -> SignHandle = Sign::handle;
const _: fn(&Sign) -> bool = Sign::is_alive;
const _: fn(Sign) = Sign::stop;

implements! { SignHandle: Clone + Send + Sync + Unpin }
const _: fn(&SignHandle, Command) -> Result<(), CommandError> = SignHandle::command;
const _: fn(&SignHandle, Command, Duration) -> Result<(), CommandError> = SignHandle::command_since;
const _: fn(&SignHandle, Canvas) -> Result<(), CommandError> = SignHandle::show_frame;
const _: fn(&SignHandle, Severity, String) = SignHandle::announce;
const _: fn(&SignHandle) -> Status = SignHandle::status;
const _: fn(&SignHandle) -> Canvas = SignHandle::picture;
const _: fn(&SignHandle) -> Arc<Layout> = SignHandle::layout;
const _: fn(&SignHandle) -> Memory = SignHandle::memory;

implements! { SteppedSign: Send + Unpin }
const _: fn(Layout, Arc<dyn Connector>, Duration) -> Result<SteppedSign, OpenError> =
    SteppedSign::start;
const _: fn(Layout, Arc<dyn Connector>, Memory, Moment) -> Result<SteppedSign, OpenError> =
    SteppedSign::resume;
const _: fn(&mut SteppedSign, Layout) -> Result<(), OpenError> = SteppedSign::reload;
const _: fn(&SteppedSign) -> SignHandle = SteppedSign::handle;
const _: fn(&SteppedSign) -> Moment = SteppedSign::now;
const _: fn(&mut SteppedSign, Duration) = SteppedSign::set_wall;
const _: fn(&mut SteppedSign, Duration) = SteppedSign::run_for;
const _: fn(SteppedSign) -> Moment = SteppedSign::stop;
