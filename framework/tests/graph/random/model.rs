//! The resources of a random graph, beside the words that declaration order leaves in them.

use std::ops::Range;

use fastrand::Rng;
use stagger_framework::{
    Buffer, BufferHandle, Device, Format, Graph, Image, ImageDesc, ImageHandle, Readback, Result, vk,
};

pub const WORDS: usize = 16;

/// The words of a buffer, or of one layer of one mip level; `None` while they are undefined.
pub type Cell = Option<Vec<u32>>;
/// By mip level, then by layer.
pub type Cells = Vec<Vec<Cell>>;

pub struct ModelImage {
    pub handle: ImageHandle,
    pub cells: Cells,
    pub writable: bool,
    pub storage: bool,
}

pub struct ModelBuffer {
    pub handle: BufferHandle,
    pub words: Cell,
    pub writable: bool,
}

/// Some layers of one mip level.
#[derive(Clone, Debug)]
pub struct Part {
    pub image: usize,
    pub mip: usize,
    pub layers: Range<usize>,
}

impl Part {
    pub fn side(&self) -> usize {
        4 >> self.mip
    }
}

pub struct Expected {
    pub readback: Readback,
    pub words: Vec<u32>,
    pub what: String,
}

/// One frame, being declared and modelled in step.
pub struct Model<'g> {
    pub graph: &'g mut Graph,
    /// Decides the structure, and so repeats from frame to frame.
    pub rng: Rng,
    /// Decides the values, and never repeats.
    pub salts: Rng,
    pub images: Vec<ModelImage>,
    pub buffers: Vec<ModelBuffer>,
    pub expected: Vec<Expected>,
}

/// What outlives a frame.
pub struct World {
    images: Vec<(Image, Cells)>,
    buffers: Vec<(Buffer, Cell)>,
    export: Option<(Image, Cells)>,
    scope: u64,
    history: Option<(Cells, Cell)>,
    texture: (Image, Cells),
}

fn random_desc(rng: &mut Rng) -> ImageDesc {
    plain().with_mips(rng.u32(1..=3)).with_layers([1, 1, 2, 3][rng.usize(..4)])
}

fn plain() -> ImageDesc {
    ImageDesc::new((4, 4), Format::R32_UINT)
}

fn cells(desc: ImageDesc, word: Option<u32>) -> Cells {
    let level = |mip| vec![word.map(|word| vec![word; WORDS >> (2 * mip)]); desc.layers() as usize];
    (0..desc.mips()).map(level).collect()
}

pub fn random_words(rng: &mut Rng) -> Vec<u32> {
    (0..WORDS).map(|_| rng.u32(..)).collect()
}

impl World {
    pub fn new(device: &Device, rng: &mut Rng) -> Self {
        static SCOPES: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
        let image = |desc: ImageDesc| {
            let image = device.create_image("import", &desc.with_usage(vk::ImageUsageFlags::STORAGE));
            (image.unwrap(), cells(desc, Some(0)))
        };
        let buffer = |words: Vec<u32>| (device.create_buffer_with("import", &words).unwrap(), Some(words));
        let texels = random_words(rng);
        let texture = device.create_texture("texture", &plain(), bytemuck::cast_slice(&texels)).unwrap();
        Self {
            images: vec![image(random_desc(rng)), image(random_desc(rng))],
            buffers: vec![buffer(random_words(rng)), buffer(random_words(rng))],
            export: None,
            scope: SCOPES.fetch_add(1, std::sync::atomic::Ordering::Relaxed),
            history: None,
            texture: (texture, vec![vec![Some(texels)]]),
        }
    }

    /// The last frame reads back every import too.
    pub fn declare(&mut self, graph: &mut Graph, rng: Rng, salt: u32, is_last: bool) -> Result<Vec<Expected>> {
        let salts = Rng::with_seed(salt.into());
        let mut model = Model { graph, rng, salts, images: Vec::new(), buffers: Vec::new(), expected: Vec::new() };
        for (image, cells) in &self.images {
            let handle = model.graph.import_image(image);
            model.add_image(handle, cells.clone(), true);
        }
        for (buffer, words) in &self.buffers {
            let handle = model.graph.import_buffer(buffer);
            model.add_buffer(handle, words.clone(), true);
        }

        let image = model.graph.history::<Image>("history", self.scope, plain());
        let buffer = model.graph.buffer_history::<Buffer>("history", self.scope, 4 * WORDS as u64);
        assert_eq!([image.valid, buffer.valid], [self.history.is_some(); 2]);
        let (texels, words) = self.history.take().unwrap_or((cells(plain(), Some(0)), Some(vec![0; WORDS])));
        let current =
            (model.add_image(image.current, cells(plain(), None), true), model.add_buffer(buffer.current, None, true));
        model.add_image(image.previous, texels, false);
        model.add_buffer(buffer.previous, words, false);

        let texture = model.graph.import_image(&self.texture.0);
        let texture = model.add_image(texture, self.texture.1.clone(), false);
        model.images[texture].storage = false;
        let (export, texels) = self.export.take().unwrap_or_else(|| {
            (model.graph.device().create_image("first", self.images[0].0.desc()).unwrap(), {
                cells(*self.images[0].0.desc(), Some(0))
            })
        });
        let export = model.graph.import_image(export);
        model.add_image(export, texels, true);
        let words = random_words(&mut model.salts);
        let upload = model.graph.import_buffer(model.graph.device().create_buffer_with("upload", &words)?);
        model.add_buffer(upload, Some(words), false);

        let first_transient = model.images.len();
        model.add_transient_image(*self.images[0].0.desc());
        for _ in 0..model.rng.usize(4..20) {
            model.add_random_transients();
            model.add_random_pass()?;
        }
        model.draw(Part { image: current.0, mip: 0, layers: 0..1 });
        model.compute_buffer(current.1);
        model.define_all_of(first_transient);
        let exported = &model.images[first_transient];
        self.export = Some((model.graph.export_image(&exported.handle)?, exported.cells.clone()));

        self.history = Some((model.images[current.0].cells.clone(), model.buffers[current.1].words.clone()));
        for index in 0..2 {
            self.images[index].1 = model.images[index].cells.clone();
            self.buffers[index].1 = model.buffers[index].words.clone();
        }
        if is_last {
            for image in [0, 1, current.0, first_transient] {
                for mip in 0..model.images[image].cells.len() {
                    model.read_part(Part { image, mip, layers: 0..model.images[image].cells[mip].len() })?;
                }
            }
            [0, 1, current.1].into_iter().try_for_each(|buffer| model.read_buffer(buffer))?;
        }
        Ok(model.expected)
    }
}

