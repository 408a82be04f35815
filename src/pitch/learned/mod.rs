//! The detector `learned`.

mod features;

#[cfg(feature = "training")]
pub use features::training_features;
