//! Bytes to text and back, in whatever encoding the file was saved with.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const SAMPLE_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TextEncoding {
    encoding: &'static Encoding,
    byte_order_mark: bool,
}

impl Default for TextEncoding {
    fn default() -> Self {
        Self { encoding: UTF_8, byte_order_mark: false }
    }
}

impl TextEncoding {
    pub fn decode(bytes: Vec<u8>) -> (String, Self) {
        let marked = Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes).map(|encoding| (encoding, 0)));
        let (bytes, encoding, mark_bytes) = match marked {
            Some((encoding, mark_bytes)) => (bytes, encoding, mark_bytes),
            None => match String::from_utf8(bytes) {
                Ok(text) => return (text, Self::default()),
                Err(error) => {
                    let encoding = legacy(error.as_bytes());
                    (error.into_bytes(), encoding, 0)
                }
            },
        };
        let text = encoding.decode_without_bom_handling(&bytes[mark_bytes..]).0.into_owned();
        (text, Self { encoding, byte_order_mark: mark_bytes > 0 })
    }

    /// The bytes of `text`, or the offset of the first character that the encoding cannot hold.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, usize> {
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let to_bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return Ok(mark.encode_utf16().chain(text.encode_utf16()).flat_map(to_bytes).collect());
        }
        match self.encoding.encode(text) {
            (bytes, _, false) => Ok([mark.as_bytes(), &bytes].concat()),
            _ => Err(text.find(|c: char| self.encoding.encode(c.encode_utf8(&mut [0; 4])).2).unwrap_or(0)),
        }
    }

    pub fn name(self) -> &'static str {
        self.encoding.name()
    }
}

/// G-code is nearly all ASCII, so in UTF-16 every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).filter(|pair| *pair != [0, 0]).take(SAMPLE_BYTES);
    let mostly_zero = |index: usize| pairs().filter(|pair| pair[index] == 0).count() * 2 > pairs().count().max(2);
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(index, _)| mostly_zero(index)).map(|(_, encoding)| encoding)
}

fn legacy(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(SAMPLE_BYTES) {
        detector.feed(&line[..line.len().min(SAMPLE_BYTES)], false);
    }
    let guess = detector.guess(None, Utf8Detection::Deny);
    // A no-break space between words must stay one: as a lead byte it would swallow an address.
    let space_between_words = |w: &[u8]| (w[0].is_ascii_digit() || w[0] == b'.') && w[1] == 0xa0 && w[2].is_ascii();
    let keeps_spaces = guess.decode_without_bom_handling(b"\xa0X").0 == "\u{a0}X";
    if !keeps_spaces && bytes.windows(3).any(space_between_words) { WINDOWS_1252 } else { guess }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251};

    use super::*;

    #[test]
    fn text_comes_back_whole_and_saves_to_the_same_bytes() {
        for (encoding, byte_order_mark, comment) in [
            (UTF_8, true, "Ø6 Fräser"),
            (UTF_16LE, true, "Ø6 Fräser"),
            (UTF_16LE, false, "Ø6 Fräser"),
            (UTF_16BE, false, "Ø6 Fräser"),
            (WINDOWS_1252, false, "Schruppfräser 90° für Außenkontur"),
            (WINDOWS_1251, false, "черновая обработка наружного контура"),
            (SHIFT_JIS, false, "外形の荒加工とポケットの仕上げ"),
            (GBK, false, "外轮廓粗加工，请检查刀具长度"),
        ] {
            let text = format!("%\r\n({comment})\r\nG0 X1.\r\n");
            let bytes = TextEncoding { encoding, byte_order_mark }.encode(&text).unwrap();
            let (decoded, found) = TextEncoding::decode(bytes.clone());
            assert_eq!(decoded, text);
            assert_eq!(found.encode(&decoded).unwrap(), bytes);
        }
    }

    #[test]
    fn a_character_that_cannot_be_saved_is_pointed_at() {
        assert_eq!(TextEncoding { encoding: WINDOWS_1252, byte_order_mark: false }.encode("(a外)"), Err(2));
    }
}
