//! Reads the end of a Parquet file, which says what columns it has and where their pages lie.

use std::ops::Range;

use super::damage::{Decoded, Problem, check};
use super::encodings::{Bytes, little_endian};
use super::schema::{self, Leaf, Node};
use super::thrift::Thrift;
use crate::io::input::source::ByteSource;

const MAGIC: &[u8] = b"PAR1";
const LARGEST_FOOTER: usize = 256 << 20;

pub struct Footer {
    pub columns: Vec<Node>,
    pub leaves: Vec<Leaf>,
    pub groups: Vec<RowGroup>,
}

pub struct RowGroup {
    /// How many rows the groups before it have.
    pub first_row: usize,
    pub rows: usize,
    /// One for each leaf.
    pub chunks: Vec<Chunk>,
}

/// The pages of one leaf in one row group.
pub struct Chunk {
    pub bytes: Range<usize>,
    pub codec: usize,
    /// How many values it has, nulls included.
    pub values: usize,
    /// No value is below the first of these or above the second.
    pub bounds: Option<[Vec<u8>; 2]>,
    pub nulls: Option<i64>,
}

pub fn read(source: &ByteSource) -> Decoded<Footer> {
    let end = length_of(source)?.checked_sub(8).filter(|&end| end >= MAGIC.len()).ok_or("it is cut short")?;
    let tail = read_bytes(source, end..end + 8)?;
    if tail.ends_with(b"PARE") {
        return Err(Problem::Unsupported("encryption"));
    }
    check(tail.ends_with(MAGIC), "it is cut short")?;
    let length = little_endian(&tail[..4]) as usize;
    check(length <= LARGEST_FOOTER.min(end - MAGIC.len()), "its footer has the wrong length")?;
    let bytes = read_bytes(source, end - length..end)?;
    let metadata = Thrift::read_struct(&mut Bytes(&bytes))?;
    if metadata.field(8).is_some() {
        return Err(Problem::Unsupported("encryption"));
    }

    let (columns, leaves) = schema::read(metadata.list(2)?)?;
    let (mut groups, mut first_row) = (Vec::new(), 0);
    for group in metadata.list(4)? {
        let rows = group.size(3)?;
        let chunks: Vec<Chunk> = group.list(1)?.iter().map(chunk).collect::<Decoded<_>>()?;
        check(chunks.len() == leaves.len(), "a row group has the wrong columns")?;
        check(rows < (1 << 37) - first_row && (rows == 0 || !chunks.is_empty()), "it has too many rows")?;
        for (chunk, leaf) in chunks.iter().zip(&leaves).filter(|_| rows > 0) {
            check(chunk.bytes.end <= end - length, "a column lies outside the file")?;
            let has_lists = leaf.levels.repetition > 0;
            check(chunk.values == rows || has_lists && chunk.values > rows, "its counts of rows differ")?;
        }
        groups.push(RowGroup { first_row, rows, chunks });
        first_row += rows;
    }
    // Some early writers left the total at zero.
    check([0, first_row].contains(&metadata.size(3)?), "its counts of rows differ")?;
    Ok(Footer { columns, leaves, groups })
}

fn chunk(chunk: &Thrift) -> Decoded<Chunk> {
    if chunk.binary(1).is_some_and(|path| !path.is_empty()) {
        return Err(Problem::Unsupported("columns that lie in other files"));
    }
    let metadata = chunk.field(3).ok_or("a column has no metadata")?;
    // An offset of zero means that there is no such page.
    let offsets = [9, 11].into_iter().filter_map(|field| metadata.size(field).ok());
    let start = offsets.filter(|&offset| offset > 0).min().unwrap_or(0);
    let statistics = metadata.field(12);
    let bound = |field| Some(statistics?.binary(field)?.to_vec());
    Ok(Chunk {
        bytes: start..start + metadata.size(7)?,
        codec: metadata.size(4)?,
        values: metadata.size(5)?,
        bounds: bound(6).zip(bound(5)).map(Into::into),
        nulls: statistics.and_then(|statistics| statistics.integer(3)),
    })
}

/// A pipe is copied to a temporary file on the way to its end.
fn length_of(source: &ByteSource) -> Decoded<usize> {
    if let Some(length) = source.length() {
        return Ok(length as usize);
    }
    source.keep();
    let (mut length, mut block) = (0, vec![0; 1 << 20]);
    loop {
        match read_at(source, length, &mut block)? {
            0 => return Ok(length),
            count => length += count,
        }
    }
}

/// The range must be known to lie in the file.
pub fn read_bytes(source: &ByteSource, range: Range<usize>) -> Decoded<Vec<u8>> {
    let mut bytes = vec![0; range.len()];
    check(read_at(source, range.start, &mut bytes)? == range.len(), "it is cut short")?;
    Ok(bytes)
}

fn read_at(source: &ByteSource, offset: usize, buffer: &mut [u8]) -> Decoded<usize> {
    source.read_at(offset as u64, buffer).map_err(|error| Problem::Unreadable(source.failure(&error)))
}
