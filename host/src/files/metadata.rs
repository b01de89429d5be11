//! Frames and other events, described as JSON.

use serde_json::{Value, json};

use crate::{Event, FrameInfo};

/// The version in each description. Fields may be added without changing it.
const METADATA_VERSION: u32 = 1;

/// Every field of `info`, with the version and the white level.
pub fn metadata(info: &FrameInfo) -> Value {
    let mut fields = json!(info);
    fields["version"] = METADATA_VERSION.into();
    fields["white_level"] = info.white_level().into();
    fields
}

/// An event's fields, with the version and its `kind`.
pub fn event_metadata(event: &Event) -> Value {
    let (kind, mut fields) = match event {
        Event::Frame(frame) => ("frame", metadata(&frame.info)),
        Event::Loss(loss) => (
            if loss.cause.is_damage() { "damaged" } else { "lost" },
            json!({
                "number": loss.number, "count": loss.count, "cause": loss.cause.name(),
                "message": loss.cause.to_string(),
            }),
        ),
        Event::Pulse(pulse) => (
            "pulse",
            json!({
                "timestamp_us": pulse.timestamp_us, "trigger_input": pulse.trigger_input, "strobe": pulse.strobe,
                "software_trigger": pulse.software_trigger, "missed_before": pulse.missed_before,
            }),
        ),
        Event::Restarted(cause) => ("restart", json!({ "cause": cause })),
    };
    (fields["version"], fields["kind"]) = (METADATA_VERSION.into(), kind.into());
    fields
}
