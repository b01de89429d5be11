use dvp_gateware::camera::Pair;
use dvp_gateware::stream::{Compressor, CrcStep, Packer, PacketBuffer};
use rust_hdl_core::prelude::*;

use crate::Bench;

/// One group as the window would send it, with the steps after it that empty the pipeline.
fn steps(samples: [u16; 16]) -> impl Iterator<Item = Pair> {
    let pair = move |place: usize| {
        let [even, odd] = [0, 1].map(|lane| samples[2 * place + lane].to_bits());
        Pair { even, odd, place: place.to_bits(), valid: true, ..Pair::default() }
    };
    (0..8).map(pair).chain((0..20).map(|step| Pair { flush: step == 13, ..Pair::default() }))
}

/// Runs `steps` through a block, with a stall before each, and gives the bytes of its words.
macro_rules! bytes_from {
    ($block:expr, $samples:expr) => {{
        let (mut block, mut bytes) = (Bench::new($block), Vec::new());
        block.ten_bit.next = true;
        for (pair, advance) in steps($samples).flat_map(|pair| [(pair, false), (pair, true)]) {
            (block.pair.next, block.advance.next) = (pair, advance);
            block.settle();
            if advance && block.valid.val() {
                bytes.extend(block.word.val().to_u32().to_le_bytes());
            }
            block.tick(|block| &mut block.clock);
        }
        bytes
    }};
}

#[test]
fn sixteen_samples_pack_into_twenty_bytes() {
    let bytes = bytes_from!(Packer::default(), std::array::from_fn(|index| (0x44 * index + index / 3 % 4) as u16));
    assert!(bytes[..16].iter().copied().eq((0..16).map(|index| 0x11 * index)));
    assert_eq!(bytes[16..], [0b01_00_00_00, 0b10_10_01_01, 0b11_11_11_10, 0b01_00_00_00]);
}

#[test]
fn a_group_compresses_as_worked_by_hand() {
    // Even residuals +1, -2, 0...; odd residuals 0..., -512.
    let mut samples = std::array::from_fn(|index| 511 + index as u16 % 2);
    (samples[0], samples[15]) = (513, 0);
    let expected = [[0xA2, 0b10, 0b11].as_slice(), &[0x80; 10], &[0; 3]].concat();
    assert_eq!(bytes_from!(Compressor::default(), samples), expected);
}

#[test]
fn the_crc_is_zlibs() {
    let mut step = Bench::new(CrcStep::default());
    for word in [b"1234", b"5678"] {
        step.word.next = u32::from_le_bytes(*word).to_bits();
        step.settle();
        step.crc.next = step.next_crc.val();
    }
    assert_eq!(step.crc.next.to_u32(), 0x9AE0_DAAF);
}

#[test]
fn packets_appear_only_when_committed_header_first_round_a_depth_that_is_no_power_of_two() {
    let mut buffer = Bench::new(PacketBuffer::new(96));
    for round in 0..5u32 {
        let words = (1..=50).chain([0]).map(|index| round << 8 | index);
        for word in words {
            assert!(!buffer.valid.val());
            (buffer.write_data.next, buffer.append.next, buffer.commit.next) =
                (word.to_bits(), word & 0xFF != 0, word & 0xFF == 0);
            buffer.tick(|buffer| &mut buffer.clock);
        }
        (buffer.commit.next, buffer.pop.next) = (false, true);
        let read = (0..60).filter_map(|_| {
            buffer.tick(|buffer| &mut buffer.clock);
            buffer.valid.val().then(|| buffer.data.val().to_u32())
        });
        assert!(read.collect::<Vec<_>>().into_iter().eq((0..=50).map(|index| round << 8 | index)));
    }
    buffer.append.next = true;
    let room = (0..85).map(|_| {
        buffer.tick(|buffer| &mut buffer.clock);
        [buffer.room_for_data.val(), buffer.room_for_record.val()].map(usize::from)
    });
    assert_eq!(room.fold([0; 2], |sum, room| [sum[0] + room[0], sum[1] + room[1]]), [96 - 32, 96 - 16]);
}
