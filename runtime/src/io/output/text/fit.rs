//! Fits a table into a terminal's width: long text is cut first, and then columns are hidden from the right.
//! A number is never cut, since part of one reads as another.

use unicode_width::UnicodeWidthChar;

use crate::base::fault::{Fault, Severity, counted};
use crate::base::names;

/// Text is not cut to less than this.
const NARROWEST: usize = 12;

/// The widths of the columns that are shown. Each column is given as its width and whether it may be cut.
pub fn widths(columns: &[(usize, bool)], gap: usize, window: usize) -> Vec<usize> {
    let capped = |cap: usize| {
        columns.iter().map(move |&(width, is_text)| if is_text { width.min(cap) } else { width })
    };
    let ends = capped(NARROWEST)
        .scan(0, |start, width| Some(std::mem::replace(start, *start + width + gap) + width));
    let shown = ends.take_while(|&end| end <= window).count().max(1);
    let fits = |&cap: &usize| capped(cap).take(shown).sum::<usize>() + gap * (shown - 1) <= window;
    capped((NARROWEST..=window).rev().find(fits).unwrap_or(NARROWEST)).take(shown).collect()
}

/// Shortens text to `width` terminal cells, the last of them an ellipsis.
pub fn cut(text: &mut Vec<u8>, width: usize) {
    let mut used = 0;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used < width
    };
    let mut kept: String = String::from_utf8_lossy(text).chars().take_while(fits).collect();
    // A sequence of characters can be wider than its parts, as an emoji with its selector is.
    while super::display::width(kept.as_bytes()) >= width && kept.pop().is_some() {}
    *text = (kept + "…").into_bytes();
}

/// Says what fitting left out, if it left out anything.
pub fn note(has_cut: bool, hidden: usize, names: Option<&[String]>) -> Option<Fault> {
    let named = names.map(|names| {
        format!(" ({})", names::listed(names[names.len() - hidden..].iter().map(String::as_str)))
    });
    let hid = (hidden > 0).then(|| format!("hid {}{}", counted(hidden, "column"), named.unwrap_or_default()));
    let losses: Vec<String> =
        has_cut.then(|| "cut long text at `…`".to_owned()).into_iter().chain(hid).collect();
    let note = Fault::new(Severity::Note, format!("fitting the window {}", losses.join(" and ")));
    (!losses.is_empty()).then(|| note.hint("nothing is cut in a pipe or a file: add `| less -S`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_gives_way_before_columns_do_and_numbers_never() {
        let columns = [(5, false), (50, true), (20, false), (30, true)];
        assert_eq!(widths(&columns, 2, 200), [5, 50, 20, 30]);
        assert_eq!(widths(&columns, 2, 71), [5, 20, 20, 20]);
        assert_eq!(widths(&columns, 2, 50), [5, 21, 20]);
        assert_eq!(widths(&[(40, false)], 2, 10), [40]);
    }

    #[test]
    fn a_wide_character_is_not_split() {
        let mut text = "東京都港区".as_bytes().to_vec();
        cut(&mut text, 6);
        assert_eq!(text, "東京…".as_bytes());
    }
}
