//! A frame's description as JSON.

use serde_json::{Value, json};

use crate::FrameInfo;

/// The version in each description. Fields may be added without changing it.
pub const METADATA_VERSION: u32 = 1;

/// Every field of `info`, with the version and the white level.
pub fn metadata(info: &FrameInfo) -> Value {
    let mut fields = json!(info);
    fields["version"] = METADATA_VERSION.into();
    fields["white_level"] = info.white_level().into();
    fields
}
