//! Decoding a text file, and handing it to the reader of its layout.

use std::io;
use std::io::{BufReader, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::assembler::Assembler;
use super::source::Source;
use super::{arff, delimited, libsvm};
use crate::Result;

/// The layout is guessed from this many bytes at the top.
const HEAD_BYTES: u64 = 8 << 20;

pub(super) fn read(source: &Source, assembler: &mut Assembler<'_>) -> Result<()> {
    let encoding = detect_encoding(source)?;
    let mut head = Vec::new();
    let read = decoded(source, encoding)?.take(HEAD_BYTES).read_to_end(&mut head);
    read.map_err(|cause| source.failed(cause))?;
    let head = String::from_utf8_lossy(&head);
    if head.trim().is_empty() {
        return Err(source.error("the file is empty; it needs a header and at least one row"));
    }
    if head.trim_end().trim_end_matches('\0').contains('\0') {
        return Err(source.error("it is not text in a known encoding; save it as CSV in UTF-8"));
    }
    let text = decoded(source, encoding)?;
    let skip = assembler.options.skip.unwrap_or(0);
    if arff::recognises(&head) {
        arff::read(BufReader::new(text), assembler)?;
    } else if libsvm::recognises(head.lines().skip(skip)) {
        libsvm::read(BufReader::new(text), assembler)?;
    } else {
        delimited::read(&head, text, assembler)?;
    }
    if encoding == WINDOWS_1252 {
        assembler.notes.push("it is not UTF-8, so it was read as Windows-1252".into());
    }
    Ok(())
}

fn detect_encoding(source: &Source) -> Result<&'static Encoding> {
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
    let valid = is_utf8(source.rewound()?).map_err(|cause| source.failed(cause))?;
    Ok(if valid { UTF_8 } else { WINDOWS_1252 })
}

fn is_utf8(mut file: impl Read) -> io::Result<bool> {
    let mut pending = Vec::new();
    while file.by_ref().take(1 << 18).read_to_end(&mut pending)? > 0 {
        match std::str::from_utf8(&pending) {
            Ok(_) => pending.clear(),
            Err(error) if error.error_len().is_some() => return Ok(false),
            Err(error) => drop(pending.drain(..error.valid_up_to())),
        }
    }
    Ok(pending.is_empty())
}

/// The file as UTF-8, with every line end a line feed and one more at the end.
fn decoded<'a>(source: &'a Source, encoding: &'static Encoding) -> Result<impl Read + 'a> {
    // Text that was found to be UTF-8 needs no second look.
    let is_checked = encoding == UTF_8 && Encoding::for_bom(&source.start(3)?).is_none();
    let text = DecodeReaderBytesBuilder::new()
        .encoding((!is_checked).then_some(encoding))
        .bom_override(true)
        .build(source.rewound()?);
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
            if length == 0
                || !(self.after_return || memchr::memchr(b'\r', &buffer[..length]).is_some())
            {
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
