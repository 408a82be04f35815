//! The editor as a user meets it: fed by a real analyzer, driven through egui_kittest.

mod rig;
