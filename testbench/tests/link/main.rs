//! The host's links and bridge against the real gateware, with each behaviour that a chip might have.

mod usbip;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use dvp::bridge::{Bridge, BridgeError};
use dvp::stream::{Layout, Message};
use dvp::usb::{DeviceInfo, Request, UsbDevice, UsbError};
use dvp_protocol::command::Command;
use dvp_protocol::packet::header;
use dvp_protocol::register::{Control, Status, capture, probe};
use dvp_protocol::samples::pattern_word;
use dvp_testbench::VirtualBoard;
use dvp_testbench::device::SimSpec;

fn spec(keys: &str) -> SimSpec {
    format!("sim:sensor=none,{keys}").parse().unwrap()
}

fn board(keys: &str) -> VirtualBoard {
    spec(keys).power_up().unwrap().0
}

fn open(device: impl UsbDevice + 'static) -> Result<Bridge, BridgeError> {
    Bridge::open(Box::new(device), None, Arc::default())
}

fn start_pattern(bridge: &mut Bridge) {
    bridge.write(Control::Probe, probe::STOP | probe::CLEAR).unwrap();
    bridge.start(Layout::Words, capture::SOURCE_PATTERN).unwrap();
}

/// Checks the pattern from its first word on.
fn take_pattern(bridge: &mut Bridge, words: u32) {
    let (mut index, deadline) = (0, bridge.deadline(Duration::from_millis(100)));
    while index < words {
        assert!(!bridge.expired(&deadline), "the stream stopped at word {index}");
        let Some(Message::Words { bytes, .. }) = bridge.next(Duration::from_secs(1)).unwrap() else { continue };
        for &word in bytes.as_chunks().0 {
            assert_eq!(u32::from_le_bytes(word), pattern_word(index));
            index += 1;
        }
    }
}

#[test]
fn every_chip_streams_and_answers_however_it_behaves() {
    let ft245 = ["", "chip=ft2232h", "choppy,stale", "slow_status,stale", "slow_port"].map(String::from);
    let ft60x = ["closes", "keeps", "refuses", "closes,choppy,stale", "closes,slow_port", "keeps,slow_port"];
    for keys in ft245.into_iter().chain(ft60x.map(|keys| format!("board=ecp5-evn-ft601,short_packet={keys}"))) {
        let board = board(&keys);
        let mut bridge = open(board.clone()).unwrap_or_else(|error| panic!("{keys}: {error}"));
        for _ in 0..2 {
            start_pattern(&mut bridge);
            assert_eq!(bridge.read(Status::BufferBytes).unwrap(), bridge.identity().buffer_bytes, "{keys}");
            take_pattern(&mut bridge, if keys == "slow_port" { 3000 } else { 50_000 });
            bridge.stop().unwrap();
        }
        drop(bridge);
        assert_eq!(board.violations(), [""; 0], "{keys}");
    }
}

#[test]
fn a_list_longer_than_the_bridges_queue_runs_in_order() {
    let step = [Command::Write(Control::Wait, 20), Command::Read(Status::Time, 0)];
    let times = open(board("")).unwrap().run(&step.repeat(150)).unwrap();
    assert_eq!(times.len(), 150);
    assert!(times.windows(2).all(|pair| (19..5000).contains(&pair[1].wrapping_sub(pair[0]))), "{times:?}");
}

#[test]
fn every_way_out_stops_the_capture_and_the_chips_clock() {
    let board = board("");
    let stop = Arc::new(AtomicBool::new(false));
    let mut bridge = Bridge::open(Box::new(board.clone()), None, Arc::clone(&stop)).unwrap();
    start_pattern(&mut bridge);
    assert!(board.chip_clock_runs());
    stop.store(true, Ordering::Relaxed);
    assert!(matches!(bridge.wait(Duration::from_secs(60)), Err(BridgeError::Interrupted)));
    drop(bridge);
    assert!(!board.chip_clock_runs());
    // A link that is opened with no greeting hears nothing more.
    let (before, _link) = (board.bytes_carried(), dvp::link::open(Box::new(board.clone())).unwrap());
    board.run_for(Duration::from_millis(3));
    assert!(board.bytes_carried() - before < 100);

    let blank = self::board("fpga=blank");
    assert!(matches!(open(blank.clone()), Err(BridgeError::NoBitstream { .. })));
    assert!(!blank.chip_clock_runs());
}

