//! Works out which encoding a text file has.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Takes the Web's labels, and the Windows names that people know the same code pages by.
pub fn for_label(label: &str) -> Option<&'static Encoding> {
    let label = label.trim().to_lowercase();
    let label = match label.replace('_', "-").as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        "utf-8-sig" => "utf-8",
        "utf-16-le" => "utf-16le",
        "utf-16-be" => "utf-16be",
        _ => &label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// UTF-16 without a byte-order mark gives itself away by the zero half of each ASCII character.
pub fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let head = &head[..head.len().min(4096)];
    let count = |pattern: fn(&[u8]) -> bool| head.chunks_exact(2).filter(|unit| pattern(unit)).count();
    let little = count(|unit| matches!(unit, [1..128, 0]));
    let big = count(|unit| matches!(unit, [0, 1..128]));
    let is_common =
        little.max(big) >= 2 && little.max(big) * 40 > head.len() && little.abs_diff(big) > little.min(big);
    let has_narrow_line_end = head.windows(3).any(|bytes| matches!(bytes, [1..=255, b'\n', 1..=255]));
    let is_mostly_zero = little.max(big) * 4 > head.len();
    (is_common && (is_mostly_zero || !has_narrow_line_end)).then_some(if little > big {
        UTF_16LE
    } else {
        UTF_16BE
    })
}

/// Whether bytes are UTF-8, allowing for a last character that was cut off.
pub fn starts_as_utf8(head: &[u8], is_whole: bool) -> bool {
    std::str::from_utf8(head).map_or_else(|error| error.error_len().is_none() && !is_whole, |_| true)
}

/// Guesses from the lines that are not plain ASCII, wherever in the file they are.
pub fn guess(mut reader: impl Read) -> io::Result<&'static Encoding> {
    let (mut sample, mut block) = (Vec::new(), Vec::new());
    let (mut valid, mut invalid) = (0, 0);
    loop {
        let is_last = reader.by_ref().take(1 << 20).read_to_end(&mut block)? == 0;
        let whole_lines = match memchr::memrchr2(b'\n', b'\r', &block) {
            Some(end) if !is_last => end + 1,
            None if !is_last && block.len() < crate::limits::ROW_BYTES => continue,
            _ => block.len(),
        };
        if !block.is_ascii() {
            for line in block[..whole_lines]
                .split(|byte| matches!(byte, b'\n' | b'\r'))
                .filter(|line| !line.is_ascii())
            {
                let before = invalid;
                for piece in line.utf8_chunks() {
                    valid += piece.valid().chars().filter(|character| !character.is_ascii()).count();
                    invalid += piece.invalid().len();
                }
                if invalid > before {
                    sample.extend(line.iter().take(64 << 10).chain(b"\n"));
                }
            }
        }
        block.drain(..whole_lines);
        if is_last || sample.len() > 256 << 10 {
            break;
        }
    }
    // Legacy text is seldom valid UTF-8 by chance, so this is UTF-8 with damage, which decoding will locate.
    if valid >= 2 * invalid {
        return Ok(UTF_8);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guessed = detector.guess(None, Utf8Detection::Deny);
    Ok(if guessed.is_single_byte() && looks_western(&sample) { WINDOWS_1252 } else { guessed })
}

/// With few accents to go on, statistics confuse Windows-1252 with rarer Latin code pages, so it wins whenever it
/// yields nothing but the letters and signs that Western text uses.
fn looks_western(sample: &[u8]) -> bool {
    let text = WINDOWS_1252.decode_without_bom_handling(sample).0;
    let is_usual =
        |character: char| "éÉäÄöÖüÜßçÇáÁíÍóÓúÚâôëîàÀñÑåÅãèêïøØæÆ€£°§©®™–—‘’“”…«»¿\u{a0}".contains(character);
    let accents: Vec<char> = text.chars().filter(|character| !character.is_ascii()).collect();
    let has_foreign_word = sample.windows(3).any(|bytes| bytes.iter().all(|byte| !byte.is_ascii()));
    accents.len() < 40 && !has_foreign_word && accents.into_iter().all(is_usual)
}
