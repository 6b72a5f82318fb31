//! The members of a gzip file, one after another. As in gzip itself, zeros may follow a member.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// None after the last member.
pub(super) struct Members<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Members<R> {
    pub fn new(file: R) -> Self {
        Self(Some(GzDecoder::new(BufReader::new(file))))
    }
}

/// Passes over zeros, and says whether anything follows them.
fn skip_padding(file: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = file.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => file.consume(zeros),
        }
    }
}

impl<R: Read> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.0.take() {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                self.0 = Some(member);
                return Ok(length);
            }
            let mut file = member.into_inner();
            self.0 = skip_padding(&mut file)?.then(|| GzDecoder::new(file));
        }
        Ok(0)
    }
}
