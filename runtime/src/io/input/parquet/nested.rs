//! Puts the leaves of a list, a map or a struct together again, as JSON text.

use std::sync::Arc;

use super::File;
use super::damage::{Decoded, Problem, check};
use super::footer::{Chunk, RowGroup};
use super::page::{Kind, MOST_VALUES, Page};
use super::schema::{Leaf, Node, Shape};
use crate::column::{Column, ColumnBuilder, Origins, Slot, StoredType};
use crate::value::json::put_string;
use crate::value::{Datum, Style, print_exactly};

const MISMATCH: &str = "the parts of a nested value do not match";

/// A nested column's cells in one row group. Its pages need not end where rows do, so all are read at once.
pub fn column(file: &File, group: &RowGroup, node: &Node) -> Decoded<Column> {
    let read = |leaf: usize| LeafValues::read(file, file.footer.leaves[leaf], &group.chunks[leaf]);
    let leaves = node.leaves.clone().map(read).collect::<Decoded<_>>()?;
    let mut assembler = Assembler { leaves, first_leaf: node.leaves.start, json: Vec::new() };
    let (mut slots, mut long_text) = (Vec::new(), Vec::new());
    for _ in 0..group.rows {
        assembler.json.clear();
        assembler.value(node)?;
        let cell = if assembler.json == b"null" {
            Datum::Empty
        } else {
            Datum::Cell(&assembler.json, Style::OF_VALUE)
        };
        slots.push(Slot::encode(cell, &mut long_text));
    }
    check(assembler.leaves.iter().all(|leaf| leaf.next == leaf.levels.len()), MISMATCH)?;
    Ok(Column::from_slots(slots, Arc::new(long_text), Origins::default()))
}

/// All that one leaf holds in a row group, and how far it has been used.
struct LeafValues {
    stored: StoredType,
    cells: Column,
    /// The repetition and the definition level of each cell.
    levels: Vec<(u8, u8)>,
    next: usize,
}

impl LeafValues {
    fn read(file: &File, leaf: Leaf, chunk: &Chunk) -> Decoded<Self> {
        if chunk.values > MOST_VALUES {
            return Err(Problem::Unsupported("a row group of more than 134 million nested values"));
        }
        let (mut cells, mut levels) = (ColumnBuilder::default(), Vec::new());
        let (mut offset, mut dictionary) = (chunk.bytes.start, None);
        while levels.len() < chunk.values {
            let page = Page::next(&file.source, chunk, &mut offset)?;
            let (found, of_page) = page.decode(file, leaf, dictionary.as_ref())?;
            if page.kind == Kind::Dictionary {
                dictionary = Some(found.values);
                continue;
            }
            cells.extend(&found.copy(0..page.count, Origins::default()));
            levels.extend((0..page.count).map(|index| {
                let level = |all: &[u32], highest| all.get(index).copied().unwrap_or(highest) as u8;
                (
                    level(&of_page.repetitions, leaf.levels.repetition),
                    level(&of_page.definitions, leaf.levels.definition),
                )
            }));
        }
        Ok(Self { stored: leaf.stored, cells: cells.finish(), levels, next: 0 })
    }
}

/// Walks a column's tree for each row, taking values from its leaves.
struct Assembler {
    leaves: Vec<LeafValues>,
    first_leaf: usize,
    json: Vec<u8>,
}

impl Assembler {
    /// The next levels of the node's first leaf, which speaks for all of them.
    fn levels(&self, node: &Node) -> Option<(u32, u32)> {
        let leaf = &self.leaves[node.leaves.start - self.first_leaf];
        leaf.levels.get(leaf.next).map(|&(repetition, definition)| (repetition.into(), definition.into()))
    }

    /// Writes a node that may be absent or repeated.
    fn value(&mut self, node: &Node) -> Decoded {
        let brackets = if node.shape == Shape::Entry { b"{}" } else { b"[]" };
        if self.levels(node).ok_or(MISMATCH)?.1 < node.levels.definition {
            node.leaves.clone().for_each(|leaf| self.leaves[leaf - self.first_leaf].next += 1);
            self.json.extend_from_slice(if node.is_repeated { brackets } else { b"null" });
            return Ok(());
        } else if !node.is_repeated {
            return self.item(node);
        }
        self.json.push(brackets[0]);
        self.item(node)?;
        while self.levels(node).is_some_and(|(repetition, _)| repetition == node.levels.repetition) {
            self.json.push(b',');
            self.item(node)?;
        }
        self.json.push(brackets[1]);
        Ok(())
    }

    /// Writes one occurrence of a node.
    fn item(&mut self, node: &Node) -> Decoded {
        match node.shape {
            Shape::Leaf => self.scalar(node.leaves.start),
            Shape::Wrapper => self.value(&node.children[0]),
            Shape::Entry => {
                let start = self.json.len();
                self.value(&node.children[0])?;
                if self.json[start] != b'"' {
                    let key = self.json.split_off(start);
                    put_string(&key, &mut self.json);
                }
                self.json.push(b':');
                self.value(&node.children[1])
            }
            Shape::Struct => {
                for (index, child) in node.children.iter().enumerate() {
                    self.json.push(if index == 0 { b'{' } else { b',' });
                    put_string(child.name.as_bytes(), &mut self.json);
                    self.json.push(b':');
                    self.value(child)?;
                }
                self.json.push(b'}');
                Ok(())
            }
        }
    }

    fn scalar(&mut self, leaf: usize) -> Decoded {
        use StoredType::*;
        let leaf = &mut self.leaves[leaf - self.first_leaf];
        check(leaf.next < leaf.levels.len(), MISMATCH)?;
        let (datum, start) = (leaf.cells.get(leaf.next), self.json.len());
        leaf.next += 1;
        if let Datum::Failed(_) = datum {
            return Err(Problem::Unsupported("a date outside the years 1 to 9999"));
        }
        print_exactly(datum, &mut self.json);
        let is_bare = match leaf.stored {
            Boolean | Integer { .. } | Decimal { .. } | Json => true,
            Float16 | Float32 | Float64 => !self.json[start..].ends_with(b"inf"),
            Date | Timestamp { .. } | TimeOfDay { .. } | Interval | Text | Binary | Uuid => false,
        };
        if !is_bare {
            let text = self.json.split_off(start);
            put_string(&text, &mut self.json);
        } else if datum == Datum::Empty {
            self.json.extend_from_slice(b"null");
        }
        Ok(())
    }
}
