//! The viewer's web server. It shares only a pointer to the newest frame with the capture, so it cannot slow it.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dvp::files::{self, Format};
use dvp::{Frame, PixelFormat};
use serde_json::Value;

use super::http::{self, Reply, Request};

/// Frames lately sent to a browser are kept, so that the one on the screen is the one saved.
const FRAMES_KEPT: usize = 4;
const ASSETS: [(&str, &str, &str); 5] = [
    ("/", "text/html; charset=utf-8", include_str!("index.html")),
    ("/style.css", "text/css", include_str!("style.css")),
    ("/app.js", "text/javascript", include_str!("app.js")),
    ("/measure.js", "text/javascript", include_str!("measure.js")),
    ("/stage.js", "text/javascript", include_str!("stage.js")),
];
const SAFETY_HEADERS: [(&str, &str); 4] = [
    ("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-store"),
];

/// A change that the page asks for.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub exposure_us: Option<f64>,
    pub gain: Option<f64>,
}

/// A change, and where to say why it was refused.
pub type Order = (Change, Sender<Result<(), String>>);

/// What the capture publishes.
#[derive(Default)]
pub struct Latest {
    pub frame: Option<Arc<Frame>>,
    pub status: Value,
    sent: VecDeque<Arc<Frame>>,
}

pub struct Viewer {
    pub port: u16,
    latest: Mutex<Latest>,
    orders: Sender<Order>,
}

impl Viewer {
    /// Serves on 127.0.0.1 until the program ends.
    pub fn start(port: u16, status: Value) -> anyhow::Result<(Arc<Self>, Receiver<Order>)> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let port = listener.local_addr()?.port();
        let (orders, received) = mpsc::channel();
        let viewer = Arc::new(Self { port, latest: Mutex::new(Latest { status, ..Latest::default() }), orders });
        let served = Arc::clone(&viewer);
        std::thread::spawn(move || http::serve(listener, move |request| served.answer(request)));
        Ok((viewer, received))
    }

    pub fn latest(&self) -> MutexGuard<'_, Latest> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn answer(&self, request: &Request) -> Reply {
        let reply = if self.is_from_our_page(request) { self.route(request) } else { Reply::text(403, "forbidden") };
        SAFETY_HEADERS.into_iter().fold(reply, |reply, (name, value)| reply.with(name, value))
    }

    /// The Host check stops DNS rebinding, and the Origin check stops other pages' scripts and forms.
    fn is_from_our_page(&self, request: &Request) -> bool {
        let Some(host) = request.header("Host") else { return false };
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        let origin_fits = match request.header("Origin") {
            Some(origin) => origin.strip_prefix("http://") == Some(host),
            None => request.method == "GET",
        };
        let site_fits =
            request.path == "/" || matches!(request.header("Sec-Fetch-Site"), None | Some("same-origin" | "none"));
        ["127.0.0.1", "localhost"].contains(&name) && port.parse() == Ok(self.port) && origin_fits && site_fits
    }

    fn route(&self, request: &Request) -> Reply {
        let found = match (request.method, request.path) {
            ("POST", "/controls") => Some(self.change(request)),
            ("GET", "/status") => Some(Reply::content("application/json", self.latest().status.to_string())),
            ("GET", "/frame") => {
                self.take_frame().map(|frame| Reply::content("application/octet-stream", pack(&frame)))
            }
            ("GET", url) => match url.strip_prefix("/save/") {
                Some(number) => number.parse().ok().map(|number| self.save(number)),
                None => {
                    ASSETS.iter().find(|(path, ..)| *path == url).map(|(_, kind, body)| Reply::content(kind, *body))
                }
            },
            _ => None,
        };
        found.unwrap_or_else(|| Reply::text(404, "not found"))
    }

    fn take_frame(&self) -> Option<Arc<Frame>> {
        let mut latest = self.latest();
        let frame = latest.frame.clone()?;
        latest.sent.truncate(FRAMES_KEPT - 1);
        latest.sent.push_front(Arc::clone(&frame));
        Some(frame)
    }

    fn save(&self, number: u64) -> Reply {
        let frame = self.latest().sent.iter().find(|frame| frame.info.number == number).cloned();
        let Some(frame) = frame else { return Reply::text(410, "that frame is no longer kept") };
        let (format, extension) = match frame.info.format {
            PixelFormat::Bayer(_) | PixelFormat::Mono => (Format::Dng, "dng"),
            PixelFormat::Jpeg => (Format::Jpeg, "jpg"),
            _ => (Format::Png, "png"),
        };
        let mut bytes = Vec::new();
        let name = format!("attachment; filename=\"frame-{number:06}.{extension}\"");
        match files::encode(&frame, format, false, true, &mut bytes) {
            Ok(()) => Reply::content("application/octet-stream", bytes).with("Content-Disposition", &name),
            Err(error) => Reply::text(500, &error.to_string()),
        }
    }

    fn change(&self, request: &Request) -> Reply {
        let change = match serde_json::from_slice(request.body) {
            Ok(change) => change,
            Err(error) => return Reply::text(400, &error.to_string()),
        };
        let (verdict, heard) = mpsc::channel();
        match self.orders.send((change, verdict)).ok().and_then(|()| heard.recv().ok()) {
            Some(Ok(())) => Reply::text(200, ""),
            Some(Err(refusal)) => Reply::text(400, &refusal),
            None => Reply::text(503, "the capture has ended"),
        }
    }
}

/// A 32-bit length, that much JSON, the 16-bit samples, and 8-bit RGB.
fn pack(frame: &Frame) -> Vec<u8> {
    let mut info = files::metadata(&frame.info);
    info["samples"] = frame.samples.len().into();
    let mut json = info.to_string().into_bytes();
    json.resize(json.len().next_multiple_of(2), b' ');
    let mut body = [&(json.len() as u32).to_le_bytes()[..], &json].concat();
    body.extend(frame.samples.iter().flat_map(|sample| sample.to_le_bytes()));
    body.extend(files::to_rgb(frame));
    body
}
