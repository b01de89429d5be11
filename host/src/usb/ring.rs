//! A ring of bulk reads that stays queued whatever the reader is doing.
//!
//! The bridge's buffer may last under a millisecond, so a finished transfer is queued again at once, from libusb's
//! callback on a thread of its own. Its data waits in a queue of at most [`QUEUE_BYTES`]. Only when that is full are
//! transfers held back: the bridge then drops whole frames and says so, which is better than a hole in the stream.

#![allow(unsafe_code)]

use std::collections::VecDeque;
use std::ptr::NonNull;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use rusb::constants::*;
use rusb::{Context, DeviceHandle, UsbContext, ffi};

use super::UsbError;

/// Three seconds of USB 2.
const QUEUE_BYTES: usize = 128 << 20;
/// What an entry of the queue is taken to cost beyond its data.
const ENTRY_BYTES: usize = 64;
/// Linux shares 16 MiB of transfers among all programs. A ring that gets at least this many makes do.
const FEWEST_TRANSFERS: usize = 8;
const EVENT_WAIT: Duration = Duration::from_millis(50);

pub(super) struct Ring {
    shared: Arc<Shared>,
    events: Option<JoinHandle<()>>,
}

struct Shared {
    state: Mutex<State>,
    arrived: Condvar,
    handle: Arc<DeviceHandle<Context>>,
}

#[derive(Default)]
struct State {
    transfer_bytes: usize,
    /// With libusb, oldest first.
    flying: VecDeque<Transfer>,
    /// Held back.
    parked: Vec<Transfer>,
    finished: VecDeque<Vec<u8>>,
    finished_bytes: usize,
    spare: Vec<Vec<u8>>,
    failure: Option<UsbError>,
    stopping: bool,
}

struct Transfer {
    raw: NonNull<ffi::libusb_transfer>,
    buffer: Vec<u8>,
}

// SAFETY: libusb lets any thread submit, cancel and free a transfer, and ours are only touched under the state's lock.
unsafe impl Send for Transfer {}

impl Drop for Transfer {
    fn drop(&mut self) {
        // SAFETY: it came from `libusb_alloc_transfer`, and the ring outlives every transfer in flight.
        unsafe { ffi::libusb_free_transfer(self.raw.as_ptr()) }
    }
}

impl Ring {
    pub(super) fn start(
        handle: Arc<DeviceHandle<Context>>,
        endpoint: u8,
        transfer_bytes: usize,
        transfers: usize,
    ) -> Result<Self, UsbError> {
        let state = Mutex::new(State { transfer_bytes, ..State::default() });
        let shared = Arc::new(Shared { state, arrived: Condvar::new(), handle });
        let for_thread = Arc::clone(&shared);
        let events = std::thread::Builder::new().name("dvp-usb".into()).spawn(move || for_thread.handle_events());
        let events = events.map_err(|error| UsbError::Other(format!("cannot start the USB thread: {error}")))?;
        let ring = Self { shared, events: Some(events) };
        for queued in 0..transfers {
            let transfer = ring.allocate(endpoint, transfer_bytes)?;
            let submitted = ring.shared.lock().submit(transfer);
            match submitted {
                Ok(()) => {}
                Err(LIBUSB_ERROR_NO_MEM) if queued >= FEWEST_TRANSFERS => break,
                Err(code) => return Err(submit_error(code)),
            }
        }
        Ok(ring)
    }

    fn allocate(&self, endpoint: u8, bytes: usize) -> Result<Transfer, UsbError> {
        // SAFETY: it only allocates.
        let raw = NonNull::new(unsafe { ffi::libusb_alloc_transfer(0) });
        let raw = raw.ok_or_else(|| submit_error(LIBUSB_ERROR_NO_MEM))?;
        let (device, user) = (self.shared.handle.as_raw(), Arc::as_ptr(&self.shared).cast_mut().cast());
        let no_buffer = std::ptr::null_mut();
        // SAFETY: `raw` is new and ours. `shared`, and the handle in it, live until the last callback has returned.
        unsafe { ffi::libusb_fill_bulk_transfer(raw.as_ptr(), device, endpoint, no_buffer, 0, on_finish, user, 0) };
        Ok(Transfer { raw, buffer: vec![0; bytes] })
    }

