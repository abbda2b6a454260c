//! `tilesign_orchestrator::remote::socket`

use std::convert::Infallible;
use std::error::Error;
use std::fmt::Debug;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::remote::socket::{
    BindError, Client, ClientError, Listener, PICTURE_PERIOD, STATUS_PERIOD, Update, Watcher, serve,
};
use tilesign_orchestrator::remote::{About, FaultRequest, Service};
use tilesign_orchestrator::status::Status;

use crate::checks::{AutoTraits, sendable};

const _: Duration = PICTURE_PERIOD;
const _: Duration = STATUS_PERIOD;

closed_enum! { BindError { InUse, NotASocket, Io(io::Error) } }
implements! { BindError: Error + From<io::Error> + Send + Sync + Unpin }

implements! { Client: Debug + AutoTraits }
async fn client_connect(path: &Path) -> io::Result<Client> {
    sendable(Client::connect(path)).await
}
async fn client_about(it: &mut Client) -> Result<About, ClientError> {
    sendable(Client::about(it)).await
}
async fn client_status(it: &mut Client) -> Result<Status, ClientError> {
    sendable(Client::status(it)).await
}
async fn client_command(it: &mut Client, command: Command) -> Result<(), ClientError> {
    sendable(Client::command(it, command)).await
}
async fn client_show_frame(it: &mut Client, frame: &Canvas) -> Result<(), ClientError> {
    sendable(Client::show_frame(it, frame)).await
}
async fn client_simulate(it: &mut Client, request: FaultRequest) -> Result<(), ClientError> {
    sendable(Client::simulate(it, request)).await
}
async fn client_watch(it: Client) -> Watcher {
    sendable(Client::watch(it)).await
}

closed_enum! { ClientError { Refused(String), HungUp, Silent, Garbled } }
implements! { ClientError: Error + AutoTraits }

implements! { Listener: Debug + AutoTraits }
async fn listener_bind(path: &Path) -> Result<Listener, BindError> {
    sendable(Listener::bind(path)).await
}

closed_enum! { Update { Status(Status), Picture(Canvas) } }
implements! { Update: Debug + AutoTraits }

implements! { Watcher: Debug + AutoTraits }
async fn watcher_next(it: &mut Watcher) -> Result<Update, ClientError> {
    sendable(Watcher::next(it)).await
}

async fn call_serve(listener: Listener, service: Arc<dyn Service>) -> Infallible {
    sendable(serve(listener, service)).await
}
