use std::sync::Arc;

use super::*;

const SAMPLES: [Datum; 10] = [
    Datum::Empty,
    Datum::Number(-2.5),
    Datum::Integer(i64::MAX),
    Datum::Integer(i64::MIN),
    Datum::Boolean(false),
    Datum::Date(-1),
    Datum::Time(-1),
    Datum::Text(b"short"),
    Datum::Text(b"too long to fit in a slot"),
    Datum::Failed(b"why"),
];

#[test]
fn any_mixture_of_types_comes_back_as_it_went_in() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let (mut builder, mut expected) = (ColumnBuilder::default(), Vec::new());
        let kinds = [0, random.usize(..SAMPLES.len()), random.usize(..SAMPLES.len())];
        for _ in 0..random.usize(..5) {
            let cells: Vec<Datum> =
                (0..random.usize(..4)).map(|_| SAMPLES[kinds[random.usize(..3)]]).collect();
            match random.usize(..3) {
                0 => cells.iter().for_each(|&cell| builder.push(cell, Origin::UNKNOWN)),
                1 => builder.extend(&Column::from_data(cells.iter().copied())),
                _ => {
                    builder = ColumnBuilder::from(builder.finish());
                    cells.iter().for_each(|_| builder.push(Datum::Empty, Origin::UNKNOWN));
                    (expected.len()..).zip(&cells).for_each(|(row, &cell)| builder.set(row, cell));
                }
            }
            expected.extend(cells);
        }
        let backwards =
            builder.finish().pick(&Arc::new((0..expected.len() as u32).rev().chain([NO_ROW]).collect()));
        assert!(backwards.iter().eq(expected.into_iter().rev().chain([Datum::Empty])));
    }
}

#[test]
fn cells_of_one_type_make_a_typed_column() {
    let type_of = |cells: &[Datum]| Column::from_data(cells.iter().copied()).data_type();
    assert_eq!(type_of(&[Datum::Empty, Datum::Date(3)]), DataType::Date);
    assert_eq!(type_of(&[Datum::Time(3), Datum::Empty]), DataType::Time);
    assert_eq!(type_of(&[Datum::Integer(3)]), DataType::Integer);
    assert_eq!(type_of(&[Datum::Boolean(true)]), DataType::Boolean);
    assert_eq!(type_of(&[Datum::Empty, Datum::Text(b"a")]), DataType::Text);
    assert_eq!(type_of(&[Datum::Date(3), Datum::Number(3.0)]), DataType::Any);
}

#[test]
fn a_foreign_nan_cannot_pass_for_an_object() {
    let column =
        Column::from_foreign_numbers(vec![f64::from_bits(0x7FFC_0000_0000_1000), 1.0], Origins::default());
    assert!(column.iter().eq([Datum::Empty, Datum::Number(1.0)]));
}

#[test]
fn long_numbers_are_found_in_integers_and_cells_but_not_in_floats() {
    let long_rows = |column: Column| {
        let before: Vec<usize> = column.long_rows().collect();
        column.numbers();
        assert!(column.long_rows().eq(before.iter().copied()));
        before
    };
    let integers = vec![(1 << 53) - 1, 1 << 53, NULL, -(1 << 62)];
    assert_eq!(
        long_rows(Column::from_integers(Logical::Integer, integers.clone(), Origins::default())),
        [1, 3]
    );
    assert_eq!(long_rows(Column::from_integers(Logical::Time, integers, Origins::default())), [0; 0]);
    let cell = |text| Datum::Cell(text, Default::default());
    assert_eq!(
        long_rows(Column::from_data([cell(b"1e30"), Datum::Number(1e30), cell(b"9007199254740993")])),
        [2]
    );
    assert_eq!(long_rows(Column::from_data([cell(b"7"), Datum::Integer(i64::MIN)])), [1]);
}

#[test]
fn packed_rows_come_back_with_their_origins() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..1000 {
        let (mut packs, mut expected) = (Vec::new(), Vec::new());
        for _ in 0..random.usize(1..4) {
            let lines: Vec<u64> = (0..5).map(|_| random.u64(1..4)).collect();
            let column = |source: u32| {
                let (mut builder, kinds) =
                    (ColumnBuilder::default(), [0; 2].map(|_| SAMPLES[random.usize(..SAMPLES.len())]));
                let origin = random
                    .choice([
                        |_, _| Origin::UNKNOWN,
                        Origin::new,
                        Origin::new,
                        |source, line| Origin::new(source, line * line),
                    ])
                    .unwrap();
                lines.iter().for_each(|&line| builder.push(kinds[random.usize(..2)], origin(source, line)));
                Some(builder.finish().slice(1..5))
            };
            let mut batch = Batch { rows: 4, columns: (1..4).map(column).collect() };
            batch.columns.insert(1, None);
            packs.push(Vec::new());
            packed::Packer::new(&batch).pack(&[3, 0], &[7, 65535], packs.last_mut().unwrap());
            expected.extend([3, 0].map(|row| (batch.clone(), row)));
        }
        let packed::Unpacked { batch, numbers } = packed::unpack(packs.iter().map(Vec::as_slice));
        assert!(batch.columns[1].is_none() && batch.rows == expected.len() && numbers[..2] == [7, 65535]);
        for (row, (original, from)) in expected.iter().enumerate() {
            for (ours, theirs) in [0, 2, 3].map(|column| (batch.column(column), original.column(column))) {
                assert_eq!((ours.get(row), ours.origin(row)), (theirs.get(*from), theirs.origin(*from)));
            }
        }
    }
}
