//! Reads a recording back through the decoder.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use super::{Kind, MAGIC, MAX_CHUNK_BYTES, RecordingError, VERSION, check};
use crate::stream::{Decoder, Message};

/// One thing that a recording holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Replayed {
    /// What the stream said; never a reply.
    Message(Message),
    Note(Vec<u8>),
}

/// A recording that is being read.
pub struct Replay {
    source: Box<dyn Read + Send>,
    path: PathBuf,
    decoder: Decoder,
    body: Vec<u8>,
    offset: u64,
    bytes_received: u64,
    ended: bool,
}

impl Replay {
    pub fn open(path: impl AsRef<Path>) -> Result<Self, RecordingError> {
        let path = path.as_ref().to_owned();
        match File::open(&path) {
            Ok(file) => Self::from_reader(Box::new(BufReader::new(file)), path),
            Err(cause) => Err(RecordingError::Read { path, cause }),
        }
    }

    /// `path` is only for messages.
    pub fn from_reader(source: Box<dyn Read + Send>, path: PathBuf) -> Result<Self, RecordingError> {
        let mut replay = Self {
            source,
            path,
            decoder: Decoder::new(),
            body: Vec::new(),
            offset: 0,
            bytes_received: 0,
            ended: false,
        };
        replay.fill(MAGIC.len() + 4)?;
        let version = replay.body.strip_prefix(&MAGIC).and_then(<[u8]>::first_chunk).copied().map(u32::from_le_bytes);
        match version {
            Some(VERSION) => Ok(replay),
            Some(found) => Err(RecordingError::Version { path: replay.path, found }),
            None => Err(RecordingError::NotARecording { path: replay.path }),
        }
    }

    /// The next message or note, or `None` at the end.
    #[allow(clippy::should_implement_trait)]
    pub fn next(&mut self) -> Result<Option<Replayed>, RecordingError> {
        loop {
            match self.decoder.pop() {
                Some(Message::Reply { .. }) => {}
                Some(message) => return Ok(Some(Replayed::Message(message))),
                None if self.ended => return Ok(None),
                None => {
                    if let Some(note) = self.read_chunk().inspect_err(|_| self.ended = true)? {
                        return Ok(Some(Replayed::Note(note)));
                    }
                }
            }
        }
    }

    /// Hands back a frame's samples, to save allocating the next.
    pub fn recycle(&mut self, samples: Vec<u16>) {
        self.decoder.recycle(samples);
    }

    /// Payload bytes so far.
    pub fn bytes_received(&self) -> u64 {
        self.bytes_received
    }

    /// Gives the chunk's body if it is a note.
    fn read_chunk(&mut self) -> Result<Option<Vec<u8>>, RecordingError> {
        let offset = self.offset;
        self.fill(8)?;
        // After a power cut, some file systems leave zeros where the last writes should be.
        let (&[kind, a, b, c, ref sum @ ..], false) = (&self.body[..], self.ended || self.body == [0; 8]) else {
            return self.finish(offset);
        };
        let (length, sum) = (u32::from_le_bytes([a, b, c, 0]) as usize, sum.to_vec());
        if length > MAX_CHUNK_BYTES {
            return Err(self.damaged(offset));
        }
        self.fill(length)?;
        let is = |wanted: Kind| kind == wanted as u8;
        if self.ended && !is(Kind::Stream) {
            return self.finish(offset);
        }
        if sum != check([kind, a, b, c], &self.body).to_le_bytes() {
            return Err(self.damaged(offset));
        }
        if is(Kind::Stream) {
            self.bytes_received += self.body.len() as u64;
            self.decoder.push(&self.body);
        } else if is(Kind::Run) {
            let run = serde_json::from_slice(&self.body).map_err(|_| self.damaged(offset))?;
            self.decoder.expect(run);
        }
        if is(Kind::Idle) || self.ended {
            self.decoder.idle();
        }
        Ok(is(Kind::Note).then(|| self.body.clone()))
    }

    /// Ends the replay at the chunk that begins at `offset`. Only zeros may follow.
    fn finish(&mut self, offset: u64) -> Result<Option<Vec<u8>>, RecordingError> {
        while !self.ended {
            self.fill(MAX_CHUNK_BYTES)?;
            if self.body.iter().any(|&byte| byte != 0) {
                return Err(self.damaged(offset));
            }
        }
        self.decoder.idle();
        Ok(None)
    }

    /// Reads the next `length` bytes into `body`, or as many as there are.
    fn fill(&mut self, length: usize) -> Result<(), RecordingError> {
        self.body.clear();
        let read = self.source.by_ref().take(length as u64).read_to_end(&mut self.body);
        let read = read.map_err(|cause| RecordingError::Read { path: self.path.clone(), cause })?;
        self.offset += read as u64;
        self.ended = read < length;
        Ok(())
    }

    fn damaged(&self, offset: u64) -> RecordingError {
        RecordingError::Damaged { path: self.path.clone(), offset }
    }
}
