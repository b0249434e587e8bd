//! Bitwise operations, hashes and Base64.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use md5::Md5;
use sha1::{Digest, Sha1};

use super::{Definition, row};
use crate::engine::{Call, Text, Typed};
use crate::error::Result;

pub(super) const FUNCTIONS: &[Definition] = &[
    row("BIT_AND(x, y)", "The bits that are set in both.", ["BIT_AND(12, 10)", "8"], |call| {
        bitwise(call, |x, y| x & y)
    }),
    row("BIT_OR(x, y)", "The bits that are set in either.", ["BIT_OR(12, 10)", "14"], |call| {
        bitwise(call, |x, y| x | y)
    }),
    row("BIT_XOR(x, y)", "The bits that are set in exactly one.", ["BIT_XOR(12, 10)", "6"], |call| {
        bitwise(call, |x, y| x ^ y)
    }),
    row("BIT_NOT(x)", "Flips all 64 bits.", ["BIT_NOT(0)", "-1"], |call| call.of::<i64>().map(|x| !x)),
    row("BIT_NAND(x, y)", "The bits that are not set in both.", ["BIT_NAND(12, 10)", "-9"], |call| {
        bitwise(call, |x, y| !(x & y))
    }),
    row("BIT_NOR(x, y)", "The bits that are set in neither.", ["BIT_NOR(12, 10)", "-15"], |call| {
        bitwise(call, |x, y| !(x | y))
    }),
    row("BIT_XNOR(x, y)", "The bits on which the two agree.", ["BIT_XNOR(12, 10)", "-7"], |call| {
        bitwise(call, |x, y| !(x ^ y))
    }),
    row(
        "BIT_LSHIFT(x, places)",
        "Moves the bits left. 0 unless places is from 0 to 63.",
        ["BIT_LSHIFT(3, 4)", "48"],
        |call| bitwise(call, |x, places| if (0..64).contains(&places) { x << places } else { 0 }),
    ),
    row(
        "BIT_RSHIFT(x, places)",
        "Moves the bits right, filling with zeros. 0 unless places is from 0 to 63.",
        ["BIT_RSHIFT(-1, 60)", "15"],
        |call| {
            bitwise(call, |x, places| {
                if (0..64).contains(&places) { (x.cast_unsigned() >> places).cast_signed() } else { 0 }
            })
        },
    ),
    row(
        "CRC32(text)",
        "The CRC-32 checksum of the text's UTF-8.",
        ["CRC32('123456789')", "3421780262"],
        |call| call.of::<Text>().map(|text| i64::from(crc32fast::hash(text.as_bytes()))),
    ),
    row(
        "MD5(value, ...)",
        "The MD5 hash, in hexadecimal, of the values' text with U+0000 between.",
        ["MD5('abc')", "'900150983cd24fb0d6963f7d28e17f72'"],
        |call| call.write_from_all(hash::<Md5>),
    ),
    row(
        "SHA1(value, ...)",
        "The SHA-1 hash, in hexadecimal, of the values' text with U+0000 between.",
        ["SHA1('abc')", "'a9993e364706816aba3e25717850c26c9cd0d89d'"],
        |call| call.write_from_all(hash::<Sha1>),
    ),
    row(
        "TO_BASE64(text)",
        "The text's UTF-8 in Base64, on one line.",
        ["TO_BASE64('Hi')", "'SGk='"],
        |call| call.of::<Text>().write(|text, out| STANDARD.encode_string(text, out)),
    ),
    row(
        "FROM_BASE64(text)",
        "Decodes Base64. NULL if it is malformed or does not hold UTF-8.",
        ["FROM_BASE64('SGk=')", "'Hi'"],
        |call| {
            let (mut encoded, mut decoded) = (Vec::new(), Vec::new());
            call.of::<Text>().write(move |text, out| {
                encoded.clear();
                decoded.clear();
                encoded.extend(text.bytes().filter(|byte| !byte.is_ascii_whitespace()));
                STANDARD.decode_vec(&encoded, &mut decoded).ok()?;
                str::from_utf8(&decoded).ok().map(|text| out.push_str(text))
            })
        },
    ),
];

fn bitwise(call: Call, operation: fn(i64, i64) -> i64) -> Result<Typed> {
    call.of::<(i64, i64)>().map(move |(x, y)| operation(x, y))
}

fn hash<D: Digest>(texts: &[&str], out: &mut String) {
    let mut digest = D::new();
    for (index, text) in texts.iter().enumerate() {
        digest.update(if index == 0 { "" } else { "\0" });
        digest.update(text);
    }
    let nibbles = digest.finalize().into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
    out.extend(nibbles.map(|nibble| char::from(b"0123456789abcdef"[usize::from(nibble)])));
}
