use dvp_gateware::camera::{EmbeddedSync, LineTimer, Pairing, Sample};
use rust_hdl_core::prelude::*;

use crate::Bench;

/// Feeds bytes, and gives those that were taken for samples, the bad codes, and the last V and F.
fn decode(bytes: &[u8]) -> (Vec<u8>, usize, [bool; 2]) {
    let (mut sync, mut samples, mut bad) = (Bench::new(EmbeddedSync::default()), Vec::new(), 0);
    for &byte in bytes.iter().chain(&[0xFF]) {
        sync.data.next = byte.to_bits();
        sync.tick(|sync| &mut sync.clock);
        samples.extend(sync.active.val().then_some(byte));
        bad += usize::from(sync.bad_code.val());
    }
    (samples, bad, [sync.blanking.val(), sync.field.val()])
}

#[test]
fn exactly_the_eight_codes_of_bt_656_are_accepted() {
    // Table 3 of the recommendation, in the order of F, V, H.
    let codes = [0x80, 0x9D, 0xAB, 0xB6, 0xC7, 0xDA, 0xEC, 0xF1];
    for code in 0..=0xFE {
        let expected = match codes.iter().position(|&known| known == code) {
            Some(fvh) => (if fvh & 3 == 0 { vec![0x10, 0x00, 0x80] } else { vec![] }, 0, [fvh & 2 != 0, fvh & 4 != 0]),
            None => (vec![], 1, [false; 2]),
        };
        assert_eq!(decode(&[0x80, 0xFF, 0, 0, code, 0x10, 0x00, 0x80]), expected, "{code:02X}");
    }
    assert_eq!(decode(&[0xFF, 0, 1, 0, 0x80, 5]), (vec![], 0, [false; 2]));
}

#[test]
fn hsync_opens_a_line_of_its_length_at_its_offset() {
    for (offset, length, pulse) in [(2, 2, 1), (2, 3, 2), (5, 9, 7), (11, 9, 3)] {
        let mut timer = Bench::new(LineTimer::default());
        (timer.offset.next, timer.length.next) = (offset.into(), length.into());
        for cycle in 0..60 {
            timer.hsync.next = cycle % 20 < pulse;
            timer.tick(|timer| &mut timer.clock);
            assert_eq!(timer.active.val(), (offset..offset + length).contains(&(cycle % 20)), "cycle {cycle}");
        }
    }
}

/// `b` is blanking, `o` its end, a digit a sample, `.` nothing; `!` makes the queue full for the next cycle.
fn tokens(script: &str, one_line: bool) -> String {
    let (mut pairing, mut said) = (Bench::new(Pairing::default()), String::new());
    pairing.one_line.next = one_line;
    for letter in script.chars() {
        if letter == '!' {
            pairing.full.next = true;
            continue;
        }
        let (value, blanking, opens_frame) = (letter.to_digit(10), letter == 'b', letter == 'o');
        pairing.sample.next = Sample {
            value: value.unwrap_or(0).to_bits(),
            active: value.is_some(),
            blanking,
            opens_frame,
            ..Sample::default()
        };
        pairing.tick(|pairing| &mut pairing.clock);
        pairing.full.next = false;
        let token = pairing.token.val();
        let [first, second] = [token.first, token.second].map(|sample| sample.index().to_string());
        let parts = [
            (token.overrun, "!"),
            (token.frame_begin, "<"),
            (token.samples, &first),
            (token.samples && !token.line_end, &second),
            (token.line_end, "/"),
            (token.frame_end, ">"),
            (true, " "),
        ];
        said.extend(parts.into_iter().filter(|part| part.0 && pairing.write.val()).map(|part| part.1));
    }
    said
}

#[test]
fn samples_are_paired_within_lines_and_a_dropped_token_is_flagged() {
    assert_eq!(tokens("bo.1234..567bbo", false), "< 12 34 / 56 7/ > < ");
    assert_eq!(tokens("bo.1.23..45bb", true), "< 12 34 5/ > ");
    assert_eq!(tokens("bo1!23456.", false), "< !34 56 / ");
}
