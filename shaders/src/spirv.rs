//! Two small jobs on the modules that shaderc has just made.

use std::collections::{HashMap, HashSet};

const HEADER_WORDS: usize = 5;

// Opcodes, and one decoration, from the SPIR-V specification.
const SOURCE_CONTINUED: u32 = 2;
const SOURCE: u32 = 3;
const SOURCE_EXTENSION: u32 = 4;
const NAME: u32 = 5;
const STRING: u32 = 7;
const LINE: u32 = 8;
const TYPE_ARRAY: u32 = 28;
const TYPE_RUNTIME_ARRAY: u32 = 29;
const TYPE_POINTER: u32 = 32;
const VARIABLE: u32 = 59;
const DECORATE: u32 = 71;
const NO_LINE: u32 = 317;
const MODULE_PROCESSED: u32 = 330;
const BINDING: u32 = 33;

/// Each instruction's opcode and all its words.
fn instructions(module: &[u32]) -> impl Iterator<Item = (u32, &[u32])> {
    let mut rest = &module[HEADER_WORDS..];
    std::iter::from_fn(move || {
        let head = *rest.first()?;
        Some((head & 0xffff, rest.split_off(..(head >> 16).max(1) as usize)?))
    })
}

/// The module as little-endian bytes, without the source's text, paths and line numbers.
pub(crate) fn without_source(module: &[u32]) -> Vec<u8> {
    let files: HashSet<_> = instructions(module)
        .filter_map(|instruction| match instruction {
            (SOURCE, &[_, _, _, file, ..]) | (LINE, &[_, file, ..]) => Some(file),
            _ => None,
        })
        .collect();
    let kept = instructions(module).filter(|&(op, words)| match op {
        SOURCE | SOURCE_CONTINUED | SOURCE_EXTENSION | LINE | NO_LINE | MODULE_PROCESSED => false,
        // The other strings are formats of `debugPrintfEXT`.
        STRING => !files.contains(&words[1]),
        _ => true,
    });
    let words = module[..HEADER_WORDS].iter().chain(kept.flat_map(|(_, words)| words));
    words.flat_map(|word| word.to_le_bytes()).collect()
}

/// The name and number of each binding. A block with no instance name goes by its own.
pub(crate) fn bindings(module: &[u32]) -> Vec<(String, u32)> {
    let mut names = HashMap::new();
    let mut inner_types = HashMap::new();
    let mut numbers = Vec::new();
    for instruction in instructions(module) {
        match instruction {
            (NAME, [_, id, text @ ..]) => {
                let bytes = text.iter().flat_map(|word| word.to_le_bytes());
                let name: String = bytes.take_while(|&byte| byte != 0).map(char::from).collect();
                names.extend((!name.is_empty()).then_some((*id, name)));
            }
            (DECORATE, &[_, id, BINDING, number]) => numbers.push((id, number)),
            (VARIABLE, &[_, inner, id, ..])
            | (TYPE_POINTER, &[_, id, _, inner])
            | (TYPE_ARRAY | TYPE_RUNTIME_ARRAY, &[_, id, inner, ..]) => {
                inner_types.insert(id, inner);
            }
            _ => {}
        }
    }
    let named = numbers.into_iter().filter_map(|(id, number)| {
        let mut inwards = std::iter::successors(Some(id), |id| inner_types.get(id).copied());
        Some((inwards.find_map(|id| names.get(&id))?.clone(), number))
    });
    named.collect()
}
