//! Reads Thrift's compact protocol, in which Parquet writes its footer and its page headers.
//!
//! A struct is a list of numbered fields. `parquet.thrift`, in the format's specification, says what each means.

use super::damage::{Decoded, check};
use super::encodings::Bytes;

/// Parquet's own structs nest about six deep.
const DEEPEST: usize = 32;

pub enum Thrift<'a> {
    /// A whole number of any width, or a boolean.
    Integer(i64),
    Binary(&'a [u8]),
    List(Vec<Thrift<'a>>),
    Struct(Vec<(i16, Thrift<'a>)>),
    /// A value of a kind that tgn has no use for.
    Other,
}

impl<'a> Thrift<'a> {
    pub fn read_struct(bytes: &mut Bytes<'a>) -> Decoded<Self> {
        read(bytes, 12, 0)
    }

    pub fn field(&self, number: i16) -> Option<&Self> {
        let Thrift::Struct(fields) = self else { return None };
        fields.iter().find(|(known, _)| *known == number).map(|(_, value)| value)
    }

    /// The one field that a union has, with its number.
    pub fn variant(&self) -> Option<(i16, &Self)> {
        let Thrift::Struct(fields) = self else { return None };
        fields.first().map(|(number, value)| (*number, value))
    }

    pub fn integer(&self, number: i16) -> Option<i64> {
        if let Thrift::Integer(integer) = self.field(number)? { Some(*integer) } else { None }
    }

    /// A count or an offset that must be there.
    pub fn size(&self, number: i16) -> Decoded<usize> {
        let size = self.integer(number).and_then(|integer| usize::try_from(integer).ok());
        size.ok_or_else(|| "a size is missing or negative".into())
    }

    pub fn binary(&self, number: i16) -> Option<&'a [u8]> {
        if let Thrift::Binary(bytes) = self.field(number)? { Some(bytes) } else { None }
    }

    pub fn list(&self, number: i16) -> Decoded<&[Self]> {
        match self.field(number) {
            Some(Thrift::List(items)) => Ok(items),
            _ => Err("a list is missing".into()),
        }
    }
}

/// Every value takes at least one byte, so no count that the file states can make this long or large.
fn read<'a>(bytes: &mut Bytes<'a>, kind: u8, depth: usize) -> Decoded<Thrift<'a>> {
    check(depth < DEEPEST, "its metadata is nested too deeply")?;
    Ok(match kind {
        1..=3 => Thrift::Integer((bytes.byte()? as i8).into()),
        4..=6 => Thrift::Integer(bytes.signed()?),
        7 => bytes.take(8).map(|_| Thrift::Other)?,
        8 => Thrift::Binary(bytes.size().and_then(|length| bytes.take(length))?),
        9 | 10 => {
            let header = bytes.byte()?;
            let count = if header >> 4 == 15 { bytes.size()? } else { (header >> 4).into() };
            Thrift::List((0..count).map(|_| read(bytes, header & 15, depth + 1)).collect::<Decoded<_>>()?)
        }
        12 => read_fields(bytes, depth + 1)?,
        _ => return Err("its metadata cannot be decoded".into()),
    })
}

fn read_fields<'a>(bytes: &mut Bytes<'a>, depth: usize) -> Decoded<Thrift<'a>> {
    let (mut fields, mut number) = (Vec::new(), 0i16);
    loop {
        let header = bytes.byte()?;
        number = match header >> 4 {
            _ if header == 0 => return Ok(Thrift::Struct(fields)),
            0 => bytes.signed()? as i16,
            step => number.wrapping_add(step.into()),
        };
        // A boolean field has its value in its kind.
        let value = match header & 15 {
            kind @ (1 | 2) => Thrift::Integer((kind == 1).into()),
            kind => read(bytes, kind, depth)?,
        };
        fields.push((number, value));
    }
}
