//! File names with a counter, such as `frames/%04d.pgm`.

use std::path::{Path, PathBuf};

use super::FileError;

const MAX_DIGITS: usize = 20;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Pattern {
    before: String,
    /// The least number of digits, if there is a counter.
    digits: Option<usize>,
    after: String,
}

impl Pattern {
    /// `%d` or `%04d` is the counter, and `%%` a percent sign.
    pub(super) fn parse(text: &str) -> Result<Self, FileError> {
        let refuse = |why| FileError::BadName(format!("`{text}` {why}"));
        let mut pattern = Self { before: String::new(), digits: None, after: String::new() };
        let mut rest = text;
        while let Some(letter) = rest.chars().next() {
            rest = &rest[letter.len_utf8()..];
            if letter == '%' && !rest.starts_with('%') {
                let width = rest.split_once('d').and_then(|(width, after)| {
                    rest = after;
                    if width.is_empty() { Some(0) } else { width.parse().ok().filter(|&digits| digits <= MAX_DIGITS) }
                });
                let width = width.ok_or_else(|| refuse("has a % that is not %d, %04d or %%"))?;
                if pattern.digits.replace(width).is_some() {
                    return Err(refuse("has more than one counter"));
                }
                continue;
            }
            rest = &rest[usize::from(letter == '%')..];
            if pattern.digits.is_some() { &mut pattern.after } else { &mut pattern.before }.push(letter);
        }
        if pattern.after.contains(std::path::is_separator) {
            return Err(refuse("has its counter in a folder's name"));
        }
        Ok(pattern)
    }

    pub(super) fn counts(&self) -> bool {
        self.digits.is_some()
    }

    pub(super) fn path(&self, index: u64) -> PathBuf {
        let counter = self.digits.map(|digits| format!("{index:0digits$}")).unwrap_or_default();
        format!("{}{counter}{}", self.before, self.after).into()
    }

    /// The first file there is among the first `count` that the pattern names.
    pub(super) fn first_existing(&self, count: u64) -> Option<PathBuf> {
        if !self.counts() {
            return Some(self.path(0)).filter(|path| path.symlink_metadata().is_ok());
        }
        let prefix = self.before.rsplit(std::path::is_separator).next()?;
        let index_of = |name: &str| {
            let index = name.strip_prefix(prefix)?.strip_suffix(&self.after)?.parse().ok()?;
            (index < count && self.path(index).ends_with(name)).then_some(index)
        };
        let entries = folder_of(&self.path(0)).read_dir().ok()?.flatten();
        entries.filter_map(|entry| index_of(entry.file_name().to_str()?)).min().map(|index| self.path(index))
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counters_are_filled_in_as_printf_would() {
        for (text, name) in
            [("a/%04d.pgm", "a/0012.pgm"), ("%d.dng", "12.dng"), ("é%%_%01d%%.x", "é%_12%.x"), ("d", "d")]
        {
            assert_eq!(Pattern::parse(text).unwrap().path(12), Path::new(name));
        }
    }

    #[test]
    fn anything_else_after_a_percent_sign_is_refused() {
        for text in ["%s.pgm", "%s.dng", "a%", "%d%d.pgm", "%999999999d.pgm", "%d/a.pgm"] {
            assert!(matches!(Pattern::parse(text), Err(FileError::BadName(_))), "{text}");
        }
    }

    #[test]
    fn only_files_that_would_be_written_are_in_the_way() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["f0007.pgm", "f3.pgm", "f0001.dng", "g0001.pgm"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let pattern = Pattern::parse(folder.path().join("f%04d.pgm").to_str().unwrap()).unwrap();
        assert_eq!(pattern.first_existing(7), None);
        assert_eq!(pattern.first_existing(8), Some(folder.path().join("f0007.pgm")));
    }
}
