//! The `.cfg` files of ArduCAM's USB shield, read as a profile.

use dvp_textfile::{Error, Located, Table, parse_integer, same_name, unknown};

use super::{
    profile::VERSION,
    schema::{Document, Layer, Pixels, Sccb},
};

const CAMERA_KEYS: [&str; 8] = ["CFG_MODE", "TYPE", "SIZE", "BIT_WIDTH", "FORMAT", "I2C_MODE", "I2C_ADDR", "TRANS_LVL"];
const MAX_WARNINGS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    None,
    Camera,
    Registers(Link),
    /// For the shield itself, or unknown.
    Skipped,
}

/// Which shield and port a register section is for.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    Any,
    Usb2,
    Usb3OnUsb2,
    Usb3,
}

/// Whether a file is of this kind, by its extension or else by its camera section.
pub fn is_cfg(file: &str, text: &str) -> bool {
    let is_heading = |line: &str| line.trim().get(..18).is_some_and(|start| same_name(start, "[camera parameter]"));
    file.to_ascii_lowercase().ends_with(".cfg") || text.lines().any(is_heading)
}

/// Gives the profile and the warnings.
pub fn parse(file: &str, text: &str) -> Result<(Document, Vec<String>), Error> {
    let mut reader =
        Reader { file, section: Section::None, camera: Vec::new(), writes: Vec::new(), warnings: Vec::new() };
    let mut code_began = None;
    for (line, number) in text.lines().zip(1..) {
        let marks = |marker| line.trim().trim_matches('=').eq_ignore_ascii_case(marker);
        match code_began {
            Some(_) if marks("CODE_BLOCK_END") => code_began = None,
            Some(_) => {}
            None if marks("CODE_BLOCK_START") => code_began = Some(number),
            None => reader.line(number, without_comment(line))?,
        }
    }
    if let Some(line) = code_began {
        return Err(Error::at(file, line, "this code block has no CODE_BLOCK_END"));
    }
    let document = reader.document()?;
    let mut warnings = reader.warnings;
    if warnings.len() > MAX_WARNINGS {
        let more = warnings.split_off(MAX_WARNINGS).len();
        warnings.push(format!("{file}: and {more} more warnings"));
    }
    Ok((document, warnings))
}

fn without_comment(line: &str) -> &str {
    let end = [";", "//", "#", "/*"].iter().filter_map(|mark| line.find(mark)).min();
    line[..end.unwrap_or(line.len())].trim()
}

struct Reader<'a> {
    file: &'a str,
    section: Section,
    camera: Vec<(&'static str, Located<String>)>,
    writes: Vec<(Link, Located<String>)>,
    warnings: Vec<String>,
}

