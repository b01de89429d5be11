//! What every block's file needs.

pub use rust_hdl_core::prelude::*;
pub use rust_hdl_widgets::dff::DFF;
pub use rust_hdl_widgets::dff_setup;
pub use rust_hdl_widgets::dff_with_init::DFFWithInit;

pub(crate) use crate::base::{Parameters, parameters};

/// Builds `Self` from the fields that take their default, then after a semicolon those that are given.
macro_rules! build {
    ($($plain:ident),* ; $($field:ident: $value:expr),* $(,)?) => {
        Self { $($plain: Default::default(),)* $($field: $value,)* }
    };
}
pub(crate) use build;

pub fn constant<const N: usize>(value: usize) -> Constant<Bits<N>> {
    Constant::new(value.to_bits())
}
