use std::borrow::Cow;

use gltf::json;
use gltf::json::accessor::{ComponentType, Type};

use super::document::{Document, known};
use super::each;
use super::job::{Job, Stage};
use super::limits::{total, within};
use super::uri::Files;
use crate::model::error::{Result, ensure, invalid, item};

pub(super) fn read_buffers<'a>(
    document: &Document,
    binary: Option<&'a [u8]>,
    files: &mut Files,
    job: &mut Job,
) -> Result<Vec<Cow<'a, [u8]>>> {
    // Many buffers may name one large file, so the sum is judged before any is read.
    let external = document.buffers.iter().filter(|buffer| buffer.uri.is_some());
    job.spend_with_scratch(0, total(external.map(|buffer| buffer.byte_length.0)), "the buffers")?;
    each("buffer", &document.buffers, |index, buffer| {
        job.step(Stage::Buffers, index, document.buffers.len())?;
        let bytes = match (&buffer.uri, binary) {
            (Some(uri), _) => Cow::Owned(files.read(uri, buffer.byte_length.0, job)?),
            (None, Some(binary)) if index == 0 => Cow::Borrowed(binary),
            (None, _) => {
                return Err(invalid("it is missing: it has no URI and is not the binary chunk of a GLB file"));
            }
        };
        let (found, declared) = (bytes.len() as u64, buffer.byte_length.0);
        let name = buffer.uri.as_deref().filter(|uri| !uri.starts_with("data:")).map_or("it".into(), super::quoted);
        ensure!(found >= declared, "{name} is truncated: it has {found} of its {declared} bytes");
        Ok(bytes)
    })
}

/// The bytes of each buffer view.
pub(super) fn slice_views<'a>(document: &Document, buffers: &'a [Cow<[u8]>]) -> Result<Vec<&'a [u8]>> {
    each("buffer view", &document.buffer_views, |_, view| {
        let buffer = item(buffers, view.buffer.value(), "buffer")?;
        slice(buffer, view.byte_offset.map_or(0, |offset| offset.0), view.byte_length.0, "buffer")
    })
}

fn slice<'a>(bytes: &'a [u8], offset: u64, length: u64, what: &str) -> Result<&'a [u8]> {
    let (end, size) = (offset.saturating_add(length), bytes.len());
    ensure!(end <= size as u64, "bytes {offset} to {end} are out of range (its {what} has {size})");
    Ok(&bytes[offset as usize..end as usize])
}

/// An accessor whose elements are all known to lie within their buffers. They can be read in any order.
#[derive(Clone, Copy)]
pub(super) struct Accessor<'a> {
    index: usize,
    pub count: usize,
    pub shape: Type,
    component: ComponentType,
    normalized: bool,
    /// Without it, elements are zero.
    dense: Option<Elements<'a>>,
    sparse: Option<Sparse<'a>>,
}

#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Elements<'a> {
    fn new(view: &'a [u8], offset: u64, count: u64, size: usize, stride: usize) -> Result<Self> {
        let length = count.checked_sub(1).map_or(0, |last| total([last.saturating_mul(stride as u64), size as u64]));
        Ok(Self { bytes: slice(view, offset, length, "buffer view")?, stride })
    }

    /// The bytes from an element on.
    fn at(&self, element: usize) -> &'a [u8] {
        &self.bytes[element * self.stride..]
    }
}

#[derive(Clone, Copy)]
struct Sparse<'a> {
    count: usize,
    indices: Elements<'a>,
    index_type: ComponentType,
    values: Elements<'a>,
}

impl<'a> Sparse<'a> {
    fn new(sparse: &json::accessor::sparse::Sparse, views: &[&'a [u8]], of: &Accessor) -> Result<Self> {
        let (count, indices, values) = (sparse.count.0, &sparse.indices, &sparse.values);
        ensure!(count <= of.count as u64, "it replaces {count} of {} elements", of.count);
        let index_type = known(&indices.component_type, "componentType")?.0;
        ensure!(is_unsigned(index_type), "its indices are not unsigned integers");
        let view = |index: json::Index<json::buffer::View>| item(views, index.value(), "buffer view");
        let (index_size, (size, stride)) = (index_type.size(), element_size(of.shape, of.component));
        let sparse = Self {
            count: count as usize,
            indices: Elements::new(view(indices.buffer_view)?, indices.byte_offset.0, count, index_size, index_size)?,
            index_type,
            values: Elements::new(view(values.buffer_view)?, values.byte_offset.0, count, size, stride)?,
        };
        let mut previous = None;
        for index in (0..sparse.count).map(|entry| sparse.index(entry)) {
            ensure!(index < of.count, "index {index} is out of range (there are {} elements)", of.count);
            ensure!(previous.replace(index) < Some(index), "its indices do not rise, at {index}");
        }
        Ok(sparse)
    }

    fn index(&self, entry: usize) -> usize {
        unsigned(self.indices.at(entry), self.index_type) as usize
    }

    fn find(&self, element: usize) -> Option<&'a [u8]> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low.midpoint(high);
            match self.index(middle).cmp(&element) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(self.values.at(middle)),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }
}