impl Model<'_> {
    fn add_image(&mut self, handle: ImageHandle, cells: Cells, writable: bool) -> usize {
        self.images.push(ModelImage { handle, cells, writable, storage: true });
        self.images.len() - 1
    }

    fn add_buffer(&mut self, handle: BufferHandle, words: Cell, writable: bool) -> usize {
        self.buffers.push(ModelBuffer { handle, words, writable });
        self.buffers.len() - 1
    }

    fn add_transient_image(&mut self, desc: ImageDesc) {
        let clear = (self.rng.u8(..5) == 0).then(|| self.salts.u32(..1000));
        let desc = clear.map_or(desc, |word| desc.with_clear([word as f32; 4]));
        let handle = self.graph.image(&format!("image {}", self.images.len()), desc);
        self.add_image(handle, cells(desc, clear), true);
    }

    fn add_random_transients(&mut self) {
        if self.rng.u8(..3) == 0 {
            let desc = random_desc(&mut self.rng);
            self.add_transient_image(desc);
        }
        if self.rng.u8(..3) == 0 {
            let handle = self.graph.buffer(&format!("buffer {}", self.buffers.len()), 4 * WORDS as u64);
            self.add_buffer(handle, None, true);
        }
    }

    fn define_all_of(&mut self, image: usize) {
        for mip in 0..self.images[image].cells.len() {
            let layers = &self.images[image].cells[mip];
            if mip == 0 || layers.contains(&None) {
                self.draw(Part { image, mip, layers: 0..layers.len() });
            }
        }
    }

    /// Half of the time one of the latest, so that transients form chains and then die.
    fn pick_index(&mut self, count: usize) -> usize {
        if self.rng.bool() { self.rng.usize(count - 2..count) } else { self.rng.usize(..count) }
    }

    pub fn pick_part(&mut self, suits: impl Fn(&Self, &Part) -> bool) -> Option<Part> {
        (0..200).find_map(|_| {
            let image = self.pick_index(self.images.len());
            let cells = &self.images[image].cells;
            let (mip, first) = (self.rng.usize(..cells.len()), self.rng.usize(..cells[0].len()));
            let part = Part { image, mip, layers: first..self.rng.usize(first + 1..=cells[0].len()) };
            suits(self, &part).then_some(part)
        })
    }

    pub fn pick_buffer(&mut self, suits: impl Fn(usize, &ModelBuffer) -> bool) -> usize {
        loop {
            let index = self.pick_index(self.buffers.len());
            if suits(index, &self.buffers[index]) {
                return index;
            }
        }
    }

    pub fn handle(&self, part: &Part) -> ImageHandle {
        self.images[part.image].handle.mip(part.mip as u32).layers(part.layers.start as u32..part.layers.end as u32)
    }

    /// Its layers one after another, if all are defined.
    pub fn texels(&self, part: &Part) -> Cell {
        let layers = self.images[part.image].cells.get(part.mip)?[part.layers.clone()].iter().cloned();
        layers.collect::<Option<Vec<_>>>().map(|layers| layers.concat())
    }

    /// Sets each texel from its layer within the part, its position and its old value, or zero.
    pub fn set_texels(&mut self, part: &Part, value: impl Fn([usize; 3], u32) -> u32) {
        let side = part.side();
        for (layer, cell) in self.images[part.image].cells[part.mip][part.layers.clone()].iter_mut().enumerate() {
            for (index, texel) in cell.get_or_insert(vec![0; side * side]).iter_mut().enumerate() {
                *texel = value([index % side, index / side, layer], *texel);
            }
        }
    }

    pub fn read_part(&mut self, part: Part) -> Result {
        let readback = self.graph.read_image(&self.handle(&part))?;
        self.expected.push(Expected { readback, words: self.texels(&part).unwrap(), what: format!("{part:?}") });
        Ok(())
    }

    pub fn read_buffer(&mut self, buffer: usize) -> Result {
        let ModelBuffer { handle, words, .. } = &self.buffers[buffer];
        let readback = self.graph.read_buffer(handle)?;
        self.expected.push(Expected { readback, words: words.clone().unwrap(), what: format!("buffer {buffer}") });
        Ok(())
    }
}
