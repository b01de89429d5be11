//! Recordings: replay, a crash, damage, and the samples that every later version must still read.

use std::fs;
use std::io::Cursor;

use dvp::recording::{Recorder, RecordingError, Replay, Replayed};
use dvp::stream::Message;

use crate::support::{CAPTURE, Folder, project};

/// Three frames of `version-1.pgm`, cropped in the bridge: one file packed, and one compressed.
const SAMPLES: [&str; 2] = ["version-1-packed.dvp", "version-1-compressed.dvp"];

fn sample(name: &str) -> Vec<u8> {
    fs::read(project().join("cli/tests/samples").join(name)).unwrap()
}

/// The frames' samples, and the error that ended them.
fn replay(bytes: &[u8]) -> (Vec<Vec<u16>>, Option<RecordingError>) {
    let mut frames = Vec::new();
    let outcome = Replay::from_reader(Box::new(Cursor::new(bytes.to_vec())), "test".into()).and_then(|mut replay| {
        while let Some(item) = replay.next()? {
            if let Replayed::Message(Message::Frame(frame)) = item {
                frames.push(frame.samples);
            }
        }
        Ok(())
    });
    (frames, outcome.err())
}

#[test]
fn a_replay_gives_the_same_frames_losses_and_metadata() {
    let folder = Folder::new();
    let rest = "--frames 3 --out frames/%d.pgm --json --force --metadata";
    let live = folder.run(&format!("{CAPTURE},flip_at=200000 --record run.dvp {rest} live")).exits(3);
    for command in ["dvp capture --device run.dvp", "dvp convert run.dvp"] {
        let again = folder.run(&format!("rm -r frames; {command} {rest} again")).exits(3);
        assert_eq!((again.counts(), folder.whole_frames()), (live.counts(), 3));
        assert_eq!(folder.json_lines("again"), folder.json_lines("live"));
    }
    folder.run(&format!("{CAPTURE} --record run.dvp")).exits(1).says("already exists");
}

#[test]
fn a_forced_recording_replaces_the_old_one_only_once_the_capture_starts() {
    let (folder, record) = (Folder::new(), "--frames 1 --record runs/run.dvp");
    folder.run(&format!("{CAPTURE} {record}")).exits(0);
    let old = folder.read("runs/run.dvp");
    for dead_end in ["fpga=blank", "cut=pclk", "cut=href --vsync high --href high --edge rising"] {
        folder.run(&format!("{CAPTURE},{dead_end} {record} --force --timeout 1")).exits(1);
        assert!(folder.read("runs/run.dvp") == old, "{dead_end}");
    }
    folder.run(&format!("{CAPTURE} {record} --force --crop 16x2+0+0; dvp convert runs/run.dvp --out %d.pgm")).exits(0);
    assert!(folder.read("0.pgm").starts_with(b"P5\n16 2\n"));
}

#[test]
fn a_killed_capture_leaves_a_recording_of_every_frame_that_it_had() {
    let folder = Folder::new();
    let script = format!(
        "{CAPTURE} --record run.dvp --out %d.pgm &
        until [ -e 1.pgm ]; do kill -0 $!; sleep 0.05; done; kill -KILL $!; wait $! || true
        dvp convert run.dvp --out frames/%d.pgm"
    );
    folder.run(&script).exits(0);
    assert!(folder.whole_frames() >= 2);
}

#[test]
fn version_1_recordings_still_give_their_scene() {
    for name in SAMPLES {
        let folder = Folder::new();
        folder.run(&format!("dvp convert $PROJECT/cli/tests/samples/{name} --out %d.pgm --metadata log")).exits(0);
        assert_eq!(["0.pgm", "1.pgm", "2.pgm"].map(|name| folder.read(name) == sample("version-1.pgm")), [true; 3]);
        let first = &folder.json_lines("log")[0];
        assert_eq!((&first["sensor"], &first["format"]["bayer"]), (&"ov2640".into(), &"bggr".into()));
    }
}

#[test]
fn a_recording_cut_anywhere_gives_each_frame_as_soon_as_its_record_is_whole() {
    let bytes = sample(SAMPLES[0]);
    let (all, _) = replay(&bytes);
    // A frame's record is the only packet of four words, and takes 28 bytes.
    let header = dvp_protocol::packet::header(4).to_le_bytes();
    let ends: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&header)).map(|at| at + 28).collect();
    assert_eq!((all.len(), ends.len()), (3, 3));
    for length in 12..=bytes.len() {
        let (frames, error) = replay(&bytes[..length]);
        assert!(
            error.is_none() && frames == all[..ends.iter().filter(|&&end| end <= length).count()],
            "cut at {length}"
        );
    }
    let (frames, error) = replay(&[bytes, vec![0; 5000]].concat());
    assert!(error.is_none() && frames == all, "zeros after a power cut");
}

#[test]
fn a_changed_bit_anywhere_never_gives_a_wrong_frame() {
    let bytes = sample(SAMPLES[1]);
    let scene = replay(&bytes).0.remove(0);
    let mut noticed = 0;
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        let (frames, error) = replay(&changed);
        assert!(frames.iter().all(|frame| *frame == scene), "byte {at}");
        noticed += usize::from(error.is_some() || frames.len() < 3);
    }
    assert!(noticed > bytes.len() / 2);
}

#[test]
fn a_later_version_is_refused_by_its_number() {
    let mut bytes = sample(SAMPLES[0]);
    bytes[8] = 2;
    assert!(matches!(replay(&bytes).1, Some(RecordingError::Version { found: 2, .. })));
}

#[test]
fn a_description_that_does_not_fit_the_frames_is_refused() {
    let bytes = sample(SAMPLES[0]);
    let note_at = bytes.windows(9).position(|start| start == br#"{"start":"#).unwrap();
    let note_end = note_at + (u32::from_le_bytes(*bytes[note_at - 8..].first_chunk().unwrap()) >> 8) as usize;
    let note: serde_json::Value = serde_json::from_slice(&bytes[note_at..note_end]).unwrap();
    let changes = [("bits", 0), ("bits", 16), ("bits", 200), ("width", 0), ("height", 0), ("width", u64::MAX)];
    for (field, value) in changes {
        let (folder, mut note) = (Folder::new(), note.clone());
        note["start"]["info"][field] = value.into();
        Recorder::create(folder.path("head"), false).unwrap().note(note.to_string().as_bytes()).unwrap();
        fs::write(folder.path("odd.dvp"), [&folder.read("head"), &bytes[note_end..]].concat()).unwrap();
        folder.run("dvp convert odd.dvp --out frames/%d.dng --metadata log").exits(1).says("no whole frame");
        assert_eq!(folder.whole_frames(), 0, "{field} {value}");
    }
}
