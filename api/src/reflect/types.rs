//! Types and their sizes.
//!
//! A type may name only earlier types, so each is measured as it is declared and a cycle shows as
//! a missing type. Pointers, which may point ahead, are never followed.

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op};

use super::Result;
use super::instructions::Instruction;
use super::module::Decorations;

#[derive(Default)]
pub(super) struct Types {
    types: FxHashMap<u32, Type>,
    constants: FxHashMap<u32, u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Type {
    pub shape: Shape,
    /// Bytes in a block; `None` with no layout, or past 4 GiB.
    size: Option<u32>,
    /// How many input locations it takes.
    pub locations: u32,
    /// Whether loading it gives a reference to a resource rather than data.
    pub is_handle: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Other,
    Vector {
        length: u32,
    },
    Matrix {
        columns: u32,
        rows: u32,
    },
    /// `length` is `None` when it is no plain constant.
    Array {
        element: u32,
        length: Option<u32>,
    },
    RuntimeArray {
        stride: Option<u32>,
    },
    Struct(Option<Block>),
    Pointer(u32),
    Sampler,
    Image(Image),
    SampledImage(Image),
}

/// A struct with an explicit layout.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub size: u32,
    pub array_stride: u32,
    pub readable: bool,
    pub writable: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Image {
    pub dim: u32,
    pub arrayed: bool,
    pub multisampled: bool,
    pub storage: bool,
}

impl Type {
    fn data(shape: Shape, size: Option<u32>, locations: u32) -> Self {
        Self { shape, size, locations, is_handle: false }
    }

    fn handle(shape: Shape) -> Self {
        Self { is_handle: true, ..Self::data(shape, None, 1) }
    }

    pub fn block(&self) -> Option<Block> {
        match self.shape {
            Shape::Struct(block) => block,
            _ => None,
        }
    }
}

impl Types {
    pub fn get(&self, id: u32) -> Result<Type> {
        let found = self.types.get(&id).copied();
        found.ok_or_else(|| format!("type %{id} is missing, or contains itself"))
    }

    pub fn is_handle(&self, id: u32) -> bool {
        self.types.get(&id).is_some_and(|found| found.is_handle)
    }

    pub fn constant(&self, id: u32) -> Option<u32> {
        self.constants.get(&id).copied()
    }

    pub fn declare_constant(&mut self, op: Op, id: u32, operands: &[u32]) {
        let value = match (op, operands) {
            (Op::Constant | Op::SpecConstant, &[value] | &[value, 0]) => Some(value),
            (Op::SpecConstantOp, &[op, a, b]) => self.evaluate(op, a, b),
            _ => None,
        };
        self.constants.extend(value.map(|value| (id, value)));
    }

    fn evaluate(&self, op: u32, a: u32, b: u32) -> Option<u32> {
        let (a, b) = (self.constant(a)?, self.constant(b)?);
        match Op::from_u32(op)? {
            Op::IAdd => Some(a.wrapping_add(b)),
            Op::ISub => Some(a.wrapping_sub(b)),
            Op::IMul => Some(a.wrapping_mul(b)),
            Op::UDiv => a.checked_div(b),
            Op::SDiv => a.cast_signed().checked_div(b.cast_signed()).map(i32::cast_unsigned),
            Op::ShiftLeftLogical => a.checked_shl(b),
            Op::ShiftRightLogical => a.checked_shr(b),
            _ => None,
        }
    }

    pub fn declare(&mut self, instruction: Instruction, decorations: &Decorations) -> Result<()> {
        let ([id], rest) = instruction.split()?;
        let stride = decorations.get(id, Decoration::ArrayStride);
        let declared = match instruction.op {
            Some(Op::TypeInt | Op::TypeFloat) => {
                let [_, bits] = instruction.first()?;
                Type::data(Shape::Other, Some(bits / 8), 1)
            }
            Some(Op::TypeVector) => {
                let [_, component, length] = instruction.first()?;
                let size = self.get(component)?.size.and_then(|size| size.checked_mul(length));
                Type::data(Shape::Vector { length }, size, size.unwrap_or(1).div_ceil(16))
            }
            Some(Op::TypeMatrix) => {
                let [_, column, columns] = instruction.first()?;
                let column = self.get(column)?;
                let Shape::Vector { length: rows } = column.shape else {
                    return Err(format!("matrix %{id} is not made of vectors"));
                };
                let locations = column.locations.saturating_mul(columns);
                Type::data(Shape::Matrix { columns, rows }, None, locations)
            }
            Some(Op::TypeArray) => {
                let [_, element, length] = instruction.first()?;
                let (inner, length) = (self.get(element)?, self.constant(length));
                Type {
                    shape: Shape::Array { element, length },
                    size: stride.and_then(|stride| stride.checked_mul(length?)),
                    locations: inner.locations.saturating_mul(length.unwrap_or(u32::MAX)),
                    is_handle: inner.is_handle,
                }
            }
            Some(Op::TypeRuntimeArray) => {
                let [_, element] = instruction.first()?;
                self.get(element)?;
                Type::data(Shape::RuntimeArray { stride }, Some(0), 1)
            }
            Some(Op::TypeStruct) => {
                let members: Vec<_> = rest.iter().map(|&id| self.get(id)).collect::<Result<_>>()?;
                let block = lay_out(id, &members, decorations);
                Type {
                    shape: Shape::Struct(block),
                    size: block.map(|block| block.size),
                    locations: members.iter().map(|m| m.locations).fold(0, u32::saturating_add),
                    is_handle: members.iter().any(|member| member.is_handle),
                }
            }
            // Only a device address can lie in a block.
            Some(Op::TypeForwardPointer) => Type::data(Shape::Other, Some(8), 1),
            Some(Op::TypePointer) => {
                let [_, _, pointee] = instruction.first()?;
                Type::data(Shape::Pointer(pointee), Some(8), 1)
            }
            Some(Op::TypeSampler) => Type::handle(Shape::Sampler),
            Some(Op::TypeImage) => {
                let [_, _, dim, _, arrayed, samples, sampled] = instruction.first()?;
                Type::handle(Shape::Image(Image {
                    dim,
                    arrayed: arrayed != 0,
                    multisampled: samples != 0,
                    storage: sampled == 2,
                }))
            }
            Some(Op::TypeSampledImage) => match self.get(instruction.first::<2>()?[1])?.shape {
                Shape::Image(image) => Type::handle(Shape::SampledImage(image)),
                _ => return Err(format!("sampled image %{id} has no image")),
            },
            _ => Type::data(Shape::Other, None, 1),
        };
        self.types.insert(id, declared);
        Ok(())
    }
}

fn lay_out(id: u32, members: &[Type], decorations: &Decorations) -> Option<Block> {
    let mut block = Block { size: 0, array_stride: 0, readable: false, writable: false };
    for (index, member) in (0..).zip(members) {
        let decoration = |kind| decorations.of_member(id, index, kind);
        let size = match member.shape {
            Shape::Matrix { columns, rows } => {
                let vectors = decoration(Decoration::RowMajor).map_or(columns, |_| rows);
                decoration(Decoration::MatrixStride)?.checked_mul(vectors)?
            }
            Shape::RuntimeArray { stride } => {
                block.array_stride = stride.filter(|&stride| stride > 0)?;
                0
            }
            _ => member.size?,
        };
        // Members need not be in the order of their offsets.
        block.size = block.size.max(decoration(Decoration::Offset)?.checked_add(size)?);
        block.readable |= decoration(Decoration::NonReadable).is_none();
        block.writable |= decoration(Decoration::NonWritable).is_none();
    }
    Some(block)
}
