//! Decoding a text file, and handing it to the reader of its layout.

use std::io::{self, BufReader, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{ReadOptions, Source, delimited, libsvm, unreadable};
use crate::{Error, Result, Table};

/// The layout is guessed from this many bytes at the top.
const HEAD_BYTES: u64 = 8 << 20;

pub(super) fn read(mut source: Source, options: &ReadOptions) -> Result<Table> {
    let (name, encoding) = (source.name.clone(), detect_encoding(&mut source)?);
    let failed = |cause| unreadable(&name, cause);
    let mut head = Vec::new();
    decoded(&mut source, encoding)
        .and_then(|text| text.take(HEAD_BYTES).read_to_end(&mut head))
        .map_err(failed)?;
    let head = String::from_utf8_lossy(&head);
    if head.trim().is_empty() {
        return Err(Error::at(name, "the file is empty; it needs a header and at least one row"));
    }
    if head.trim_end().trim_end_matches('\0').contains('\0') {
        return Err(Error::at(name, "it is not text in a known encoding; save it as CSV in UTF-8"));
    }
    let text = decoded(&mut source, encoding).map_err(failed)?;
    let mut table = if libsvm::recognises(&head) {
        libsvm::read(&name, BufReader::new(text))?
    } else {
        delimited::read(&name, &head, text, options)?
    };
    if encoding == WINDOWS_1252 {
        table.notes.push("it is not UTF-8, so it was read as Windows-1252".into());
    }
    Ok(table)
}

fn detect_encoding(source: &mut Source) -> Result<&'static Encoding> {
    let start = source.start(256)?;
    if let Some((encoding, _)) = Encoding::for_bom(&start) {
        return Ok(encoding);
    }
    // Without a byte-order mark, UTF-16 shows in the zero half of each Latin character.
    for (offset, encoding) in [(1, UTF_16LE), (0, UTF_16BE)] {
        if 4 * start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() > start.len()
        {
            return Ok(encoding);
        }
    }
    let valid = is_utf8(source).map_err(|cause| unreadable(&source.name, cause))?;
    Ok(if valid { UTF_8 } else { WINDOWS_1252 })
}

fn is_utf8(source: &mut Source) -> io::Result<bool> {
    source.input.rewind()?;
    let mut pending = Vec::new();
    while source.input.by_ref().take(1 << 20).read_to_end(&mut pending)? > 0 {
        match std::str::from_utf8(&pending) {
            Ok(_) => pending.clear(),
            Err(error) if error.error_len().is_some() => return Ok(false),
            Err(error) => drop(pending.drain(..error.valid_up_to())),
        }
    }
    Ok(pending.is_empty())
}

/// The file as UTF-8, with every line end a line feed and one more at the end.
fn decoded<'a>(source: &'a mut Source, encoding: &'static Encoding) -> io::Result<impl Read + 'a> {
    source.input.rewind()?;
    let text = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .bom_override(true)
        .build(&mut source.input);
    Ok(LineFeeds { text, after_return: false }.chain(&b"\n"[..]))
}

struct LineFeeds<R> {
    text: R,
    after_return: bool,
}

impl<R: Read> Read for LineFeeds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.text.read(buffer)?;
            if length == 0 || !(self.after_return || buffer[..length].contains(&b'\r')) {
                return Ok(length);
            }
            let mut kept = 0;
            for index in 0..length {
                let byte = buffer[index];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.after_return && byte == b'\n'));
                self.after_return = byte == b'\r';
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}
