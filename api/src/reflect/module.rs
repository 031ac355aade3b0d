//! A module's declarations and functions, indexed by id.

use std::ffi::CString;

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{Decoration, Op, StorageClass};

use super::Result;
use super::instructions::{self, Instruction, string};
use super::types::{Shape, Types};

/// Names are copied into bindings, so a longer one is cut.
const MAX_NAME_CHARS: usize = 256;

#[derive(Default)]
pub(super) struct Module<'a> {
    pub capabilities: Vec<u32>,
    pub entry_points: Vec<EntryPoint<'a>>,
    /// Operands by function and execution mode.
    pub modes: FxHashMap<(u32, u32), &'a [u32]>,
    pub decorations: Decorations,
    pub types: Types,
    /// Composite constants, with the ids of their parts.
    pub composites: Vec<(u32, &'a [u32])>,
    pub variables: Vec<Variable>,
    pub functions: FxHashMap<u32, Function<'a>>,
    /// Extended instruction sets that only carry debug information.
    pub non_semantic_sets: FxHashSet<u32>,
    names: FxHashMap<u32, String>,
    bound: u32,
    defined: FxHashSet<u32>,
}

pub(super) struct EntryPoint<'a> {
    pub model: u32,
    pub function: u32,
    pub name: CString,
    pub interface: &'a [u32],
}

/// A variable outside any function.
pub(super) struct Variable {
    pub id: u32,
    pub class: StorageClass,
    pub pointee: u32,
}

#[derive(Default)]
pub(super) struct Function<'a> {
    pub parameters: Vec<u32>,
    pub body: Vec<Instruction<'a>>,
}

/// The first value of each decoration, or 0 if it has none, by id, member and kind.
#[derive(Default)]
pub(super) struct Decorations(FxHashMap<(u32, Option<u32>, u32), u32>);

impl Decorations {
    pub fn get(&self, id: u32, kind: Decoration) -> Option<u32> {
        self.0.get(&(id, None, kind as u32)).copied()
    }

    pub fn of_member(&self, id: u32, member: u32, kind: Decoration) -> Option<u32> {
        self.0.get(&(id, Some(member), kind as u32)).copied()
    }

    fn insert(&mut self, id: u32, member: Option<u32>, kind: u32, values: &[u32]) {
        self.0.insert((id, member, kind), values.first().copied().unwrap_or(0));
    }
}

impl<'a> Module<'a> {
    pub fn parse(words: &'a [u32]) -> Result<Self> {
        let (bound, instructions) = instructions::decode(words)?;
        let mut module = Self { bound, ..Self::default() };
        let mut instructions = instructions.into_iter();
        while let Some(instruction) = instructions.next() {
            if instruction.op == Some(Op::Function) {
                let [_, id] = instruction.first()?;
                module.define(id)?;
                let function = module.function(&mut instructions)?;
                module.functions.insert(id, function);
            } else {
                module.declare(instruction)?;
            }
        }
        for entry in &module.entry_points {
            let mut ids = entry.interface.iter().chain([&entry.function]);
            if let Some(id) = ids.find(|id| !module.defined.contains(id)) {
                return Err(format!("entry point {:?} needs %{id}, which is missing", entry.name));
            }
        }
        Ok(module)
    }

    pub fn name(&self, id: u32) -> &str {
        self.names.get(&id).map_or("", String::as_str)
    }

    pub fn check_id(&self, id: u32) -> Result<()> {
        match (1..self.bound).contains(&id) {
            true => Ok(()),
            false => Err(format!("id %{id} is outside the bound of {}", self.bound)),
        }
    }

    fn define(&mut self, id: u32) -> Result<()> {
        self.check_id(id)?;
        match self.defined.insert(id) {
            true => Ok(()),
            false => Err(format!("id %{id} is defined twice")),
        }
    }

    fn function(&mut self, instructions: &mut impl Iterator<Item = Instruction<'a>>) -> Result<Function<'a>> {
        let mut function = Function::default();
        for instruction in instructions {
            match instruction.op {
                Some(Op::FunctionEnd) => return Ok(function),
                Some(Op::Function) => break,
                Some(Op::FunctionParameter) => {
                    let [_, id] = instruction.first()?;
                    self.define(id)?;
                    function.parameters.push(id);
                }
                _ => function.body.push(instruction),
            }
        }
        Err("a function is truncated".into())
    }

    fn declare(&mut self, instruction: Instruction<'a>) -> Result<()> {
        let Some(op) = instruction.op else {
            return Ok(());
        };
        match op {
            Op::Capability => self.capabilities.extend(instruction.first::<1>()?),
            Op::ExtInstImport => {
                let ([id], name) = instruction.split()?;
                self.define(id)?;
                if string(name)?.0.as_bytes().starts_with(b"NonSemantic.") {
                    self.non_semantic_sets.insert(id);
                }
            }
            Op::EntryPoint => {
                let ([model, function], rest) = instruction.split()?;
                let (name, interface) = string(rest)?;
                self.entry_points.push(EntryPoint { model, function, name, interface });
            }
            Op::ExecutionMode | Op::ExecutionModeId => {
                let ([function, mode], operands) = instruction.split()?;
                self.modes.insert((function, mode), operands);
            }
            Op::Name => {
                let ([id], name) = instruction.split()?;
                let (name, _) = string(name)?;
                let name = name.to_string_lossy().chars().take(MAX_NAME_CHARS).collect();
                self.names.insert(id, name);
            }
            Op::Decorate => {
                let ([id, kind], values) = instruction.split()?;
                self.check_id(id)?;
                self.decorations.insert(id, None, kind, values);
            }
            Op::MemberDecorate => {
                let ([id, member, kind], values) = instruction.split()?;
                self.check_id(id)?;
                self.decorations.insert(id, Some(member), kind, values);
            }
            Op::Variable => {
                let [pointer, id, class] = instruction.first()?;
                self.define(id)?;
                let (Shape::Pointer(pointee), Some(class)) =
                    (self.types.get(pointer)?.shape, StorageClass::from_u32(class))
                else {
                    return Err(format!("variable %{id} has no pointer type or storage class"));
                };
                self.variables.push(Variable { id, class, pointee });
            }
            Op::UntypedVariableKHR | Op::GroupDecorate | Op::GroupMemberDecorate => {
                return Err(format!("Op{op:?} is not supported"));
            }
            // It announces an id that a later `OpTypePointer` defines.
            Op::TypeForwardPointer => self.types.declare(instruction, &self.decorations)?,
            _ if op.is_type() => {
                self.define(instruction.first::<1>()?[0])?;
                self.types.declare(instruction, &self.decorations)?;
            }
            _ if op.is_constant() => {
                let ([_, id], operands) = instruction.split()?;
                self.define(id)?;
                match op {
                    Op::ConstantComposite | Op::SpecConstantComposite => {
                        self.composites.push((id, operands));
                    }
                    _ => self.types.declare_constant(op, id, operands),
                }
            }
            _ => {}
        }
        Ok(())
    }
}
