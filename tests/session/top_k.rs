//! `sort` then `head` or `tail` gives what a full sort would, on columns that mix every kind of cell.

use crate::common::{DataFile, load, run};

const CELLS: &[&[&str]] = &[
    &["1", "2", "2.0", "-7", "30", "1e3"],
    &["", "NA", "NULL"],
    &["apple", "Pear", "OK", "a rather long piece of text"],
    &["2024-01-05", "2023-12-31"],
    &["03/04/2024"],
    &["\"2,5\""],
    &["12345678901234567891", "12345678901234567890"],
];

#[test]
fn top_k_agrees_with_a_full_sort() {
    let mut random = fastrand::Rng::with_seed(7);
    for (keys, end) in [("a", "head"), ("-a, b", "head"), ("b, -a", "tail"), ("-a", "tail")] {
        // A filter between them keeps the two verbs apart.
        let programs = ["", ".where(id >= 0)"]
            .map(|between| load(&format!("$n = 1\n_input.sort({keys}){between}.{end}($n)")));
        for _ in 0..60 {
            let mut column = || {
                let (usual, rare) =
                    ([0; 2].map(|_| CELLS[random.usize(..3)]), CELLS[random.usize(..CELLS.len())]);
                let pick = |row| {
                    let kind =
                        if row > 20 && random.u8(..100) == 0 { rare } else { usual[random.usize(..2)] };
                    kind[random.usize(..kind.len())]
                };
                Vec::from_iter((0..150).map(pick))
            };
            let rows =
                column().into_iter().zip(column()).enumerate().map(|(id, (a, b))| format!("{id},{a},{b}\n"));
            let data = DataFile::new(&format!("id,a,b\n{}", rows.collect::<String>()));
            let words =
                [&data.path[..], "--decimal", "point", "--set", &format!("n={}", random.usize(1..12))];
            let [short, full] = [0, 1].map(|index| run(&programs[index], &words));
            let headline = |messages: &str| messages.lines().next().map(str::to_owned);
            assert_eq!(
                (short.0, &short.1, headline(&short.2)),
                (full.0, &full.1, headline(&full.2)),
                "{keys} {end}"
            );
        }
    }
}
