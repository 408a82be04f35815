//! Makes closing the window wait until it is gone.
//!
//! On X11, baseview 0.4 runs each window on a thread, and often fails to join it. That thread then
//! takes OpenGL apart while the host unloads the plugin or exits, which corrupts the heap.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use nice_plug_egui::baseview::Window;

/// A driver that hangs must not hang the host.
const PATIENCE: Duration = Duration::from_secs(10);

/// The window's thread, known by its folder in `/proc`.
#[derive(Clone, Default)]
pub(super) struct WindowThread(Arc<OnceLock<PathBuf>>);

impl WindowThread {
    /// Call it on that thread.
    pub(super) fn note_current(&self) {
        if cfg!(target_os = "linux")
            && let Ok(folder) = std::fs::canonicalize("/proc/thread-self")
        {
            self.0.get_or_init(|| folder);
        }
    }
}

/// A window whose thread has ended by the time it has been dropped.
pub(crate) struct OpenWindow {
    pub(super) inner: Window,
    /// Fields drop in order, so this waits after the window has been told to close.
    _wait: WaitOnDrop,
}

impl OpenWindow {
    pub(super) fn new(inner: Window, thread: WindowThread) -> Self {
        Self { inner, _wait: WaitOnDrop(thread) }
    }
}

struct WaitOnDrop(WindowThread);

impl Drop for WaitOnDrop {
    fn drop(&mut self) {
        let Some(folder) = self.0.0.get() else { return };
        let start = Instant::now();
        while folder.exists() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}
