//! From the camera's pins to cropped pairs of samples in the bridge's clock domain.

mod edge_judge;
mod embedded_sync;
mod line_timer;
mod pairing;
mod pixel_clock;
mod receiver;
mod window;

pub use edge_judge::EdgeJudge;
pub use embedded_sync::EmbeddedSync;
pub use line_timer::LineTimer;
pub use pairing::{Pairing, Sample, Token};
pub use pixel_clock::PixelClock;
pub use receiver::{CameraPins, Receiver};
pub use window::{Pair, Window};
