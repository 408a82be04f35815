//! The cost of each transform.

fn main() {}
