//! From pairs of samples to one stream of packets.

mod byte_packer;
mod compressor;
mod crc;
mod framer;
mod merger;
mod packer;
mod packet_buffer;
mod sdram;
mod sources;
mod tracer;

pub use byte_packer::BytePacker;
pub use compressor::Compressor;
pub use crc::CrcStep;
pub use framer::Framer;
pub use merger::Merger;
pub use packer::Packer;
pub use packet_buffer::PacketBuffer;
pub use sdram::{SdramDrive, SdramQueue};
pub use sources::Sources;
pub use tracer::Tracer;
