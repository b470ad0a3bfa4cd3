//! Finds the pages of a column chunk, and unpacks one into levels and values.

use std::io::Read;
use std::ops::Range;

use super::damage::{Decoded, Problem, check};
use super::encodings::{self, Bytes, LARGEST_PAGE, encoding};
use super::footer::{Chunk, read_bytes};
use super::schema::Leaf;
use super::thrift::Thrift;
use super::{File, values};
use crate::column::{Column, NO_ROW, Origins};
use crate::io::input::source::ByteSource;

/// A run of a few bytes can stand for any number of values, so the bytes alone do not bound them.
pub const MOST_VALUES: usize = 1 << 27;

/// The kinds of compression, by their numbers in the format.
mod codec {
    pub const UNCOMPRESSED: usize = 0;
    pub const SNAPPY: usize = 1;
    pub const GZIP: usize = 2;
    pub const LZO: usize = 3;
    pub const BROTLI: usize = 4;
    pub const LZ4: usize = 5;
    pub const ZSTD: usize = 6;
    pub const LZ4_RAW: usize = 7;
}

/// What a page's header says.
pub struct Page {
    pub kind: Kind,
    /// How many values it has, nulls included.
    pub count: usize,
    pub unpacked_size: usize,
    bytes: Range<usize>,
    codec: usize,
    encoding: usize,
    checksum: Option<i64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Dictionary,
    /// The first version, whose levels are compressed with the values. Their encodings are given.
    Data {
        repetitions: usize,
        definitions: usize,
    },
    /// The second version, whose levels are not. Their lengths are given.
    DataV2 {
        repetitions: usize,
        definitions: usize,
    },
}

/// The cells of a page.
#[derive(Clone)]
pub struct PageCells {
    /// The page's own values, or its chunk's dictionary.
    pub values: Column,
    /// Where each cell is among those, or `NO_ROW` for a null. `None` if the values are the cells as they stand.
    pub places: Option<Vec<u32>>,
}

impl PageCells {
    pub fn copy(&self, rows: Range<usize>, origins: Origins) -> Column {
        match &self.places {
            Some(places) => self.values.gather(&places[rows], origins),
            None => self.values.copy(rows, origins),
        }
    }
}

/// A page's levels. A list is empty if all its levels are the highest.
#[derive(Default)]
pub struct PageLevels {
    pub repetitions: Vec<u32>,
    pub definitions: Vec<u32>,
}

impl Page {
    /// Reads the header at `offset`, and moves that past the page.
    pub fn next(source: &ByteSource, chunk: &Chunk, offset: &mut usize) -> Decoded<Page> {
        // A header does not state its own length, and may hold statistics of any size.
        let mut guess = 256;
        loop {
            let end = chunk.bytes.end.min(*offset + guess);
            let window = read_bytes(source, *offset..end)?;
            let mut rest = Bytes(&window);
            match Thrift::read_struct(&mut rest) {
                Ok(header) => {
                    let page = Page::from_header(&header, end - rest.0.len(), chunk)?;
                    *offset = page.bytes.end;
                    return Ok(page);
                }
                Err(problem) if end == chunk.bytes.end || guess >= 16 << 20 => return Err(problem),
                Err(_) => guess *= 16,
            }
        }
    }

    fn from_header(header: &Thrift, start: usize, chunk: &Chunk) -> Decoded<Page> {
        let details = |field| header.field(field).ok_or("a page's header is incomplete");
        let (details, kind) = match header.size(1)? {
            0 => details(5).map_err(Problem::from).and_then(|data| {
                Ok((data, Kind::Data { repetitions: data.size(4)?, definitions: data.size(3)? }))
            })?,
            2 => (details(7)?, Kind::Dictionary),
            3 => details(8).map_err(Problem::from).and_then(|data| {
                Ok((data, Kind::DataV2 { repetitions: data.size(6)?, definitions: data.size(5)? }))
            })?,
            _ => return Err("a page is of no known kind".into()),
        };
        let is_v2 = matches!(kind, Kind::DataV2 { .. });
        let page = Page {
            kind,
            count: details.size(1)?,
            unpacked_size: header.size(2)?,
            bytes: start..start + header.size(3)?,
            codec: if is_v2 && details.integer(7) == Some(0) { codec::UNCOMPRESSED } else { chunk.codec },
            encoding: if kind == Kind::Dictionary {
                encoding::PLAIN
            } else {
                details.size(if is_v2 { 4 } else { 2 })?
            },
            checksum: header.integer(4),
        };
        check(page.bytes.end <= chunk.bytes.end, "a page lies outside its column")?;
        check(kind == Kind::Dictionary || page.count <= chunk.values, "a page has too many values")?;
        if page.count > MOST_VALUES || page.unpacked_size.max(page.bytes.len()) > LARGEST_PAGE {
            return Err(Problem::Unsupported("a page of more than 1 GiB or 134 million values"));
        }
        Ok(page)
    }

