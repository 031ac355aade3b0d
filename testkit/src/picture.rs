//! Rendered images: reading pixels, PNG files, and comparison.

use std::{
    env, error, fmt,
    fs::{self, File},
    io::{self, BufReader},
    path::{Path, PathBuf},
};

/// An RGBA8 image, top row first.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    width: u32,
    height: u32,
    pixels: Vec<[u8; 4]>,
}

/// How far two pictures may differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tolerance {
    channel: u8,
    outliers: usize,
}

impl Tolerance {
    /// Every byte is equal.
    pub const EXACT: Self = Self::channel(0);

    /// Each channel may be off by this much.
    pub const fn channel(difference: u8) -> Self {
        Self { channel: difference, outliers: 0 }
    }

    /// This many pixels may be off by any amount, as along the edges of triangles.
    #[must_use]
    pub const fn outliers(mut self, pixels: usize) -> Self {
        self.outliers = pixels;
        self
    }
}

/// Says how two pictures differ.
#[derive(Clone, Debug)]
pub struct Mismatch(String);

impl Picture {
    /// Takes tightly packed rows. Panics unless there are four bytes for each pixel.
    #[track_caller]
    pub fn from_rgba8(width: u32, height: u32, bytes: impl AsRef<[u8]>) -> Self {
        let (pixels, rest) = bytes.as_ref().as_chunks();
        assert!(
            rest.is_empty() && pixels.len() as u64 == u64::from(width) * u64::from(height),
            "{} bytes are not {width}x{height} RGBA8 pixels",
            bytes.as_ref().len(),
        );
        Self { width, height, pixels: pixels.to_vec() }
    }

    /// Asks `pixel` for the value at each `x` and `y`.
    pub fn from_fn(width: u32, height: u32, mut pixel: impl FnMut(u32, u32) -> [u8; 4]) -> Self {
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self { width, height, pixels: places.map(|(x, y)| pixel(x, y)).collect() }
    }

    /// Reads a PNG of any colour type and depth. An error names the file.
    pub fn load(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let load = || {
            let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
            decoder.set_transformations(png::Transformations::normalize_to_color8());
            let mut reader = decoder.read_info()?;
            let size = reader.output_buffer_size().filter(|&size| size <= 1 << 30);
            let mut bytes = vec![0; size.ok_or_else(|| io::Error::other("over 1 GiB of pixels"))?];
            let frame = reader.next_frame(&mut bytes)?;
            let pixels = bytes[..frame.buffer_size()].chunks(frame.color_type.samples());
            let pixels = pixels.map(|pixel| match *pixel {
                [grey] => [grey, grey, grey, 255],
                [grey, alpha] => [grey, grey, grey, alpha],
                [r, g, b] => [r, g, b, 255],
                _ => [pixel[0], pixel[1], pixel[2], pixel[3]],
            });
            Ok(Self { width: frame.width, height: frame.height, pixels: pixels.collect() })
        };
        load().map_err(|error| naming("load", path, error))
    }

    /// Writes a PNG, and the folders that lead to it. An error names the file.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let save = || {
            let mut file = Vec::new();
            let mut encoder = png::Encoder::new(&mut file, self.width, self.height);
            encoder.set_color(png::ColorType::Rgba);
            encoder.set_compression(png::Compression::Fast);
            let mut writer = encoder.write_header()?;
            writer.write_image_data(self.bytes())?;
            writer.finish()?;
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(path, file)
        };
        save().map_err(|error| naming("save", path, error))
    }

    /// In pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// In pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Counts from the top left. Panics outside the picture.
    #[track_caller]
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        assert!(x < self.width && y < self.height, "({x}, {y}) is outside {self:?}");
        self.pixels[y as usize * self.width as usize + x as usize]
    }

    /// Row by row.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// Tightly packed rows.
    pub fn bytes(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    /// Compares all four channels, and writes no file.
    pub fn compare(&self, expected: &Self, tolerance: Tolerance) -> Result<(), Mismatch> {
        if !self.has_size_of(expected) {
            return Err(Mismatch(format!("found {self:?}, expected {expected:?}")));
        }
        let beyond = || self.distances(expected).enumerate().filter(|&(_, by)| by > tolerance.channel);
        let count = beyond().count();
        match beyond().max_by_key(|&(_, by)| by) {
            Some((worst, _)) if count > tolerance.outliers => Err(Mismatch(format!(
                "{count} of {} pixels are off by more than {} ({} may be); at ({}, {}) found {:?}, expected {:?}",
                self.pixels.len(),
                tolerance.channel,
                tolerance.outliers,
                worst % self.width as usize,
                worst / self.width as usize,
                self.pixels[worst],
                expected.pixels[worst],
            ))),
            _ => Ok(()),
        }
    }

    /// Panics on a mismatch, after saving `actual.png`, `expected.png` and `difference.png`.
    ///
    /// They go to a folder named after the test, in `STAGGER_TEST_PICTURES` or else in `pictures`
    /// beside the test program. In the difference, red is beyond the tolerance and blue within it.
    #[track_caller]
    pub fn assert_matches(&self, expected: &Self, tolerance: Tolerance) {
        if let Err(mismatch) = self.compare(expected, tolerance) {
            match self.save_evidence(expected, tolerance) {
                Ok(folder) => panic!("{mismatch}\nThe pictures are in {}", folder.display()),
                Err(error) => panic!("{mismatch}\n{error}"),
            }
        }
    }

    fn save_evidence(&self, expected: &Self, tolerance: Tolerance) -> io::Result<PathBuf> {
        let root = match env::var_os("STAGGER_TEST_PICTURES") {
            Some(folder) => folder.into(),
            None => env::current_exe()?.with_file_name("pictures"),
        };
        let thread = std::thread::current();
        let folder = root.join(thread.name().unwrap_or("unnamed").replace(|c: char| !c.is_alphanumeric(), "_"));
        self.save(folder.join("actual.png"))?;
        expected.save(folder.join("expected.png"))?;
        if self.has_size_of(expected) {
            let pixels = self.distances(expected).map(|by| match by {
                0 => [0, 0, 0, 255],
                by if by <= tolerance.channel => [0, 0, 160, 255],
                by => [128 + by / 2, 0, 0, 255],
            });
            Self { pixels: pixels.collect(), ..*self }.save(folder.join("difference.png"))?;
        }
        Ok(folder)
    }

    fn has_size_of(&self, other: &Self) -> bool {
        (self.width, self.height) == (other.width, other.height)
    }

    /// The largest difference of any channel, for each pixel.
    fn distances(&self, other: &Self) -> impl Iterator<Item = u8> {
        let pairs = self.pixels.iter().zip(&other.pixels);
        pairs.map(|(a, b)| (0..4).fold(0, |most, channel| a[channel].abs_diff(b[channel]).max(most)))
    }
}

fn naming(action: &str, path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot {action} {}: {error}", path.display()))
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a {}x{} picture", self.width, self.height)
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl error::Error for Mismatch {}
