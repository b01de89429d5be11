//! The bridge, in Rust-HDL.