    /// Swaps the oldest finished read into `buffer`. A failure is reported once the reads before it are taken.
    pub(super) fn next(&self, buffer: &mut Vec<u8>, wait: Duration) -> Result<bool, UsbError> {
        let empty = |state: &mut State| state.finished.is_empty() && state.failure.is_none();
        let waited = self.shared.arrived.wait_timeout_while(self.shared.lock(), wait, empty);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let Some(data) = state.finished.pop_front() else {
            return state.failure.clone().map_or(Ok(false), Err);
        };
        state.finished_bytes -= data.capacity() + ENTRY_BYTES;
        let old = std::mem::replace(buffer, data);
        if old.capacity() == state.transfer_bytes && state.spare.len() < state.flying.len() {
            state.spare.push(old);
        }
        state.resubmit();
        Ok(true)
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        let mut state = self.shared.lock();
        state.stopping = true;
        for transfer in state.flying.iter().rev() {
            // SAFETY: the transfer is allocated. If it has just finished, libusb says so and does nothing.
            unsafe { ffi::libusb_cancel_transfer(transfer.raw.as_ptr()) };
        }
        drop(state);
        if let Some(events) = self.events.take() {
            let _ = events.join();
        }
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn handle_events(&self) {
        let done = |state: &State| state.stopping && state.flying.is_empty();
        while !done(&self.lock()) {
            // Only a signal interrupts it; a transfer's own failure comes through its callback.
            let _ = self.handle.context().handle_events(Some(EVENT_WAIT));
        }
    }
}

impl State {
    fn submit(&mut self, mut transfer: Transfer) -> Result<(), i32> {
        let raw = transfer.raw.as_ptr();
        // SAFETY: the transfer is not in flight. Its buffer's heap block is left alone until the callback.
        let code = unsafe {
            (*raw).buffer = transfer.buffer.as_mut_ptr();
            (*raw).length = transfer.buffer.len() as i32;
            ffi::libusb_submit_transfer(raw)
        };
        if code != 0 {
            return Err(code);
        }
        self.flying.push_back(transfer);
        Ok(())
    }

    fn resubmit(&mut self) {
        while !self.stopping && self.failure.is_none() && self.finished_bytes < QUEUE_BYTES {
            let Some(transfer) = self.parked.pop() else { return };
            match self.submit(transfer) {
                Ok(()) => {}
                Err(LIBUSB_ERROR_NO_MEM) if self.flying.len() >= FEWEST_TRANSFERS => {}
                Err(code) => self.failure = Some(submit_error(code)),
            }
        }
    }

    fn keep(&mut self, transfer: &mut Transfer, length: usize) {
        // An idle chip sends two bytes every two milliseconds, which must not take a whole buffer each.
        let data = if length < self.transfer_bytes / 4 {
            transfer.buffer[..length].to_vec()
        } else {
            let mut fresh = self.spare.pop().unwrap_or_default();
            fresh.resize(self.transfer_bytes, 0);
            let mut full = std::mem::replace(&mut transfer.buffer, fresh);
            full.truncate(length);
            full
        };
        self.finished_bytes += data.capacity() + ENTRY_BYTES;
        self.finished.push_back(data);
    }
}

extern "system" fn on_finish(raw: *mut ffi::libusb_transfer) {
    // SAFETY: libusb hands back a transfer of ours, whose user data is a `Shared` that the ring still holds.
    let (shared, status, length) =
        unsafe { (&*(*raw).user_data.cast::<Shared>(), (*raw).status, (*raw).actual_length) };
    let mut state = shared.lock();
    let position = state.flying.iter().position(|transfer| transfer.raw.as_ptr() == raw);
    let Some(mut transfer) = position.and_then(|position| state.flying.remove(position)) else { return };
    state.keep(&mut transfer, length as usize);
    let failure = match status {
        LIBUSB_TRANSFER_COMPLETED | LIBUSB_TRANSFER_CANCELLED => None,
        // Linux reports a pulled cable as a protocol error until the hub notices.
        LIBUSB_TRANSFER_NO_DEVICE | LIBUSB_TRANSFER_ERROR => Some(UsbError::Unplugged),
        LIBUSB_TRANSFER_STALL => Some(UsbError::Refused),
        LIBUSB_TRANSFER_OVERFLOW => Some(UsbError::Other("the device sent an oversized USB packet".into())),
        _ => Some(UsbError::TimedOut),
    };
    state.failure = state.failure.take().or(failure);
    state.parked.push(transfer);
    state.resubmit();
    shared.arrived.notify_one();
}

fn submit_error(code: i32) -> UsbError {
    match code {
        LIBUSB_ERROR_NO_DEVICE => UsbError::Unplugged,
        LIBUSB_ERROR_NO_MEM => UsbError::Other("no memory for USB transfers: raise usbcore.usbfs_memory_mb".into()),
        _ => UsbError::Other(format!("cannot queue a USB transfer: libusb error {code}")),
    }
}
