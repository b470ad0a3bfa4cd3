//! Any text must be refused or read as a number or a date, and what is read must survive being printed.

use tgn_runtime::column::Column;
use tgn_runtime::value::number::{self, Digits, Reading};
use tgn_runtime::value::{DateOrder, Datum, DecimalMark, Style, date};

pub fn read(text: &[u8]) {
    for decimal in [DecimalMark::Point, DecimalMark::Comma] {
        read_number(text, decimal);
        // Several rows, so that the vector reader has enough to work on.
        let cell = Datum::Cell(text, Style { decimal, ..Style::default() });
        check_numbers(&Column::from_data([cell; 9]));
    }
    for order in [DateOrder::Unknown, DateOrder::DayFirst, DateOrder::MonthFirst] {
        read_date(text, order);
    }
}

/// Reading a whole column at once must agree with reading each cell.
pub fn check_numbers(column: &Column) {
    for (datum, &found) in column.iter().zip(column.numbers()) {
        let Datum::Cell(text, style) = datum else { continue };
        match number::read(text, style.decimal) {
            Reading::Number(expected) => assert_eq!(found, expected),
            Reading::Missing => assert!(number::is_empty(found)),
            Reading::Invalid => assert!(number::is_unreadable(found)),
        }
    }
}

fn read_number(text: &[u8], mark: DecimalMark) {
    match number::read(text, mark) {
        Reading::Number(value) => {
            let mut printed = Vec::new();
            number::print(value, Digits::Exact, &mut printed);
            assert_eq!(number::read(&printed, DecimalMark::Point), Reading::Number(value));

            // Where Rust reads the same spelling, it is an independent judge of the value.
            let standard = str::from_utf8(text).ok().and_then(|text| text.parse::<f64>().ok());
            if let (DecimalMark::Point, Some(standard)) = (mark, standard) {
                assert_eq!(value, standard);
            }
        }
        Reading::Missing => {}
        Reading::Invalid => assert!(!number::why_unreadable(text, mark).0.message.is_empty()),
    }
}

fn read_date(text: &[u8], order: DateOrder) {
    let days = date::read(text, order).ok().flatten();
    assert_eq!(days, date::try_read(text, order));
    if let Some(days) = days {
        assert!(date::RANGE.contains(&days));
        let mut printed = Vec::new();
        date::print(days, &mut printed);
        assert_eq!(date::try_read(&printed, DateOrder::Unknown), Some(days));
    }
}
