//! The USB/IP server on loopback. `testbench/kernel/run` tries it with Linux's own client.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use dvp_protocol::command::Command;
use dvp_protocol::register::Status;
use dvp_testbench::usbip::Server;

fn serve() -> (SocketAddr, Receiver<String>) {
    let mut server = Server::bind(0).unwrap();
    server.export(Box::new(|| Ok(crate::spec("").plug_in().unwrap()))).unwrap();
    let (address, (report, reports)) = (server.address().unwrap(), mpsc::channel());
    assert!(address.ip().is_loopback());
    std::thread::spawn(move || server.run(|error| drop(report.send(error.to_string()))));
    (address, reports)
}

struct Client(TcpStream);

impl Client {
    /// Also gives the server's status.
    fn import(address: SocketAddr, bus_id: &str) -> (Self, u8) {
        let mut client = Self(TcpStream::connect(address).unwrap());
        client.0.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        let mut request = [b"\x01\x11\x80\x03\0\0\0\0", bus_id.as_bytes()].concat();
        request.resize(40, 0);
        client.0.write_all(&request).unwrap();
        let status = client.read(8)[7];
        if status == 0 {
            assert_eq!(client.read(312)[300..304], [0x04, 0x03, 0x60, 0x14]);
        }
        (client, status)
    }

    fn read(&mut self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        self.0.read_exact(&mut bytes).unwrap();
        bytes
    }

    fn submit(&mut self, endpoint: u32, length: u32, setup: [u8; 8], data: &[u8]) {
        let head = [1, 7, 0, endpoint >> 7, endpoint & 15, 0, length, 0, 0, 0].map(u32::to_be_bytes);
        self.0.write_all(&[head.as_flattened(), &setup, data].concat()).unwrap();
    }

    /// The next reply's status and length.
    fn reply(&mut self) -> (i32, usize) {
        let head = self.read(48);
        let [status, length] = [20, 24].map(|at| i32::from_be_bytes(*head[at..].first_chunk().unwrap()));
        (status, length as usize)
    }
}

#[test]
fn a_client_reaches_the_gateware_and_can_take_a_transfer_back() {
    let (address, _) = serve();
    let (mut client, _) = Client::import(address, "1-1");
    assert_eq!((Client::import(address, "1-1").1, Client::import(address, "1-2").1), (2, 4), "busy, and absent");
    client.submit(0x80, 64, [0x80, 6, 0, 6, 0, 0, 64, 0], &[]);
    assert_eq!(client.reply(), (-32, 0), "an unknown descriptor stalls");
    client.submit(0x00, 0, [0x40, 0x0B, 0xFF, 0x40, 1, 0, 0, 0], &[]);
    assert_eq!(client.reply(), (0, 0));
    client.submit(0x02, 5, [0; 8], &Command::Read(Status::Identity, 0).encode());
    assert_eq!(client.reply(), (0, 5));
    client.submit(0x81, 4096, [0; 8], &[]);
    let (_, length) = client.reply();
    assert!(client.read(length).windows(5).any(|bytes| bytes == [0xD5, 0xA7, 0xCE, 0, dvp_protocol::VERSION]));

    client.submit(0x83, 512, [0; 8], &[]);
    client.0.write_all([2, 8, 0, 0, 0, 7, 0, 0, 0, 0, 0, 0].map(u32::to_be_bytes).as_flattened()).unwrap();
    assert_eq!(client.reply(), (-104, 0));
}

#[test]
fn a_client_that_breaks_the_protocol_is_dropped_and_the_next_is_served() {
    let (address, reports) = serve();
    let (mut client, _) = Client::import(address, "1-1");
    client.submit(0x02, u32::MAX, [0; 8], &[]);
    assert!(reports.recv().unwrap().contains("over 16 MiB"));
    TcpStream::connect(address).unwrap().write_all(b"GET / HTTP/1.1\r\n").unwrap();
    assert!(reports.recv().unwrap().contains("does not speak"));
    assert_eq!(Client::import(address, "1-1").1, 0);
}
