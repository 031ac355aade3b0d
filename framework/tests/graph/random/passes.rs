//! Each kind of random pass: its declaration, then its effect on the model.

use stagger_framework::{
    BufferHandle, Compute, ImageHandle, PassBuilder, Rect, Result, SamplerDesc, ShaderPass, Transfer,
};

use super::model::{Model, Part, WORDS, random_words};
use super::shaders::{Output, digest, hasher};

/// What the shader reads, and the hash that it should get.
struct Inputs {
    image: ImageHandle,
    buffer: BufferHandle,
    sampled: bool,
    constants: [u32; 4],
    digest: u32,
}

impl Inputs {
    fn bind<'g, K: ShaderPass>(&self, pass: PassBuilder<'g, K>) -> PassBuilder<'g, K> {
        let pass =
            if self.sampled { pass.sample(0, &self.image, SamplerDesc::NEAREST) } else { pass.read(0, &self.image) };
        pass.read(1, &self.buffer).push(&self.constants)
    }

    fn value(&self, [x, y, layer]: [usize; 3]) -> u32 {
        self.digest.wrapping_add((layer * 16 + y * 4 + x) as u32)
    }
}

fn overlap(first: &Part, second: &Part) -> bool {
    (first.image, first.mip) == (second.image, second.mip)
        && first.layers.start < second.layers.end
        && second.layers.start < first.layers.end
}

