//! The `dvp` binary, run as a user runs it, on the virtual board.

mod boards;
mod capture;
mod dead_ends;
mod manual;
mod recording;
mod sensors;
mod support;
mod tools;
mod view;
