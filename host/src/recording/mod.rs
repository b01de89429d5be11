//! Recordings: the bridge's stream as it arrived, damage and all, with what is needed to decode it again.
//!
//! A file is [`MAGIC`], a 32-bit version, and chunks to the end. Numbers are little-endian.
//!
//! | bytes | content |
//! |---|---|
//! | 1 | the [`Kind`]; a reader skips those that it does not know |
//! | 3 | the length of the body, at most [`MAX_CHUNK_BYTES`] |
//! | 4 | CRC-32 of those four bytes and, except for the stream, which has its own checks, of the body |
//! | length | the body |
//!
//! There is no index and no ending, and nothing is held back in memory, so a file that is cut off anywhere gives
//! every frame that lies whole in it.

mod replay;
mod write;

use std::io;
use std::path::PathBuf;

pub use replay::{Replay, Replayed};
pub use write::Recorder;

/// The first bytes of a recording. The line ending shows up a transfer in text mode.
pub const MAGIC: [u8; 8] = *b"DVPREC\r\n";
/// The version that is written, and the newest that is read.
pub const VERSION: u32 = 1;
/// The longest body of a chunk.
pub const MAX_CHUNK_BYTES: usize = 1 << 20;

/// What a chunk holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The next payload bytes from the link.
    Stream = 1,
    /// Nothing: the link paused here.
    Idle = 2,
    /// JSON: the run that begins here, or `null`.
    Run = 3,
    /// The camera's description of itself or its settings.
    Note = 4,
}

/// Why a recording could not be written or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecordingError {
    #[error("cannot write the recording {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot read the recording {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("{} is not a dvp recording", path.display())]
    NotARecording { path: PathBuf },
    #[error("{} is a version {found} recording, and this program reads version {VERSION}", path.display())]
    Version { path: PathBuf, found: u32 },
    #[error("the recording {} is damaged at byte {offset}", path.display())]
    Damaged { path: PathBuf, offset: u64 },
}

fn check(head: [u8; 4], body: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&head);
    if head[0] != Kind::Stream as u8 {
        crc.update(body);
    }
    crc.finalize()
}