impl Reader<'_> {
    fn warn(&mut self, line: usize, message: impl Into<String>) {
        self.warnings.push(Error::at(self.file, line, message).to_string());
    }

    fn line(&mut self, line: usize, text: &str) -> Result<(), Error> {
        if text.is_empty() {
            return Ok(());
        }
        if text.starts_with('[') {
            return self.heading(line, text);
        }
        let (key, value) = text
            .split_once(['=', ':'])
            .map(|(key, value)| (key.trim(), value.trim().trim_matches('"')))
            .ok_or_else(|| Error::at(self.file, line, "expected KEY = VALUE, a [section] or a comment"))?;
        let keys: &[&'static str] = match self.section {
            Section::Skipped => return Ok(()),
            Section::None => &[],
            Section::Camera => &CAMERA_KEYS,
            Section::Registers(_) => &["REG", "DELAY"],
        };
        match (keys.iter().find(|known| same_name(known, key)), self.section) {
            (_, Section::None) => self.warn(line, format!("`{key}` stands before any section, and is skipped")),
            (None, _) => self.warn(line, format!("skipped: {}", unknown("key", key, keys.iter().copied()))),
            (Some(key), _) if value.trim_matches([',', ' ', '\t']).is_empty() => {
                self.warn(line, format!("{key} is empty, and is skipped"));
            }
            (Some(&key), Section::Registers(link)) => {
                let value = match (key, &self.numbers(line, key, value)?[..]) {
                    ("REG", [address, value]) => format!("{address:#X}={value:#X}"),
                    ("DELAY", [milliseconds]) => format!("wait={milliseconds}"),
                    ("REG", _) => {
                        return Err(Error::at(
                            self.file,
                            line,
                            "REG takes an address and a value; pages are not supported",
                        ));
                    }
                    _ => return Err(Error::at(self.file, line, "DELAY takes one number of milliseconds")),
                };
                self.writes.push((link, Located { line, value }));
            }
            (Some(&key), _) => {
                if let Some(at) = self.camera.iter().position(|(known, _)| *known == key) {
                    let (_, earlier) = self.camera.remove(at);
                    self.warn(line, format!("{key} replaces the one on line {}", earlier.line));
                }
                self.camera.push((key, Located { line, value: value.into() }));
            }
        }
        Ok(())
    }

    fn heading(&mut self, line: usize, text: &str) -> Result<(), Error> {
        let end =
            text.rfind(']').ok_or_else(|| Error::at(self.file, line, "this section's name has no closing `]`"))?;
        let name: String = text[..=end].to_ascii_lowercase().split_whitespace().collect();
        self.section = match &*name {
            "[cameraparameter]" => Section::Camera,
            "[registerparameter]" => Section::Registers(Link::Any),
            "[registerparameter][dev2]" => Section::Registers(Link::Usb2),
            "[registerparameter][dev3][inf2]" => Section::Registers(Link::Usb3OnUsb2),
            "[registerparameter][dev3][inf3]" => Section::Registers(Link::Usb3),
            _ if name.starts_with("[boardparameter]") || name == "[controlparameter]" => Section::Skipped,
            _ => {
                self.warn(line, format!("unknown section {}, which is skipped", &text[..=end]));
                Section::Skipped
            }
        };
        Ok(())
    }

    fn numbers(&self, line: usize, key: &str, text: &str) -> Result<Vec<u16>, Error> {
        let words = text.split([',', ' ', '\t']).filter(|word| !word.is_empty());
        let number = |word| {
            let message = || format!("{key}: `{word}` is not a number from 0 to 65535; hexadecimal starts with 0x");
            parse_integer(word)
                .and_then(|number| number.try_into().ok())
                .ok_or_else(|| Error::at(self.file, line, message()))
        };
        words.map(number).collect()
    }

    fn text(&self, key: &str) -> Option<&Located<String>> {
        self.camera.iter().find(|(known, _)| *known == key).map(|(_, value)| value)
    }

    fn setting<T>(&self, key: &str, wanted: &str, read: impl FnOnce(&[u16]) -> Option<T>) -> Result<Located<T>, Error> {
        let text = self.text(key).ok_or_else(|| Error::whole(self.file, format!("[camera parameter] has no {key}")))?;
        let value = read(&self.numbers(text.line, key, text)?);
        let value = value
            .ok_or_else(|| Error::at(self.file, text.line, format!("{key} must be {wanted}, not `{}`", **text)))?;
        Ok(Located { line: text.line, value })
    }

    fn document(&mut self) -> Result<Document, Error> {
        let name = self.text("TYPE").cloned().unwrap_or(Located { line: 1, value: "arducam".into() });
        let base_name = self.file.rsplit(['/', '\\']).next().unwrap_or_default();
        if [base_name, &name].iter().any(|text| text.to_ascii_lowercase().contains("mipi")) {
            let message = "its name or TYPE says MIPI, and the bridge takes only a parallel (DVP) port";
            return Err(Error::at(self.file, name.line, message));
        }
        let size = self.setting("SIZE", "a width and a height", |numbers| match *numbers {
            [width, height] if width > 0 && height > 0 => Some((width, height)),
            _ => None,
        })?;
        let pixels = self.setting("FORMAT", "0 to 4 with a known order (stereo needs two ports)", pixels)?;
        let bits = self.setting("BIT_WIDTH", "from 8 to 16", |numbers| match *numbers {
            [bits @ 8..=16] => Some(bits as u8),
            _ => None,
        })?;
        let widths = self.setting("I2C_MODE", "from 0 to 3", |numbers| match *numbers {
            [mode @ 0..=3] => Some((8 << (mode >> 1), 8 << (mode & 1))),
            _ => None,
        })?;
        let sccb = self.setting("I2C_ADDR", "an 8-bit address from 0x10 to 0xEF", |numbers| match *numbers {
            [address @ 0x10..=0xEF] => {
                Some(Sccb { address: address as u8 >> 1, register_bits: widths.0, value_bits: widths.1 })
            }
            _ => None,
        })?;
        let is_raw = crate::PixelFormat::from(*pixels).samples_per_pixel() == Some(1);
        if is_raw && *bits > 10 {
            self.warn(
                bits.line,
                format!("the bridge takes the top 10 of the {} bits: wire the highest line to D9", *bits),
            );
        }
        let bits = if is_raw { *bits } else { 8 };
        let common =
            Layer { size: Some(*size), pixels: Some(*pixels), bits: Some(bits), skip: Some(2), ..Layer::default() };
        let format = match *pixels {
            Pixels::Jpeg => "jpeg",
            Pixels::Rgb565 | Pixels::Bgr565 => "rgb565",
            _ if is_raw => "raw",
            _ => "yuv",
        };
        Ok(Document {
            version: VERSION,
            name,
            description: "from an ArduCAM file".into(),
            sccb: Some(sccb),
            common: Located { line: size.line, value: common },
            modes: self.modes(size.line),
            formats: Table(vec![(format.into(), Located::default())]),
            ..Document::default()
        })
    }

    /// Sections for different links write the same registers, so each link becomes a mode.
    fn modes(&self, line: usize) -> Table<Located<Layer>> {
        let has = |link| self.writes.iter().any(|(each, _)| *each == link);
        let mode = |name: &str, link| {
            let writes = self.writes.iter().filter(|(each, _)| [Link::Any, link].contains(each));
            let writes = writes.map(|(_, write)| write.clone()).collect();
            (name.into(), Located { line, value: Layer { writes, ..Layer::default() } })
        };
        let mut modes = vec![mode("usb2", if has(Link::Usb2) { Link::Usb2 } else { Link::Usb3OnUsb2 })];
        modes.extend(has(Link::Usb3).then(|| mode("usb3", Link::Usb3)));
        Table(modes)
    }
}

fn pixels(format: &[u16]) -> Option<Pixels> {
    let (&kind, order) = format.split_first()?;
    let orders: &[Pixels] = match kind {
        // The files use OpenCV's names, which start at the second row and column.
        0 => &[Pixels::Bggr, Pixels::Gbrg, Pixels::Grbg, Pixels::Rggb],
        1 => &[Pixels::Rgb565, Pixels::Bgr565],
        2 => &[Pixels::Yuyv, Pixels::Yvyu, Pixels::Uyvy, Pixels::Vyuy],
        3 => return Some(Pixels::Jpeg),
        4 => return Some(Pixels::Mono),
        _ => return None,
    };
    orders.get(usize::from(order.first().copied().unwrap_or(0))).copied()
}
