//! The FT600 and FT601 in 245 mode.
//!
//! The chip sends only while a read request is open. A stream request is meant to stay open, but no source says
//! whether it outlives a short packet, and a short burst can close it with no sign to the host. So the request is
//! made again after each short transfer, after each silence, and well before its length is used up.

use std::time::Duration;

use super::eeprom::Image;
use super::{Link, LinkError, Received, usb2_mb_per_s};
use crate::usb::{Chip, DeviceInfo, UsbDevice, UsbError};

const REQUESTS: u8 = 0x01;
const BULK_OUT: u8 = 0x02;
const BULK_IN: u8 = 0x82;
const TRANSFERS: usize = 128;
const TRANSFER_BYTES: usize = 64 << 10;
const STREAM_BYTES: u32 = 1 << 30;
const SILENCE: Duration = Duration::from_millis(4);
const SET_UP_TIMEOUT: Duration = Duration::from_secs(1);
const RENEWAL_TIMEOUT: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
enum PipeCommand {
    Abort = 0,
    Stream = 2,
    Flush = 3,
}

pub(super) struct Ft60x {
    device: Box<dyn UsbDevice>,
    chip: Chip,
    transfer: Vec<u8>,
    requests_sent: u32,
    bytes_since_request: usize,
    /// When a transfer last finished or a request was last made.
    last_activity: Duration,
    /// The latest transfer was short, so it took all that the chip held.
    drained: bool,
    /// The chip turned a renewal away, so its request was still open after a short packet.
    keeps_request: bool,
}

impl Ft60x {
    pub(super) fn open(mut device: Box<dyn UsbDevice>, chip: Chip) -> Result<Self, LinkError> {
        // Before any read is queued: a control request during one hangs revision A.
        if let Some(found) = Image::read(device.as_mut())?.fault() {
            return Err(LinkError::NotFifo { chip, found });
        }
        let mut link = Self {
            last_activity: device.elapsed(),
            device,
            chip,
            transfer: Vec::new(),
            requests_sent: 0,
            bytes_since_request: 0,
            drained: false,
            keeps_request: false,
        };
        link.close_request()?;
        link.device.start_reading(BULK_IN, TRANSFER_BYTES, TRANSFERS)?;
        link.request(PipeCommand::Stream, STREAM_BYTES, SET_UP_TIMEOUT)?;
        Ok(link)
    }

    fn request(&mut self, command: PipeCommand, length: u32, timeout: Duration) -> Result<(), UsbError> {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        let mut request = [0; 20];
        request[..4].copy_from_slice(&self.requests_sent.to_le_bytes());
        request[4..6].copy_from_slice(&[BULK_IN, command as u8]);
        request[8..12].copy_from_slice(&length.to_le_bytes());
        self.device.bulk_write(REQUESTS, &request, timeout)
    }

    fn close_request(&mut self) -> Result<(), UsbError> {
        self.request(PipeCommand::Abort, 0, SET_UP_TIMEOUT)?;
        self.request(PipeCommand::Flush, 0, SET_UP_TIMEOUT)
    }

    /// Gives whether the chip took the request. If it is gone, the reads say so once their data has been taken.
    fn renew_request(&mut self) -> bool {
        self.bytes_since_request = 0;
        self.request(PipeCommand::Stream, STREAM_BYTES, RENEWAL_TIMEOUT).is_ok()
    }
}

impl Link for Ft60x {
    fn info(&self) -> &DeviceInfo {
        self.device.info()
    }

    fn elapsed(&self) -> Duration {
        self.device.elapsed()
    }

    fn nominal_mb_per_s(&self) -> f64 {
        match self.chip {
            _ if self.info().speed_mbit < 5000 => usb2_mb_per_s(self.info()),
            Chip::Ft600 => 140.0,
            _ => 340.0,
        }
    }

    fn send(&mut self, bytes: &[u8], timeout: Duration) -> Result<(), UsbError> {
        let width = self.chip.bus_bytes();
        let words: Vec<u8> = bytes.iter().flat_map(|&byte| [byte, 0, 0, 0].into_iter().take(width)).collect();
        self.device.bulk_write(BULK_OUT, &words, timeout)
    }

    fn receive(&mut self, wait: Duration) -> Result<Received<'_>, UsbError> {
        if self.device.next_transfer(&mut self.transfer, wait.min(SILENCE))? {
            self.drained = self.transfer.len() < TRANSFER_BYTES;
            self.bytes_since_request += self.transfer.len();
            if self.drained && !self.keeps_request {
                self.keeps_request = !self.renew_request();
            } else if self.bytes_since_request > STREAM_BYTES as usize / 2 {
                self.renew_request();
            }
            self.last_activity = self.elapsed();
            return Ok(Received::Data(&self.transfer));
        }
        if self.elapsed() - self.last_activity < SILENCE {
            return Ok(Received::Nothing);
        }
        self.keeps_request = !self.renew_request();
        self.last_activity = self.elapsed();
        Ok(if self.drained { Received::Idle } else { Received::Nothing })
    }
}

impl Drop for Ft60x {
    fn drop(&mut self) {
        // It fails only if the chip is gone.
        let _ = self.close_request();
        self.device.stop_reading();
    }
}
