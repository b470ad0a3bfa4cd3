//! Ends a pass over an input after the number of rows that `--rows` gives.

use std::sync::Mutex;

use super::{Piece, Pieces};
use crate::base::report::lock;

/// A pass that stops after so many rows.
pub struct RowLimit<'a> {
    pub pieces: Box<dyn Pieces + 'a>,
    /// How many rows may still come, or nothing once the last has. It stays locked while a piece is read.
    pub left: Mutex<Option<usize>>,
}

impl Pieces for RowLimit<'_> {
    fn next(&self) -> Option<Piece> {
        let mut left = lock(&self.left);
        let most = (*left)?;
        let mut piece = self.pieces.next_within(most)?;
        *left = most.checked_sub(piece.batch.rows).filter(|&left| left > 0);
        if left.is_none() {
            (piece.batch, piece.fault) = (piece.batch.slice(0..most), None);
        }
        Some(piece)
    }

    fn is_short(&self) -> bool {
        self.pieces.is_short()
    }
}
