//! The tree of a Parquet file's columns.
//!
//! Only the leaves hold values. With each value go two *levels*. Its definition level counts how many of the
//! optional or repeated nodes above it are present, and its repetition level says in which list it starts an item.

use std::ops::Range;

use super::damage::{Decoded, check};
use super::thrift::Thrift;
use crate::column::StoredType;

const DEEPEST: usize = 100;

/// How a leaf's values are laid out.
#[derive(Clone, Copy, PartialEq)]
pub enum Physical {
    Boolean,
    Int32,
    Int64,
    Float,
    Double,
    /// Any number of bytes.
    Array,
    /// This many bytes.
    Fixed(u32),
}

impl Physical {
    /// The bytes of a value, if all have the same whole number of them.
    pub fn width(self) -> Option<usize> {
        match self {
            Physical::Int32 | Physical::Float => Some(4),
            Physical::Int64 | Physical::Double => Some(8),
            Physical::Fixed(width) => Some(width as usize),
            Physical::Boolean | Physical::Array => None,
        }
    }
}

/// A column that holds values.
#[derive(Clone, Copy)]
pub struct Leaf {
    pub physical: Physical,
    pub stored: StoredType,
    pub levels: Levels,
}

/// The levels that a node's values have when it is present.
#[derive(Clone, Copy, Default)]
pub struct Levels {
    pub definition: u32,
    pub repetition: u32,
}

/// A column, or a part of a nested one.
pub struct Node {
    pub name: String,
    pub shape: Shape,
    pub is_repeated: bool,
    pub levels: Levels,
    pub children: Vec<Node>,
    /// The leaves below it, by their places in the file.
    pub leaves: Range<usize>,
}

/// What a node becomes in JSON.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Leaf,
    Struct,
    /// A node that stands for its only child, as those around a list's items do.
    Wrapper,
    /// A key and a value of a map.
    Entry,
}

impl Node {
    /// Whether it has one plain value in each row.
    pub fn is_flat(&self) -> bool {
        self.shape == Shape::Leaf && !self.is_repeated
    }
}

/// The table's columns and all their leaves, from the footer's list of nodes in depth-first order.
pub fn read(elements: &[Thrift]) -> Decoded<(Vec<Node>, Vec<Leaf>)> {
    let (root, rest) = elements.split_first().ok_or("it has no schema")?;
    let mut tree = Tree { elements: rest.iter(), leaves: Vec::new() };
    let columns = tree.children(root, Levels::default(), 0)?;
    check(tree.elements.len() == 0, "its schema has stray columns")?;
    Ok((columns, tree.leaves))
}

struct Tree<'a> {
    elements: std::slice::Iter<'a, Thrift<'a>>,
    leaves: Vec<Leaf>,
}

impl Tree<'_> {
    fn children(&mut self, parent: &Thrift, levels: Levels, depth: usize) -> Decoded<Vec<Node>> {
        check(depth < DEEPEST, "its columns are nested too deeply")?;
        (0..parent.integer(5).unwrap_or(0)).map(|_| self.node(levels, depth + 1)).collect()
    }

    fn node(&mut self, above: Levels, depth: usize) -> Decoded<Node> {
        let element = self.elements.next().ok_or("its schema ends too soon")?;
        let (is_required, is_repeated) = (element.size(3)? == 0, element.size(3)? == 2);
        let levels = Levels {
            definition: above.definition + u32::from(!is_required),
            repetition: above.repetition + u32::from(is_repeated),
        };
        let first = self.leaves.len();
        let mut children = self.children(element, levels, depth)?;
        let shape = if children.is_empty() {
            let physical = physical_type(element)?;
            self.leaves.push(Leaf { physical, stored: stored_type(element, physical)?, levels });
            Shape::Leaf
        } else {
            group_shape(element, &mut children)
        };
        let name = String::from_utf8_lossy(element.binary(4).ok_or("a column has no name")?).into_owned();
        Ok(Node { name, shape, is_repeated, levels, children, leaves: first..self.leaves.len() })
    }
}

/// A list or a map is a group around one repeated node. In older lists that node is itself the item.
fn group_shape(element: &Thrift, children: &mut [Node]) -> Shape {
    let [inner @ Node { is_repeated: true, .. }] = children else { return Shape::Struct };
    let is_map = match (element.field(10).and_then(Thrift::variant), element.integer(6)) {
        (Some((2, _)), _) | (_, Some(1 | 2)) => true,
        (Some((3, _)), _) | (_, Some(3)) => false,
        _ => return Shape::Struct,
    };
    match inner.children.len() {
        2 if is_map => inner.shape = Shape::Entry,
        1 if inner.name != "array" && !inner.name.ends_with("_tuple") => inner.shape = Shape::Wrapper,
        _ => {}
    }
    Shape::Wrapper
}