    /// Reads and decodes the page. `dictionary` is its chunk's, if that has one.
    pub fn decode(
        &self,
        file: &File,
        leaf: Leaf,
        dictionary: Option<&Column>,
    ) -> Decoded<(PageCells, PageLevels)> {
        let packed = read_bytes(&file.source, self.bytes.clone())?;
        if let Some(expected) = self.checksum {
            let mut checksum = flate2::Crc::new();
            checksum.update(&packed);
            check(checksum.sum() == expected as u32, "a page's checksum is wrong")?;
        }
        let mut rest = Bytes(&packed);
        let mut levels = match self.kind {
            Kind::DataV2 { repetitions, definitions } => [rest.take(repetitions)?, rest.take(definitions)?],
            Kind::Dictionary | Kind::Data { .. } => [&[][..]; 2],
        };
        let size = self.unpacked_size.saturating_sub(packed.len() - rest.0.len());
        let unpacked = (self.codec != codec::UNCOMPRESSED && size > 0)
            .then(|| decompress(self.codec, rest.0, size))
            .transpose()?;
        let mut data = Bytes(unpacked.as_deref().unwrap_or(rest.0));
        let highest = match self.kind {
            Kind::Dictionary => [0, 0],
            Kind::Data { .. } | Kind::DataV2 { .. } => [leaf.levels.repetition, leaf.levels.definition],
        };
        if let Kind::Data { repetitions, definitions } = self.kind {
            for (index, encoding) in [repetitions, definitions].into_iter().enumerate() {
                match encoding {
                    _ if highest[index] == 0 => {}
                    encoding::RLE => levels[index] = data.prefixed()?,
                    _ => return Err(Problem::Unsupported("an outdated encoding of levels")),
                }
            }
        }
        let levels = PageLevels {
            repetitions: self.levels(levels[0], highest[0])?,
            definitions: self.levels(levels[1], highest[1])?,
        };
        Ok((self.cells(file, leaf, data, &levels.definitions, dictionary)?, levels))
    }

    fn levels(&self, data: &[u8], highest: u32) -> Decoded<Vec<u32>> {
        if highest == 0 || encodings::is_one_run(data, highest as u8, self.count) {
            return Ok(Vec::new());
        }
        let levels = encodings::runs(data, highest.ilog2() as usize + 1, self.count)?;
        check(levels.iter().fold(true, |all, &level| all & (level <= highest)), "a level is too high")?;
        Ok(levels)
    }

    fn cells(
        &self,
        file: &File,
        leaf: Leaf,
        mut data: Bytes,
        definitions: &[u32],
        dictionary: Option<&Column>,
    ) -> Decoded<PageCells> {
        let is_present = |level: &u32| *level == leaf.levels.definition;
        let present = self.count - definitions.iter().filter(|level| !is_present(level)).count();
        let (values, places) = match self.encoding {
            encoding::PLAIN_DICTIONARY | encoding::RLE_DICTIONARY if present > 0 => {
                let (values, width) = (dictionary.ok_or("a dictionary is missing")?, data.byte()?);
                let places = encodings::runs(data.0, width.into(), present)?;
                let count = values.rows() as u32;
                check(
                    places.iter().fold(true, |all, &place| all & (place < count)),
                    "a value is not in its dictionary",
                )?;
                (values.clone(), Some(places))
            }
            encoding => {
                let raw = encodings::values(leaf.physical, encoding, data.0, present)?;
                (values::column(raw, leaf.stored, &file.options)?, None)
            }
        };
        if present == self.count {
            return Ok(PageCells { values, places });
        }
        let mut places = places.unwrap_or_else(|| (0..present as u32).collect()).into_iter();
        let place = |level| if is_present(level) { places.next().unwrap_or(NO_ROW) } else { NO_ROW };
        Ok(PageCells { values, places: Some(definitions.iter().map(place).collect()) })
    }
}

/// Unpacks a page's data. The stated `size` is allocated only if the codec could make that much of `packed`.
fn decompress(codec: usize, packed: &[u8], size: usize) -> Decoded<Vec<u8>> {
    let room = |best_ratio: usize| (size <= packed.len() * best_ratio).then(|| vec![0; size]);
    let stream = |decoder: &mut dyn Read| {
        let mut bytes = Vec::with_capacity(size.min(16 << 20));
        decoder.take(size as u64 + 1).read_to_end(&mut bytes).ok().map(|_| bytes)
    };
    let snappy = |mut bytes: Vec<u8>| {
        (snap::raw::Decoder::new().decompress(packed, &mut bytes).ok()? == size).then_some(bytes)
    };
    let lz4 = |mut bytes: Vec<u8>| {
        (lz4_flex::block::decompress_into(packed, &mut bytes).ok()? == size).then_some(bytes)
    };
    let bytes = match codec {
        codec::SNAPPY => room(32).and_then(snappy),
        codec::GZIP => stream(&mut flate2::bufread::MultiGzDecoder::new(packed)),
        codec::LZO => return Err(Problem::Unsupported("LZO compression")),
        codec::BROTLI => return Err(Problem::Unsupported("Brotli compression")),
        codec::LZ4 => {
            room(256).and_then(|bytes| hadoop_lz4(packed, bytes)).or_else(|| room(256).and_then(lz4))
        }
        codec::ZSTD if size <= 16 << 20 => zstd::bulk::decompress(packed, size).ok(),
        codec::ZSTD => zstd::Decoder::with_buffer(packed).ok().and_then(|mut decoder| stream(&mut decoder)),
        codec::LZ4_RAW => room(256).and_then(lz4),
        _ => return Err(Problem::Unsupported("an unknown kind of compression")),
    };
    Ok(bytes.filter(|bytes| bytes.len() == size).ok_or("a page cannot be decompressed")?)
}

/// Hadoop puts the unpacked and the packed size before each LZ4 block.
fn hadoop_lz4(mut packed: &[u8], mut bytes: Vec<u8>) -> Option<Vec<u8>> {
    let mut filled = 0;
    while !packed.is_empty() {
        let length = u32::from_be_bytes(*packed.split_off(..8)?.last_chunk()?) as usize;
        filled += lz4_flex::block::decompress_into(packed.split_off(..length)?, &mut bytes[filled..]).ok()?;
    }
    (filled == bytes.len()).then_some(bytes)
}
