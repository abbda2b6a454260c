//! A service on a thread of its own, so that a busy one holds up neither the others nor the
//! dashboard.

use std::convert::Infallible;
use std::io;
use std::thread::{self, JoinHandle};

use tokio::runtime::Builder;
use tokio::sync::oneshot;

/// Dropping it stops the service, and returns once its sockets are closed.
pub(super) struct Background(Option<(oneshot::Sender<()>, JoinHandle<()>)>);

impl Background {
    /// `prepare` runs at once, and may register sockets; the future that it gives runs for good.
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

impl Drop for Background {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            // A thread that panicked has said so already.
            let _ = thread.join();
        }
    }
}
