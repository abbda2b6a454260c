//! `tilesign_orchestrator::remote`

use std::error::Error;
use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_orchestrator::canvas::{Canvas, Size};
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::engine::CommandError;
use tilesign_orchestrator::layout::{Layout, Network};
use tilesign_orchestrator::remote::{
    About, Credentials, FaultRequest, Hub, Service, Services, StartError,
};
use tilesign_orchestrator::status::{Severity, Status};

use crate::checks::{AutoTraits, any};

closed_struct! { About { name: String, version: String, simulated: bool, canvas: Size } }
implements! { About: Clone + Debug + Default + DeserializeOwned + Eq + Serialize + AutoTraits }

open_struct! { Credentials {
    username: Option<String>, password: Option<String>, ca_file: Option<PathBuf>,
    cert_file: Option<PathBuf>, key_file: Option<PathBuf>,
} }
implements! { Credentials: Clone + Debug + Default + Eq + AutoTraits }

closed_enum! { FaultRequest { Inject { fault: String, tile: String }, Clear } }
implements! { FaultRequest: Clone + Debug + DeserializeOwned + Eq + Serialize + AutoTraits }

implements! { Hub: Service + Send + Sync + Unpin }
const _: fn(Arc<dyn Service>, &Layout, Option<&str>) -> Hub = Hub::new;
const _: fn(&Hub, &Layout) -> bool = Hub::can_reload;
const _: fn(&Hub, &Layout) = Hub::reload;
const _: fn(&Hub) -> Option<Vec<u8>> = Hub::report;
const _: fn(&Hub, &str, &[u8]) = Hub::handle_report;

struct OutsideService;
impl Service for OutsideService {
    fn about(&self) -> About {
        any()
    }
    fn status(&self) -> Status {
        any()
    }
    fn picture(&self) -> Canvas {
        any()
    }
    fn command(&self, _: Command) -> Result<(), CommandError> {
        any()
    }
    fn command_since(&self, _: Command, _: Duration) -> Result<(), CommandError> {
        any()
    }
    fn show_frame(&self, _: Canvas) -> Result<(), CommandError> {
        any()
    }
    fn announce(&self, _: Severity, _: String) {}
}
const _: fn(&OutsideService, FaultRequest) -> Result<(), CommandError> =
    <OutsideService as Service>::simulate;
implements! { dyn Service: Service + Send + Sync }

implements! { Services: Send + Sync + Unpin }
const _: fn(&Network, &Arc<Hub>, &Credentials) -> Result<Services, StartError> = Services::start;

open_struct! { StartError { message: String, remedy: &'static str } }
implements! { StartError: Error + AutoTraits }
