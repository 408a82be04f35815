//! The editor as a user meets it: fed by a real analyzer, driven through egui_kittest.

mod controls;
mod handling;
mod picture;
mod readouts;
mod rig;
mod saving;
mod snapshots;
mod stream;
