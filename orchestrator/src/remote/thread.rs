//! Runs a network service on its own thread, so that a busy service delays neither the other
//! services nor the dashboard.

use std::convert::Infallible;
use std::io;
use std::thread::{self, JoinHandle};

use tokio::runtime::Builder;
use tokio::sync::oneshot;

/// Dropping it stops the service, and returns once its sockets are closed.
pub(super) struct ServiceThread(Option<(oneshot::Sender<()>, JoinHandle<()>)>);

impl ServiceThread {
    /// `prepare` runs immediately and may register sockets. The future that it returns runs until
    /// the service is stopped.
    pub(super) fn start<F>(name: &str, prepare: impl FnOnce() -> io::Result<F>) -> io::Result<Self>
    where
        F: Future<Output = Infallible> + Send + 'static,
    {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let prepared = {
            let _context = runtime.enter();
            prepare()
        };
        let service = match prepared {
            Ok(service) => service,
            Err(error) => {
                // The caller may be async, where a runtime cannot be dropped.
                runtime.shutdown_background();
                return Err(error);
            }
        };
        let (stop, stopped) = oneshot::channel();
        let thread = thread::Builder::new().name(name.into()).spawn(move || {
            runtime.block_on(async {
                tokio::select! {
                    never = service => match never {},
                    _ = stopped => {}
                }
            });
            // A name look-up or a picture's decoding is not worth waiting for.
            runtime.shutdown_background();
        })?;
        Ok(Self(Some((stop, thread))))
    }
}

impl Drop for ServiceThread {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            // A panic has already been printed by the panic hook.
            let _ = thread.join();
        }
    }
}
