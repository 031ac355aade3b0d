//! What the code reachable from an entry point does to each variable.
//!
//! Each instruction marks the ids that it touches, and notes which ids its result derives from: an
//! access chain from its base, a parameter from its arguments. Marks then flow back to the variables.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;

use super::Result;
use super::instructions::Instruction;
use super::module::Module;

/// The variable is named, so it needs a descriptor, but its contents are not touched.
const NAMED: u8 = 0;
pub(super) const READ: u8 = 1;
pub(super) const WRITE: u8 = 2;
/// It goes where we do not follow, so anything that its declaration allows may happen to it.
pub(super) const UNKNOWN: u8 = 4;

#[derive(Default)]
pub(super) struct Usage {
    marks: FxHashMap<u32, u8>,
    origins: FxHashMap<u32, Vec<u32>>,
}

impl Usage {
    pub fn of(module: &Module, entry: u32) -> Result<Self> {
        let function = |id| {
            let found = module.functions.get(&id);
            found.ok_or_else(|| format!("function %{id} is missing"))
        };
        let mut usage = Self::default();
        let mut reached = FxHashSet::from_iter([entry]);
        let mut waiting = vec![entry];
        while let Some(id) = waiting.pop() {
            for &instruction in &function(id)?.body {
                if instruction.op != Some(Op::FunctionCall) {
                    usage.visit(module, instruction)?;
                    continue;
                }
                let ([_, _, callee], arguments) = instruction.split()?;
                let parameters = &function(callee)?.parameters;
                if parameters.len() != arguments.len() {
                    return Err(format!("a call of %{callee} has the wrong number of arguments"));
                }
                for (&parameter, &argument) in parameters.iter().zip(arguments) {
                    usage.derive(module, parameter, argument)?;
                }
                if reached.insert(callee) {
                    waiting.push(callee);
                }
            }
        }
        usage.flow_back();
        Ok(usage)
    }

    /// The marks on a variable, or `None` if it is not statically used.
    pub fn get(&self, id: u32) -> Option<u8> {
        self.marks.get(&id).copied()
    }

    fn visit(&mut self, module: &Module, instruction: Instruction) -> Result<()> {
        use Op::*;
        let operand = |at: usize| {
            let found = instruction.operands.get(at).copied();
            found.ok_or_else(|| format!("an Op{:?} lacks operands", instruction.op.unwrap_or(Nop)))
        };
        let Some(op) = instruction.op else {
            self.escape(instruction.operands);
            return Ok(());
        };
        let between = |first: Op, last: Op| (first as u32..=last as u32).contains(&(op as u32));
        // The operands that the result derives from, and those that get a mark.
        let (origins, marks): (&[usize], &[(usize, u8)]) = match op {
            AccessChain
            | InBoundsAccessChain
            | PtrAccessChain
            | InBoundsPtrAccessChain
            | ImageTexelPointer
            | CopyObject
            | CompositeExtract
            | Image => (&[2], &[]),
            SampledImage | CompositeInsert => (&[2, 3], &[]),
            Select => (&[3, 4], &[]),
            Load if module.types.is_handle(operand(0)?) => (&[2], &[]),
            Load | AtomicLoad | ImageSparseRead => (&[], &[(2, READ)]),
            Store => (&[], &[(0, WRITE), (1, UNKNOWN)]),
            AtomicStore | ImageWrite => (&[], &[(0, WRITE)]),
            CopyMemory | CopyMemorySized => (&[], &[(0, WRITE), (1, READ)]),
            AtomicFAddEXT | AtomicFMinEXT | AtomicFMaxEXT => (&[], &[(2, READ | WRITE)]),
            _ if between(AtomicExchange, AtomicXor) => (&[], &[(2, READ | WRITE)]),
            _ if between(ImageSampleImplicitLod, ImageRead) => (&[], &[(2, READ)]),
            _ if between(ImageSparseSampleImplicitLod, ImageSparseDrefGather) => (&[], &[(2, READ)]),
            _ if between(ImageQueryFormat, ImageQuerySamples) => (&[], &[(2, NAMED)]),
            ArrayLength => (&[], &[(2, NAMED)]),
            Phi => {
                let ([_, result], pairs) = instruction.split()?;
                let mut values = pairs.iter().step_by(2);
                return values.try_for_each(|&value| self.derive(module, result, value));
            }
            ExtInst | Variable => {
                // The operands follow an instruction number, and an initializer a storage class.
                let skipped = if op == ExtInst { 4 } else { 3 };
                if op == Variable || !module.non_semantic_sets.contains(&operand(2)?) {
                    self.escape(instruction.operands.get(skipped..).unwrap_or_default());
                }
                return Ok(());
            }
            // These take no resource, and hold literals that could pass for ids.
            Line | VectorShuffle | LoopMerge | SelectionMerge | BranchConditional | Switch => (&[], &[]),
            _ if between(GroupNonUniformElect, GroupNonUniformQuadSwap) => (&[], &[]),
            _ => {
                self.escape(instruction.operands);
                return Ok(());
            }
        };
        for &at in origins {
            self.derive(module, operand(1)?, operand(at)?)?;
        }
        for &(at, mark) in marks {
            module.check_id(operand(at)?)?;
            self.mark(operand(at)?, mark);
        }
        Ok(())
    }

    fn derive(&mut self, module: &Module, result: u32, origin: u32) -> Result<()> {
        module.check_id(result)?;
        module.check_id(origin)?;
        self.origins.entry(result).or_default().push(origin);
        self.mark(origin, NAMED);
        Ok(())
    }

    fn escape(&mut self, ids: &[u32]) {
        for &id in ids {
            self.mark(id, UNKNOWN);
        }
    }

    /// Returns whether the mark is new.
    fn mark(&mut self, id: u32, mark: u8) -> bool {
        let marks = self.marks.entry(id).or_default();
        let new = mark & !*marks != 0;
        *marks |= mark;
        new
    }

    /// An id waits again only when it gains one of three bits, so cycles end.
    fn flow_back(&mut self) {
        let origins = std::mem::take(&mut self.origins);
        let mut waiting: Vec<_> = origins.keys().copied().collect();
        while let Some(id) = waiting.pop() {
            let marks = self.get(id).unwrap_or(NAMED);
            for &origin in origins.get(&id).into_iter().flatten() {
                if self.mark(origin, marks) {
                    waiting.push(origin);
                }
            }
        }
    }
}