impl<'a> Accessor<'a> {
    pub fn check_all(document: &Document, views: &[&'a [u8]], job: &mut Job) -> Result<Vec<Self>> {
        // Checking sparse indices allocates nothing, but many accessors can share one long list.
        let sparse = document.accessors.iter().filter_map(|accessor| Some(accessor.sparse.as_ref()?.count.0));
        job.spend_with_scratch(0, total(sparse).saturating_mul(16), "the sparse accessors")?;
        each("accessor", &document.accessors, |index, source| {
            let count = source.count.0;
            within(count, "elements", job.limits.accessor_elements.min(u32::MAX.into()), "accessor_elements")?;
            let mut accessor = Self {
                index,
                count: count as usize,
                shape: known(&source.type_, "type")?,
                component: known(&source.component_type, "componentType")?.0,
                normalized: source.normalized,
                dense: None,
                sparse: None,
            };
            if let Some(view) = source.buffer_view.map(|view| view.value()) {
                let bytes = item(views, view, "buffer view")?;
                let (size, packed) = element_size(accessor.shape, accessor.component);
                let stride = document.buffer_views[view].byte_stride.map(|stride| stride.0);
                let stride = stride.filter(|&stride| stride != 0).unwrap_or(packed);
                ensure!(stride >= size, "its elements take {size} bytes but are {stride} apart");
                let offset = source.byte_offset.map_or(0, |offset| offset.0);
                accessor.dense = Some(Elements::new(bytes, offset, count, size, stride)?);
            }
            if let Some(sparse) = &source.sparse {
                accessor.sparse = Some(Sparse::new(sparse, views, &accessor).map_err(|error| error.at("sparse"))?);
            }
            Ok(accessor)
        })
    }

    /// Looks up the accessor for one use, which takes these shapes.
    pub fn get(all: &[Self], index: usize, usage: &str, shapes: &[Type]) -> Result<Self> {
        let accessor = *item(all, index, "accessor").map_err(|error| error.at(usage))?;
        let shape = accessor.shape;
        ensure!(shapes.contains(&shape), "{usage}: accessor {index} holds {shape:?}, not {:?}", shapes[0]);
        Ok(accessor)
    }

    /// For uses where integers can only mean fractions, whatever the file says.
    pub fn normalized(self) -> Self {
        Self { normalized: true, ..self }
    }

    fn element(&self, element: usize) -> Option<&'a [u8]> {
        if let Some(sparse) = &self.sparse
            && let Some(bytes) = sparse.find(element)
        {
            return Some(bytes);
        }
        Some(self.dense.as_ref()?.at(element))
    }

    /// Writes the components of an element over the start of `out`, which must have room for them.
    /// No use takes the matrix shapes that have padding between columns.
    pub fn read_into(&self, element: usize, out: &mut [f32]) {
        let out = &mut out[..self.shape.multiplicity()];
        let Some(bytes) = self.element(element) else {
            return out.fill(0.0);
        };
        for (i, out) in out.iter_mut().enumerate() {
            let (value, one) = match self.component {
                ComponentType::F32 => {
                    let at = i * 4;
                    *out = f32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
                    continue;
                }
                ComponentType::I8 => (f32::from(bytes[i].cast_signed()), 127.0),
                ComponentType::U8 => (f32::from(bytes[i]), 255.0),
                ComponentType::I16 => (f32::from(i16::from_le_bytes([bytes[i * 2], bytes[i * 2 + 1]])), 32_767.0),
                ComponentType::U16 => (unsigned(&bytes[i * 2..], self.component) as f32, 65_535.0),
                ComponentType::U32 => (unsigned(&bytes[i * 4..], self.component) as f32, u32::MAX as f32),
            };
            *out = if self.normalized { (value / one).max(-1.0) } else { value };
        }
    }

    /// An element. Components that it lacks are one, as a colour's alpha is.
    pub fn read<const N: usize>(&self, element: usize) -> [f32; N] {
        let mut out = [1.0; N];
        self.read_into(element, &mut out);
        out
    }

    /// The components of all elements, one after another.
    pub fn read_flat(&self) -> Vec<f32> {
        let width = self.shape.multiplicity();
        let mut numbers = vec![0.0; self.count * width];
        for (element, out) in numbers.chunks_exact_mut(width).enumerate() {
            self.read_into(element, out);
        }
        numbers
    }

    pub fn read_indices(&self) -> Result<Vec<u32>> {
        ensure!(is_unsigned(self.component), "indices: accessor {} does not hold unsigned integers", self.index);
        Ok((0..self.count).map(|i| self.element(i).map_or(0, |bytes| unsigned(bytes, self.component))).collect())
    }
}

fn is_unsigned(component: ComponentType) -> bool {
    matches!(component, ComponentType::U8 | ComponentType::U16 | ComponentType::U32)
}

fn unsigned(bytes: &[u8], component: ComponentType) -> u32 {
    match component {
        ComponentType::U8 => bytes[0].into(),
        ComponentType::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
        _ => u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
    }
}

/// The bytes of an element without and with its trailing padding: matrix columns start at multiples of four.
fn element_size(shape: Type, component: ComponentType) -> (usize, usize) {
    let side = match shape {
        Type::Mat2 => 2,
        Type::Mat3 => 3,
        _ => {
            return (shape.multiplicity() * component.size(), shape.multiplicity() * component.size());
        }
    };
    let column = side * component.size();
    let padded = column.next_multiple_of(4);
    ((side - 1) * padded + column, side * padded)
}
