//! Text files as editors and spreadsheets really save them.

use std::{io, path::Path};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::FileError;
use crate::platform::disk;

/// Decodes as a Western browser would: UTF-8, UTF-16 with its byte-order mark, or Windows-1252.
/// Lines end in `\n`.
pub(super) fn decode(bytes: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector
        .guess(Some(b"uk"), Utf8Detection::Allow)
        .decode(bytes)
        .0
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

pub(super) fn check_size(name: &str, bytes: usize, most_megabytes: u64) -> Result<(), FileError> {
    if bytes as u64 > most_megabytes << 20 {
        return Err(FileError::new(
            name,
            None,
            format!("the file is too large: the limit is {most_megabytes} MB"),
        ));
    }
    Ok(())
}

fn unreadable(name: &str, error: &io::Error) -> FileError {
    let why = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file: check the name and the folder".into(),
        _ => format!("cannot be read: {error}"),
    };
    FileError::new(name, None, why)
}

pub(super) fn read_bytes(path: &Path, most_megabytes: u64) -> Result<Vec<u8>, FileError> {
    let name = path.display().to_string();
    check_size(&name, disk::size(path) as usize, most_megabytes)?;
    // A pipe has no size to go by.
    let bytes =
        disk::read(path, (most_megabytes << 20) + 1).map_err(|error| unreadable(&name, &error))?;
    check_size(&name, bytes.len(), most_megabytes)?;
    Ok(bytes)
}

pub(super) fn read(path: &Path, most_megabytes: u64) -> Result<String, FileError> {
    checked(
        &path.display().to_string(),
        &read_bytes(path, most_megabytes)?,
    )
}

/// Decodes the bytes of the file with this name, unless they are no text.
pub(super) fn checked(name: &str, bytes: &[u8]) -> Result<String, FileError> {
    let text = decode(bytes);
    if text.contains('\0') {
        return Err(FileError::new(
            name,
            None,
            "is not a text file, or is UTF-16 without its byte-order mark: save it as plain \
             text in UTF-8",
        ));
    }
    Ok(text)
}
