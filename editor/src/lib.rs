//! The egui interface.
