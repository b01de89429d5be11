//! Captures that work, and every way out of one.

use crate::support::{CAPTURE, Folder};

#[test]
fn frames_come_out_bit_for_bit_with_their_metadata() {
    let folder = Folder::new();
    let rest = "--frames 3 --out frames/%04d.pgm --metadata log.jsonl --json";
    let script = format!("{CAPTURE} {rest}");
    let outcome = folder.run(&format!("dvp capture --device sim --mode cif --scene noise.pgm {rest}"));
    let outcome = outcome.exits(0).says("3 frames, 60.");
    assert_eq!((outcome.counts(), folder.whole_frames()), ([3, 0, 0], 3));
    let lines = folder.json_lines("log.jsonl");
    assert_eq!(lines.iter().map(|line| line["number"].as_u64().unwrap()).collect::<Vec<_>>(), [0, 1, 2]);
    assert_eq!((&lines[2]["file"], &lines[2]["version"]), (&"frames/0002.pgm".into(), &1.into()));

    folder.run(&script).exits(1).says("already exists").says("--force");
    folder.run(&format!("echo > frames/0001.pgm; {script} --force")).exits(0);
    assert_eq!((folder.whole_frames(), folder.json_lines("log.jsonl").len()), (3, 3));
}

#[test]
fn standard_output_takes_one_pgm_after_another_and_json_moves_aside() {
    let folder = Folder::new();
    let outcome = folder.run(&format!("{CAPTURE} --frames 2 --out - --json > piped")).exits(0);
    assert!(folder.read("piped") == folder.read("noise.pgm").repeat(2));
    assert!(outcome.stderr.lines().last().unwrap().contains(r#""frames":2"#));
}

#[test]
fn a_jpeg_is_saved_as_a_file_that_ffmpeg_decodes() {
    let script = "dvp capture --device sim --mode cif --format jpeg --skip 0 --frames 1 --out one.jpg
        ffmpeg -v error -xerror -i one.jpg -f rawvideo -pix_fmt gray - | wc -c";
    assert_eq!(Folder::new().run(script).exits(0).stdout.trim(), (400 * 296).to_string());
}

#[test]
fn frames_lost_to_a_stall_to_damage_or_to_an_unplug_are_counted_and_exit_3() {
    let faults = [
        ("stall_at=400000,stall_ms=15", "lost", "overflow"),
        ("flip_at=400000", "damaged", "corrupted"),
        ("unplug_at=400000 --reconnect", "lost", "unplugged"),
    ];
    for (fault, kind, cause) in faults {
        let folder = Folder::new();
        let script = format!("{CAPTURE},{fault} --frames 4 --out frames/%d.pgm --metadata log.jsonl --json");
        let outcome = folder.run(&script).exits(3).says(kind);
        let lines = folder.json_lines("log.jsonl");
        let time = |index: usize| lines[index]["timestamp_us"].as_f64().unwrap();
        let periods = ((time(lines.len() - 1) - time(0)) / (time(1) - time(0))).round() as u64;
        assert_eq!(outcome.counts().iter().sum::<u64>(), periods + 1);
        assert!(outcome.summary()[kind].as_u64() > Some(0));
        assert!(lines.iter().any(|line| line["kind"] == kind && line["cause"] == cause), "{lines:?}");
        assert_eq!(folder.whole_frames(), 4);
    }
}

#[test]
fn a_signal_finishes_the_capture_with_whole_files() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        let script = format!(
            "{CAPTURE} --out frames/%d.pgm --json &
            until [ -e frames/0.pgm ]; do kill -0 $!; sleep 0.05; done; kill -{signal} $!; wait $!"
        );
        assert_eq!(folder.run(&script).exits(0).counts(), [folder.whole_frames() as u64, 0, 0]);
    }
}

#[test]
fn a_capture_under_nohup_outlives_a_hangup() {
    let script = format!(
        "nohup {CAPTURE} --frames 3 --out frames/%d.pgm --json &
        until [ -e frames/0.pgm ]; do kill -0 $!; sleep 0.05; done; kill -HUP $! || true; wait $!"
    );
    assert_eq!(Folder::new().run(&script).exits(0).counts(), [3, 0, 0]);
}

#[test]
fn a_closed_pipe_ends_the_capture() {
    Folder::new().run(&format!("{CAPTURE} --out - | head -c 10")).exits(1).says("reading the pipe has ended");
}

#[test]
fn a_signal_ends_a_capture_whose_pipe_nobody_reads() {
    let script =
        format!("mkfifo pipe; {CAPTURE} --out - > pipe & exec 3< pipe; head -c 10 <&3; kill -TERM $!; wait $!");
    Folder::new().run(&script).exits(1).says("not taking");
}

#[test]
fn a_full_disk_leaves_only_whole_frames() {
    // A limit on file size fails a write half way, as a full disk does.
    let limited = |kib, rest| format!("trap '' XFSZ; ulimit -f {kib}; dvp convert two.dvp --json {rest}");
    let folder = Folder::new();
    folder.run(&format!("{CAPTURE} --frames 2 --record two.dvp")).exits(0);
    let outcome = folder.run(&limited(100, "--out frames/%d.pgm")).exits(1).says("frames/0.pgm").says("disk is full");
    assert_eq!((outcome.counts()[0], folder.whole_frames()), (0, 0));
    assert_eq!(folder.run(&limited(300, "--out all.raw")).exits(1).counts()[0], 1);
    assert_eq!(folder.read("all.raw").len(), 2 * 400 * 296);
    folder.run("dvp convert two.dvp --out /dev/full").exits(1).says("No space left");
    folder.run(&format!("{CAPTURE} --record /dev/full")).exits(1).says("No space left");
}

#[test]
fn an_unplug_is_named_and_leaves_whole_files_and_reconnect_goes_on() {
    let folder = Folder::new();
    let script = format!("{CAPTURE},unplug_at=400000 --frames 4 --out frames/%d.pgm --json --force");
    assert_eq!(folder.run(&script).exits(1).says("unplugged").counts()[0], 2);
    assert_eq!(folder.whole_frames(), 2);
    assert_eq!(folder.run(&format!("{script} --reconnect")).exits(3).summary()["reconnects"], 1);
    assert_eq!(folder.whole_frames(), 4);
}
