//! Bytes to words, and words to instructions.

use std::ffi::CString;

use spirv::{MAGIC_NUMBER, Op};

use super::{Result, damaged};

const HEADER_WORDS: usize = 5;
/// The specification's universal limit on the id bound.
const MAX_BOUND: u32 = 0x3f_ffff;

/// A module's words in this machine's byte order.
pub(crate) fn words(bytes: &[u8]) -> Result<Vec<u32>> {
    let (words, rest) = bytes.as_chunks::<4>();
    let read = match words.first() {
        Some(&magic) if magic == MAGIC_NUMBER.to_le_bytes() => u32::from_le_bytes,
        Some(&magic) if magic == MAGIC_NUMBER.to_be_bytes() => u32::from_be_bytes,
        _ if bytes.is_empty() => return Err("not SPIR-V: it is empty".into()),
        _ => return Err("not SPIR-V: it does not start with the magic number".into()),
    };
    if !rest.is_empty() {
        return Err(damaged("it is truncated within a word".into()));
    }
    Ok(words.iter().map(|&word| read(word)).collect())
}

#[derive(Clone, Copy)]
pub(super) struct Instruction<'a> {
    /// `None` for an opcode newer than we know.
    pub op: Option<Op>,
    pub operands: &'a [u32],
}

impl<'a> Instruction<'a> {
    /// The first `N` operands, and the rest.
    pub fn split<const N: usize>(&self) -> Result<([u32; N], &'a [u32])> {
        match self.operands.split_first_chunk() {
            Some((&first, rest)) => Ok((first, rest)),
            None => Err(format!("an Op{:?} lacks operands", self.op.unwrap_or(Op::Nop))),
        }
    }

    pub fn first<const N: usize>(&self) -> Result<[u32; N]> {
        Ok(self.split()?.0)
    }
}

/// The id bound and the instructions.
pub(super) fn decode(words: &[u32]) -> Result<(u32, Vec<Instruction<'_>>)> {
    let (&[_, version, _, bound, _], mut rest) =
        (words.split_first_chunk::<HEADER_WORDS>()).ok_or("it is truncated within the header")?;
    if !matches!(version.to_be_bytes(), [0, 1, 0..=6, 0]) {
        return Err(format!("version {version:#x} is not one of 1.0 to 1.6"));
    }
    if bound > MAX_BOUND {
        return Err(format!("it claims {bound} ids, and the limit is {MAX_BOUND}"));
    }
    let mut instructions = Vec::new();
    while let Some(&head) = rest.first() {
        let length = (head >> 16) as usize;
        let operands = rest
            .get(1..length)
            .ok_or_else(|| format!("the instruction at word {} is truncated", words.len() - rest.len()))?;
        let op = Op::from_u32(head & 0xffff);
        instructions.push(Instruction { op, operands });
        rest = &rest[length..];
    }
    Ok((bound, instructions))
}

/// The string at the start of `words`, and the words after it.
pub(super) fn string(words: &[u32]) -> Result<(CString, &[u32])> {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    let bytes: Vec<_> = bytes.map_while(std::num::NonZeroU8::new).collect();
    let rest = words.get(bytes.len() / 4 + 1..).ok_or("a string has no end")?;
    Ok((bytes.into(), rest))
}
