//! Delimited text, cut between records into blocks that can be parsed side by side.

use std::io;
use std::io::Read;

use memchr::{memchr, memchr_iter, memrchr};

use crate::limits::MAX_LINE_BYTES;

pub(super) struct Block {
    pub bytes: Vec<u8>,
    /// The lines of the file that come before it.
    pub lines_before: usize,
}

pub(super) struct Blocks<R> {
    pub text: R,
    pub delimiter: u8,
    /// About the length of a block.
    pub size: usize,
    /// What has been read but not handed out.
    pub rest: Block,
}

impl<R: Read> Blocks<R> {
    pub fn next_block(&mut self) -> io::Result<Option<Block>> {
        let bytes = &mut self.rest.bytes;
        let end = loop {
            bytes.reserve(self.size);
            let added = self.text.by_ref().take(self.size as u64).read_to_end(bytes)?;
            match last_record_end(bytes, self.delimiter) {
                Some(end) if added == self.size => break end,
                // An open quote, which the parser will report.
                None if added > 0 && bytes.len() <= MAX_LINE_BYTES => {}
                _ => break bytes.len(),
            }
        };
        let later = bytes.split_off(end);
        let lines_before = self.rest.lines_before + memchr_iter(b'\n', &self.rest.bytes).count();
        let block = std::mem::replace(&mut self.rest, Block { bytes: later, lines_before });
        Ok(Some(block).filter(|block| !block.bytes.is_empty()))
    }
}

/// Just past the last line feed that is not inside quotes.
fn last_record_end(bytes: &[u8], delimiter: u8) -> Option<usize> {
    let mut end = None;
    let mut place = 0;
    loop {
        let quote = memchr(b'"', &bytes[place..]).map(|found| place + found);
        let unquoted = &bytes[place..quote.unwrap_or(bytes.len())];
        end = memrchr(b'\n', unquoted).map(|found| place + found + 1).or(end);
        let Some(quote) = quote else { return end };
        place = quote + 1;
        // Only at the start of a cell does a quote open anything.
        let mut is_open = quote == 0 || [delimiter, b'\n'].contains(&bytes[quote - 1]);
        while is_open {
            let Some(found) = memchr(b'"', &bytes[place..]) else { return end };
            place += found + 1;
            is_open = bytes.get(place) == Some(&b'"');
            place += usize::from(is_open);
        }
    }
}