#[test]
fn a_uart_is_never_clocked_even_if_it_would_agree() {
    let (board, mut chip) = spec("eeprom=factory").power_up().unwrap();
    chip.uart_clocks = true;
    board.replug(chip.build());
    assert!(open(board.clone()).is_err_and(|error| error.to_string().contains("says UART")));
    assert!(!board.chip_clock_runs() && board.elapsed() < Duration::from_micros(5), "only the EEPROM was read");
}

/// Damages the next replies: one for each set bit of `spoil`, lowest first.
struct Spoiler {
    board: VirtualBoard,
    spoil: Arc<std::sync::Mutex<u64>>,
}

impl UsbDevice for Spoiler {
    fn next_transfer(&mut self, buffer: &mut Vec<u8>, wait: Duration) -> Result<bool, UsbError> {
        let arrived = self.board.next_transfer(buffer, wait)?;
        let mut spoil = self.spoil.lock().unwrap();
        for at in 0..if arrived { buffer.len() } else { 0 } {
            if buffer[at..].starts_with(&header(1).to_le_bytes()) {
                // A longer length also makes the decoder wait for bytes that may never come.
                buffer[at + 3] ^= (*spoil as u8 & 1) << 5;
                *spoil >>= 1;
            }
        }
        Ok(arrived)
    }
    fn info(&self) -> &DeviceInfo {
        self.board.info()
    }
    fn elapsed(&self) -> Duration {
        self.board.elapsed()
    }
    fn control_read(&mut self, request: Request, reply: &mut [u8]) -> Result<usize, UsbError> {
        self.board.control_read(request, reply)
    }
    fn control_write(&mut self, request: Request, data: &[u8]) -> Result<(), UsbError> {
        self.board.control_write(request, data)
    }
    fn bulk_write(&mut self, endpoint: u8, data: &[u8], timeout: Duration) -> Result<(), UsbError> {
        self.board.bulk_write(endpoint, data, timeout)
    }
    fn start_reading(&mut self, endpoint: u8, transfer_bytes: usize, transfers: usize) -> Result<(), UsbError> {
        self.board.start_reading(endpoint, transfer_bytes, transfers)
    }
    fn stop_reading(&mut self) {
        self.board.stop_reading()
    }
}

#[test]
fn a_lost_reply_is_asked_for_again_and_a_write_is_not_repeated() {
    let spoil = Arc::new(std::sync::Mutex::new(0));
    let mut bridge = open(Spoiler { board: board(""), spoil: Arc::clone(&spoil) }).unwrap();
    let size = bridge.identity().buffer_bytes;
    // The value, the closing read, and both.
    for lost in [0b01, 0b10, 0b11] {
        *spoil.lock().unwrap() = lost;
        assert_eq!(bridge.read(Status::BufferBytes).unwrap(), size);
        assert_eq!(*spoil.lock().unwrap(), 0);
    }
    let before = bridge.read(Status::Time).unwrap();
    *spoil.lock().unwrap() = 1;
    bridge.wait(Duration::from_millis(30)).unwrap();
    let waited_us = bridge.read(Status::Time).unwrap().wrapping_sub(before);
    assert!((50_000..60_000).contains(&waited_us), "one wait and one reminder, not {waited_us} µs");

    start_pattern(&mut bridge);
    *spoil.lock().unwrap() = 0b01;
    assert_eq!(bridge.read(Status::BufferBytes).unwrap(), size);
    take_pattern(&mut bridge, 20_000);
    bridge.stop().unwrap();

    *spoil.lock().unwrap() = 0x5555;
    assert!(matches!(bridge.read(Status::BufferBytes), Err(BridgeError::Garbled)));
}
