//! Just enough HTTP for one page on loopback: a thread and one request for each connection.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::time::Duration;

const MAX_REQUEST_BYTES: u64 = 64 << 10;
const MAX_CONNECTIONS: usize = 64;
const TIMEOUT: Duration = Duration::from_secs(30);

pub struct Request<'a> {
    pub method: &'a str,
    pub path: &'a str,
    pub body: &'a [u8],
    headers: &'a [httparse::Header<'a>],
}

impl Request<'_> {
    /// A value that is not text reads as empty.
    pub fn header(&self, name: &str) -> Option<&str> {
        let found = self.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name))?;
        Some(str::from_utf8(found.value).unwrap_or_default())
    }
}

pub struct Reply {
    status: u16,
    headers: String,
    body: Vec<u8>,
}

impl Reply {
    pub fn content(kind: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, headers: String::new(), body: body.into() }.with("Content-Type", kind)
    }

    pub fn text(status: u16, message: &str) -> Self {
        Self { status, ..Self::content("text/plain; charset=utf-8", message) }
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.headers += &format!("{name}: {value}\r\n");
        self
    }
}

/// Serves for ever.
pub fn serve(listener: TcpListener, answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) {
    let answer = Arc::new(answer);
    for connection in listener.incoming().flatten().filter(|_| Arc::strong_count(&answer) <= MAX_CONNECTIONS) {
        let answer = Arc::clone(&answer);
        // A browser that has gone needs no answer.
        std::thread::spawn(move || drop(converse(&connection, answer.as_ref())));
    }
}

fn converse(mut connection: &TcpStream, answer: &impl Fn(&Request) -> Reply) -> io::Result<()> {
    connection.set_read_timeout(Some(TIMEOUT))?;
    connection.set_write_timeout(Some(TIMEOUT))?;
    connection.set_nodelay(true)?;
    let (mut source, mut received, mut piece) = (connection.take(MAX_REQUEST_BYTES), Vec::new(), [0; 4096]);
    let Reply { status, headers, body } = loop {
        match source.read(&mut piece)? {
            0 => break Reply::text(400, "the request is cut short, or over 64 KiB"),
            length => received.extend(&piece[..length]),
        }
        if let Some(reply) = reply_to(&received, answer) {
            break reply;
        }
    };
    let head = format!("HTTP/1.1 {status} \r\n{headers}Content-Length: {}\r\nConnection: close\r\n\r\n", body.len());
    connection.write_all(head.as_bytes())?;
    connection.write_all(&body)?;
    connection.shutdown(Shutdown::Write)
}

/// Gives nothing until the request is whole.
fn reply_to(received: &[u8], answer: &impl Fn(&Request) -> Reply) -> Option<Reply> {
    let mut headers = [httparse::EMPTY_HEADER; 64];
    let mut head = httparse::Request::new(&mut headers);
    let body = match head.parse(received) {
        Ok(httparse::Status::Complete(length)) => &received[length..],
        Ok(httparse::Status::Partial) => return None,
        Err(error) => return Some(Reply::text(400, &error.to_string())),
    };
    let request = Request { method: head.method?, path: head.path?, body, headers: head.headers };
    let length = request.header("Content-Length").and_then(|length| length.parse().ok()).unwrap_or(0);
    Some(answer(&Request { body: body.get(..length)?, ..request }))
}
