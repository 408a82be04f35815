//! The X server as a host uses it: frames for editors, and a look at what they show.

use std::process::Command;
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

/// Polls, with a limit that only a real failure reaches, however loaded the machine.
#[track_caller]
pub(crate) fn wait_until(what: &str, mut done: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(180);
    while !done() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub(crate) struct Screen(RustConnection);

impl Screen {
    pub(crate) fn connect() -> Self {
        Self(RustConnection::connect(None).unwrap().0)
    }

    /// A black window on the screen's top edge.
    pub(crate) fn frame(&self, x: i16, [width, height]: [u16; 2]) -> u32 {
        let (id, root) = (self.0.generate_id().unwrap(), self.0.setup().roots[0].root);
        let black = CreateWindowAux::new().background_pixel(0);
        let class = WindowClass::INPUT_OUTPUT;
        self.0.create_window(0, id, root, x, 0, width, height, 0, class, 0, &black).unwrap();
        self.0.map_window(id).unwrap().check().unwrap();
        id
    }

    /// The size of the editor's own window within a frame.
    pub(crate) fn editor_size(&self, frame: u32) -> Option<[u32; 2]> {
        let editor = *self.0.query_tree(frame).unwrap().reply().unwrap().children.first()?;
        let geometry = self.0.get_geometry(editor).unwrap().reply().ok()?;
        Some([geometry.width.into(), geometry.height.into()])
    }

    /// The frame's pixels, row by row, as blue, green, red and a spare byte.
    pub(crate) fn pixels(&self, frame: u32) -> Vec<u8> {
        let size = self.0.get_geometry(frame).unwrap().reply().unwrap();
        let image =
            self.0.get_image(ImageFormat::Z_PIXMAP, frame, 0, 0, size.width, size.height, !0);
        image.unwrap().reply().unwrap().data
    }

    /// The share of the frame that is not dark.
    pub(crate) fn lit_share(&self, frame: u32) -> f64 {
        let pixels = self.pixels(frame);
        let lit = pixels.chunks(4).filter(|pixel| pixel[..3].iter().any(|&value| value > 100));
        4.0 * lit.count() as f64 / pixels.len() as f64
    }

    /// Waits for an editor's first picture, in which at least the text is lit.
    pub(crate) fn wait_for_picture(&self, frame: u32) {
        wait_until("the editor has drawn", || self.lit_share(frame) > 0.001);
    }

    /// Works the mouse with an `xdotool` command.
    pub(crate) fn mouse(&self, command: &str) {
        assert!(Command::new("xdotool").args(command.split(' ')).status().unwrap().success());
    }
}