fn physical_type(element: &Thrift) -> Decoded<Physical> {
    Ok(match element.integer(1) {
        Some(0) => Physical::Boolean,
        Some(1) => Physical::Int32,
        Some(2) => Physical::Int64,
        Some(3) => Physical::Fixed(12),
        Some(4) => Physical::Float,
        Some(5) => Physical::Double,
        Some(6) => Physical::Array,
        Some(7) if let Some(width @ 1..=0xFFF_FFFF) = element.integer(2) => Physical::Fixed(width as u32),
        _ => return Err("a column has no known type".into()),
    })
}

fn stored_type(element: &Thrift, physical: Physical) -> Decoded<StoredType> {
    use {Physical::*, StoredType as Stored};
    let stated = element.field(10).and_then(logical_type).or_else(|| converted_type(element));
    Ok(match (stated, physical) {
        // The 96-bit integer is how Impala and Spark write a timestamp.
        _ if element.integer(1) == Some(3) => Stored::Timestamp { decimals: 9, is_utc: false },
        (None, Boolean) => Stored::Boolean,
        (None, Int32) => Stored::Integer { bits: 32, is_signed: true },
        (None, Int64) => Stored::INT64,
        (None, Float) => Stored::Float32,
        (None, Double) => Stored::Float64,
        (None, Array | Fixed(_)) => Stored::Binary,
        (Some(stored @ Stored::Integer { bits: 8 | 16 | 32, .. }), Int32)
        | (Some(stored @ (Stored::Integer { bits: 64, .. } | Stored::Timestamp { .. })), Int64)
        | (Some(stored @ Stored::Date), Int32)
        | (Some(stored @ Stored::TimeOfDay { .. }), Int32 | Int64)
        | (Some(stored @ Stored::Decimal { .. }), Int32 | Int64 | Array | Fixed(_))
        | (Some(stored @ (Stored::Text | Stored::Json)), Array | Fixed(_))
        | (Some(stored @ Stored::Float16), Fixed(2))
        | (Some(stored @ Stored::Interval), Fixed(12))
        | (Some(stored @ Stored::Uuid), Fixed(16)) => stored,
        _ => return Err("a column's types contradict each other".into()),
    })
}

fn logical_type(logical: &Thrift) -> Option<StoredType> {
    let (kind, details) = logical.variant()?;
    let decimals =
        || Some(3 * details.field(2)?.variant().filter(|(unit, _)| (1..=3).contains(unit))?.0 as u8);
    let is_utc = details.integer(1) == Some(1);
    Some(match kind {
        1 | 4 => StoredType::Text,
        5 => decimal(details.integer(2)?, details.integer(1)?)?,
        6 => StoredType::Date,
        7 => StoredType::TimeOfDay { decimals: decimals()?, is_utc },
        8 => StoredType::Timestamp { decimals: decimals()?, is_utc },
        10 => StoredType::Integer { bits: details.integer(1)? as u8, is_signed: details.integer(2)? == 1 },
        12 => StoredType::Json,
        14 => StoredType::Uuid,
        15 => StoredType::Float16,
        _ => return None,
    })
}

/// The older way to state a type.
fn converted_type(element: &Thrift) -> Option<StoredType> {
    Some(match element.integer(6)? {
        0 | 4 => StoredType::Text,
        5 => decimal(element.integer(8)?, element.integer(7).unwrap_or(0))?,
        6 => StoredType::Date,
        code @ (7 | 8) => StoredType::TimeOfDay { decimals: 3 * (code as u8 - 6), is_utc: true },
        code @ (9 | 10) => StoredType::Timestamp { decimals: 3 * (code as u8 - 8), is_utc: true },
        code @ 11..=18 => StoredType::Integer { bits: 8 << ((code - 11) % 4), is_signed: code >= 15 },
        19 => StoredType::Json,
        21 => StoredType::Interval,
        _ => return None,
    })
}

fn decimal(precision: i64, scale: i64) -> Option<StoredType> {
    Some(StoredType::Decimal { precision: precision.try_into().ok()?, scale: scale.try_into().ok()? })
}
