//! Runs the `$ ` commands in the `console` blocks of the README and the manual. Each page has a folder to itself.

use std::fs;
use std::sync::Mutex;

use crate::support::{Folder, project};

/// Each command, with the lines that a backslash joins to it.
fn commands(page: &str) -> Vec<String> {
    let blocks = page.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap().replace("\\\n", ""));
    blocks
        .flat_map(|block| {
            block.lines().filter_map(|line| line.strip_prefix("$ ").map(String::from)).collect::<Vec<_>>()
        })
        .collect()
}

#[test]
fn commands_are_found_and_output_is_not() {
    let page = "```sh\n$ no\n```\n```console\n$ one \\\n  two\noutput\n$ three\n```\n$ no\n";
    assert_eq!(commands(page), ["one   two", "three"]);
}

#[test]
#[ignore = "takes a minute"]
fn slow_every_command_in_the_manual_succeeds() {
    let pages = project().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages =
        pages.chain([project().join("README.md")]).filter(|path| path.extension().is_some_and(|end| end == "md"));
    let pages: Vec<_> = pages.map(|path| (commands(&fs::read_to_string(&path).unwrap()), path)).collect();
    assert!(pages.iter().map(|(commands, _)| commands.len()).sum::<usize>() > 10);

    let (pages, failures) = (Mutex::new(pages), Mutex::new(Vec::new()));
    let next_page = || pages.lock().unwrap().pop();
    let work = || {
        while let Some((commands, page)) = next_page() {
            let folder = Folder::new();
            for command in commands {
                // A page may show a failure, as `command; echo $?`.
                let outcome = folder.run(&format!("set +e; {command}"));
                if outcome.code != Some(0) {
                    failures.lock().unwrap().push(format!("{}: {command}\n{}", page.display(), outcome.stderr));
                }
            }
        }
    };
    std::thread::scope(|scope| drop([scope.spawn(work), scope.spawn(work)]));
    let failures = failures.into_inner().unwrap();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