impl Model<'_> {
    pub fn add_random_pass(&mut self) -> Result {
        let part = self.pick_part(|model, part| model.images[part.image].writable).unwrap();
        let buffer = self.pick_buffer(|_, buffer| buffer.writable);
        match self.rng.u8(..18) {
            0..3 => self.draw(part),
            3 => (0..2).for_each(|_| self.draw(part.clone())),
            4..7 => self.compute_image(part),
            7..10 => self.compute_buffer(buffer),
            10 => self.clear(part),
            11 => self.copy_image(part),
            12 => self.copy_buffer_to_image(part),
            13..15 => self.transfer_to_buffer(buffer),
            15..17 => {
                let part = self.pick_part(|model, part| model.texels(part).is_some()).unwrap();
                self.read_part(part)?;
            }
            _ => {
                let buffer = self.pick_buffer(|_, buffer| buffer.words.is_some());
                self.read_buffer(buffer)?;
            }
        }
        Ok(())
    }

    fn inputs(&mut self, target: Option<&Part>, target_buffer: Option<usize>) -> Inputs {
        let is_free =
            |model: &Self, part: &Part| model.texels(part).is_some() && !target.is_some_and(|it| overlap(part, it));
        let part = self.pick_part(is_free).unwrap();
        let buffer = self.pick_buffer(|index, buffer| buffer.words.is_some() && Some(index) != target_buffer);
        let sampled = !self.images[part.image].storage || self.rng.bool();
        let levels = (part.mip..).map(|mip| Part { mip, ..part.clone() }).take(if sampled { 3 } else { 1 });
        let levels: Vec<_> = levels.take_while(|level| is_free(self, level)).collect();
        let texels = levels.iter().flat_map(|level| self.texels(level).unwrap());
        let words: Vec<_> = texels.chain(self.buffers[buffer].words.clone().unwrap()).collect();
        let [mip, mips, first, end, side] =
            [part.mip, levels.len(), part.layers.start, part.layers.end, part.side()].map(|number| number as u32);
        let salt = self.salts.u32(..);
        Inputs {
            image: self.images[part.image].handle.mips(mip..mip + mips).layers(first..end),
            buffer: self.buffers[buffer].handle,
            sampled,
            constants: [salt, mips, end - first, side],
            digest: digest(salt, words),
        }
    }

    fn compute(&mut self) -> PassBuilder<'_, Compute> {
        let pass = self.graph.compute("compute");
        if self.rng.bool() { pass.asynchronous() } else { pass }
    }

    fn transfer(&mut self) -> PassBuilder<'_, Transfer> {
        let pass = self.graph.transfer("transfer");
        if self.rng.u8(..3) == 0 { pass.asynchronous() } else { pass }
    }

    /// Draws to all of the part, or to one column after a load or a clear.
    pub fn draw(&mut self, part: Part) {
        let (inputs, mut target) = (self.inputs(Some(&part), None), self.handle(&part));
        let column = self.rng.bool().then(|| self.rng.usize(..part.side()));
        let clear = (self.rng.u8(..4) == 0).then(|| self.salts.u32(..1000));
        let mut pass = match clear {
            Some(word) => self.graph.raster("clear and draw").clear_color(&mut target, [word as f32; 4]),
            None => self.graph.raster("draw").color(&mut target),
        };
        if let Some(column) = column {
            pass = pass.area(Rect::new(column as u32, 0, (1, part.side() as u32)));
        }
        inputs.bind(pass).fullscreen(hasher(Output::Color, inputs.sampled));
        let is_drawn = |at: [usize; 3]| column.is_none_or(|column| column == at[0]);
        self.set_texels(&part, |at, old| if is_drawn(at) { inputs.value(at) } else { clear.unwrap_or(old) });
    }

    fn compute_image(&mut self, part: Part) {
        let (inputs, mut target) = (self.inputs(Some(&part), None), self.handle(&part));
        let keeps = self.rng.bool() && self.texels(&part).is_some();
        let pass = inputs.bind(self.compute());
        match keeps {
            true => pass.write(2, &mut target).dispatch_over(hasher(Output::ChangedImage, inputs.sampled), &target),
            false => pass.overwrite(2, &mut target).dispatch_over(hasher(Output::NewImage, inputs.sampled), &target),
        }
        self.set_texels(&part, |at, old| inputs.value(at).wrapping_add(old.wrapping_mul(7 * u32::from(keeps))));
    }

    pub fn compute_buffer(&mut self, buffer: usize) {
        let (inputs, mut target) = (self.inputs(None, Some(buffer)), self.buffers[buffer].handle);
        let old = self.buffers[buffer].words.take().filter(|_| self.rng.bool());
        let pass = inputs.bind(self.compute());
        match old {
            Some(_) => pass.write(2, &mut target).dispatch(hasher(Output::ChangedBuffer, inputs.sampled), [1; 3]),
            None => pass.overwrite(2, &mut target).dispatch(hasher(Output::NewBuffer, inputs.sampled), [1; 3]),
        }
        let words = old.unwrap_or(vec![0; WORDS]).into_iter().enumerate();
        let words = words.map(|(index, old)| inputs.value([index, 0, 0]).wrapping_add(old.wrapping_mul(7)));
        self.buffers[buffer].words = Some(words.collect());
    }

    fn clear(&mut self, part: Part) {
        let (word, mut target) = (self.salts.u32(..1000), self.handle(&part));
        self.transfer().clear(&mut target, [word as f32; 4]);
        self.set_texels(&part, |_, _| word);
    }

    fn copy_image(&mut self, part: Part) {
        let source = self.pick_part(|model, source| {
            (source.mip, source.layers.len()) == (part.mip, part.layers.len())
                && !overlap(source, &part)
                && model.texels(source).is_some()
        });
        let Some(source) = source else { return self.clear(part) };
        let (from, mut to, texels) = (self.handle(&source), self.handle(&part), self.texels(&source).unwrap());
        self.transfer().copy_image(&from, &mut to);
        self.set_texels(&part, |[x, y, layer], _| texels[(layer * part.side() + y) * part.side() + x]);
    }

    fn copy_buffer_to_image(&mut self, part: Part) {
        let part = Part { layers: part.layers.start..part.layers.start + 1, ..part };
        let source = self.pick_buffer(|_, buffer| buffer.words.is_some());
        let (from, words) = (self.buffers[source].handle, self.buffers[source].words.clone().unwrap());
        let mut to = self.handle(&part);
        self.transfer().copy_buffer_to_image(&from.slice(0..4 * part.side().pow(2) as u64), &mut to);
        self.set_texels(&part, |[x, y, _], _| words[y * part.side() + x]);
    }

    fn transfer_to_buffer(&mut self, buffer: usize) {
        let mut target = self.buffers[buffer].handle;
        let words = match (self.rng.u8(..4), self.buffers[buffer].words.take()) {
            (0, Some(mut words)) => {
                let word = self.salts.u32(..);
                self.transfer().fill(&mut target.slice(8..24), word);
                words[2..6].fill(word);
                words
            }
            (0 | 1, _) => {
                let words = random_words(&mut self.salts);
                self.transfer().upload(&words, &mut target);
                words
            }
            (2, _) => {
                let source = self.pick_buffer(|_, buffer| buffer.words.is_some());
                let from = self.buffers[source].handle;
                self.transfer().copy_buffer(&from, &mut target);
                self.buffers[source].words.clone().unwrap()
            }
            _ => {
                let fits = |model: &Self, part: &Part| model.texels(part).is_some_and(|texels| texels.len() == WORDS);
                let source = self.pick_part(fits).unwrap();
                let from = self.handle(&source);
                self.transfer().copy_image_to_buffer(&from, &mut target);
                self.texels(&source).unwrap()
            }
        };
        self.buffers[buffer].words = Some(words);
    }
}
