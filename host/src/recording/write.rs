//! Writes a recording. A slow disk holds up the caller, and never the USB thread, whose queue takes up the slack.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Kind, MAGIC, MAX_CHUNK_BYTES, RecordingError, VERSION, check};
use crate::{files::create, stream::Run};

/// A recording that is being written.
#[derive(Debug)]
pub struct Recorder {
    file: File,
    path: PathBuf,
    chunk: Vec<u8>,
    idle: bool,
}

impl Recorder {
    /// Starts a new file, or writes to a pipe or device.
    pub fn create(path: impl AsRef<Path>, overwrite: bool) -> Result<Self, RecordingError> {
        let path = path.as_ref().to_owned();
        let begin = |mut file: File| file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat()).map(|()| file);
        match create(&path, overwrite).and_then(begin) {
            Ok(file) => Ok(Self { file, path, chunk: Vec::new(), idle: true }),
            Err(cause) => Err(RecordingError::Write { path, cause }),
        }
    }

    /// Stores payload bytes from the link.
    pub fn stream(&mut self, bytes: &[u8]) -> Result<(), RecordingError> {
        self.idle = false;
        bytes.chunks(MAX_CHUNK_BYTES).try_for_each(|part| self.write(Kind::Stream, part))
    }

    /// Marks a pause in the stream.
    pub fn idle(&mut self) -> Result<(), RecordingError> {
        if std::mem::replace(&mut self.idle, true) { Ok(()) } else { self.write(Kind::Idle, &[]) }
    }

    /// Marks the start or end of a run.
    pub fn run(&mut self, run: Option<Run>) -> Result<(), RecordingError> {
        let json = serde_json::to_vec(&run).map_err(|cause| self.failure(cause.into()))?;
        self.write(Kind::Run, &json)
    }

    /// Stores the caller's own bytes.
    pub fn note(&mut self, note: &[u8]) -> Result<(), RecordingError> {
        if note.len() > MAX_CHUNK_BYTES {
            return Err(self.failure(io::Error::other("a note is longer than 1 MiB")));
        }
        self.write(Kind::Note, note)
    }

    fn write(&mut self, kind: Kind, body: &[u8]) -> Result<(), RecordingError> {
        let head = (kind as u32 | (body.len() as u32) << 8).to_le_bytes();
        self.chunk.clear();
        self.chunk.extend(head.into_iter().chain(check(head, body).to_le_bytes()));
        self.chunk.extend_from_slice(body);
        self.file.write_all(&self.chunk).map_err(|cause| self.failure(cause))
    }

    fn failure(&self, cause: io::Error) -> RecordingError {
        RecordingError::Write { path: self.path.clone(), cause }
    }
}
