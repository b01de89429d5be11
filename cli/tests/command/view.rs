//! `dvp view` in a real browser.

use crate::support::Folder;

#[test]
fn the_live_view_works_in_chromium() {
    let screenshots = concat!(env!("CARGO_TARGET_TMPDIR"), "/view");
    Folder::new().run(&format!("python $PROJECT/cli/tests/command/view.py '{screenshots}'")).exits(0);
}
