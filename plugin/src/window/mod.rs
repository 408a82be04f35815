//! The plugin's window. Nothing of the editor exists while it is closed.

mod app;
mod closing;
mod handle;

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::*;
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor};
use pitchfall::FrameQueue;
use pitchfall_editor::MIN_SIZE;

use self::app::App;
use self::closing::{OpenWindow, WindowThread};
use self::handle::Handle;
use crate::params::PitchfallParams;

/// On X11, baseview 0.4 leaves a window black for good if a redraw is asked for before the window
/// is mapped. The framework's own repaint timer does that whenever a host is slow to show it, so
/// the timer is put out of reach, and the handle wakes the window instead, once it has drawn.
const IS_X11: bool = cfg!(all(unix, not(target_os = "macos")));
const NEVER: Duration = Duration::from_secs(365 * 24 * 3600);

/// What the plugin and its window tell each other, besides the parameters.
pub(crate) struct Link {
    pub(crate) queue: FrameQueue,
    /// Set once the host has destroyed the plugin, which it may do before closing the window.
    pub(crate) removed: AtomicBool,
    shown: AtomicBool,
    /// Whether the present window has drawn its first frame.
    drawn: AtomicBool,
    /// Physical pixels per logical pixel, as last seen.
    system_scale: AtomicF32,
    /// Why nothing is analysed. The audio callback never touches it.
    fault: Mutex<Option<String>>,
}

impl Default for Link {
    fn default() -> Self {
        Self {
            queue: FrameQueue::new(),
            removed: AtomicBool::new(false),
            shown: AtomicBool::new(false),
            drawn: AtomicBool::new(false),
            system_scale: AtomicF32::new(1.0),
            fault: Mutex::new(None),
        }
    }
}

impl Link {
    pub(crate) fn is_shown(&self) -> bool {
        self.shown.load(Relaxed)
    }

    pub(crate) fn set_fault(&self, fault: Option<String>) {
        *self.fault.lock().unwrap_or_else(PoisonError::into_inner) = fault;
    }

    fn fault(&self) -> Option<String> {
        self.fault.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn set_shown(&self, shown: bool) {
        self.shown.store(shown, Relaxed);
        self.queue.set_watched(shown);
    }

    /// Frames left from the last time the window was open would show as a scrap of old sound.
    fn discard_frames(&self) {
        while self.queue.pop_spectrum().is_some() {}
        while self.queue.pop_pitches().is_some() {}
        while self.queue.pop_partials().is_some() {}
    }
}

/// Opens the window at its saved size and scale.
///
/// The framework's egui editor takes those once, before the host has loaded any state, so a new
/// one is made for each opening.
pub(crate) struct Window {
    params: Arc<PitchfallParams>,
    link: Arc<Link>,
}

impl Window {
    pub(crate) fn new(params: Arc<PitchfallParams>, link: Arc<Link>) -> Self {
        Self { params, link }
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        let (size, view) = {
            let mut saved = self.params.window();
            saved.loaded = false;
            (saved.size, saved.view.clone())
        };
        let zoom = view.scale();
        self.link.discard_frames();
        let editor = pitchfall_editor::Editor::new(self.link.queue.clone(), view);
        let mut settings =
            EguiNiceSettings::new().with_tile("Pitchfall").with_resize_hint(self.resize_hint());
        if IS_X11 {
            settings.repaint_poll_interval = NEVER;
        }
        let (params, link) = (&self.params, &self.link);
        link.drawn.store(false, Relaxed);
        let thread = WindowThread::default();
        let spawned = create_egui_editor(
            EguiEditorState::from_size(LogicalSize::new(size[0] / zoom, size[1] / zoom), zoom),
            RepaintNotifier::new(),
            settings,
            App::new(editor, params.clone(), link.clone(), gui_context.clone(), thread.clone()),
        )
        .ok_or("the editor could not be created")?
        .spawn(parent, wait_for_parent, fallback_scale_factor, gui_context, host)?;
        let window = OpenWindow::new(spawned.window, thread);

        if IS_X11 {
            // Any request waits for the window's thread to run. Closed sooner, it would never end.
            window.inner.hide()?;
        }
        let handle =
            Handle::new(spawned.handle, params.clone(), link.clone(), window.inner.waker());
        handle.record_size(&window);
        Ok(SpawnedEditor { handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        let [width, height] = self.params.window().size;
        let system_scale = self.link.system_scale.load(Relaxed);
        NativeSize::from_size(LogicalSize::new(width, height).into(), system_scale.into())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(MIN_SIZE[0], MIN_SIZE[1]))
    }
}
