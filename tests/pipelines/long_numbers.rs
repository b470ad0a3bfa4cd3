//! Compares what picks, compares and keys long whole numbers with the same done on `i128`.
//!
//! The ids lie in a few tight clusters, so that many of them round to one float.

use std::fs;

use fastrand::Rng;

use super::WAYS;

const CLUSTERS: [i128; 6] =
    [7, 1 << 53, 1_234_567_890_123_456_789, 1 << 63, 10i128.pow(20), 10i128.pow(30) / 7];

type Test = fn(&i128, &i128) -> bool;

const COMPARISONS: [(&str, Test); 6] = [
    ("==", i128::eq),
    ("!=", i128::ne),
    ("<", i128::lt),
    ("<=", i128::le),
    (">", i128::gt),
    (">=", i128::ge),
];

/// The columns `a` and `b` of each row.
type Rows = [(i128, i128)];

#[test]
fn long_numbers_agree_with_wide_integers() {
    (0..12).for_each(check);
}

fn check(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let centres = [(); 2].map(|()| random.choice(CLUSTERS).unwrap() * random.choice([1, -1]).unwrap());
    let mut id = || random.choice(centres).unwrap() + random.i128(-2..=2);
    let rows: Vec<_> = (0..24).map(|_| (id(), id())).collect();
    let mut spell =
        |id: i128| format!("{}{}{}", &"-"[..usize::from(id < 0)], "0".repeat(random.usize(..3)), id.abs());
    let lines = rows.iter().enumerate().map(|(n, &(a, b))| format!("{n},{},{}\n", spell(a), spell(b)));
    let input = format!("n,a,b\n{}", lines.collect::<String>());
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("input.csv"), &input).unwrap();

    let lists = [comparisons(&rows, &mut random), picks(&rows), keys(&rows)].concat();
    let prints = lists.iter().map(|(list, _)| format!("_print({list})\n"));
    let program = format!("$id = {}\nt = _input\ntop = _max(t.b)\n{}", rows[0].0, prints.collect::<String>());
    for way in WAYS {
        let output = way.run(folder.path(), &program, &input);
        let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert_eq!(printed.lines().count(), lists.len(), "seed {seed}, {way:?}\n{printed}");
        for (line, (list, expected)) in printed.lines().zip(&lists) {
            let expected: Vec<String> = expected.iter().map(i128::to_string).collect();
            assert_eq!(line, expected.join(" "), "seed {seed}, {way:?}, {list}\n{input}");
        }
    }
}

/// An expression that gives a list, and the list.
type Expected = (String, Vec<i128>);

fn numbers_where(rows: &Rows, test: impl Fn(usize, i128, i128) -> bool) -> Vec<i128> {
    (0..rows.len()).filter(|&n| test(n, rows[n].0, rows[n].1)).map(|n| n as i128).collect()
}

fn comparisons(rows: &Rows, random: &mut Rng) -> Vec<Expected> {
    let (top, literal) = (rows.iter().map(|row| row.1).max().unwrap(), rows[1].1);
    let others = [
        ("b".to_owned(), None),
        ("_num(b)".to_owned(), None),
        ("_default(b, 0)".to_owned(), None),
        ("_if(n >= 0, b, 0)".to_owned(), None),
        ("_max(b)".to_owned(), Some(top)),
        ("top".to_owned(), Some(top)),
        ("$id".to_owned(), Some(rows[0].0)),
        (literal.to_string(), Some(literal)),
        ("1e20".to_owned(), Some(10i128.pow(20))),
        ("_pow(2, 53)".to_owned(), Some(1 << 53)),
        ("7".to_owned(), Some(7)),
    ];
    let compare = |(other, value): (String, Option<i128>)| {
        let ((sign, holds), own) =
            (random.choice(COMPARISONS).unwrap(), random.choice(["a", "_num(a)"]).unwrap());
        (
            format!("t.where({own} {sign} {other}).n"),
            numbers_where(rows, |_, a, b| holds(&a, &value.unwrap_or(b))),
        )
    };
    others.into_iter().map(compare).collect()
}

fn picks(rows: &Rows) -> Vec<Expected> {
    let a: Vec<i128> = rows.iter().map(|row| row.0).collect();
    let (least, greatest) = (*a.iter().min().unwrap(), *a.iter().max().unwrap());
    let count = |id: i128| a.iter().filter(|&&other| other == id).count();
    let mode = *a.iter().min_by_key(|&&id| (std::cmp::Reverse(count(id)), id)).unwrap();
    let greatest_with = |b| rows.iter().filter(|row| row.1 == b).map(|row| row.0).max().unwrap();
    let rank = |id: &i128| 1 + a.iter().filter(|&other| other > id).count() as i128;
    let lists = [
        ("_min(t.a), _max(t.a), _max((t.a, t.a))", vec![least, greatest, greatest]),
        ("t.group(m: _mode(_num(a))).m", vec![mode]),
        ("t.group(m: _first(_num(a))).m, t.group(m: _tail(_num(a))).m", vec![a[0], a[a.len() - 1]]),
        ("t.derive(m: _min(a, b)).m", rows.iter().map(|&(a, b)| a.min(b)).collect()),
        ("t.derive(m: _max(_num(a), _num(b))).m", rows.iter().map(|&(a, b)| a.max(b)).collect()),
        ("t.by(_num(b)).derive(m: _max(a)).m", rows.iter().map(|row| greatest_with(row.1)).collect()),
        ("t.derive(m: _default(_prev(_num(a)), 0)).m", [&[0], &a[..a.len() - 1]].concat()),
        ("t.derive(m: _rank(-a)).m", a.iter().map(rank).collect()),
    ];
    lists.map(|(list, expected)| (list.to_owned(), expected)).into()
}

fn keys(rows: &Rows) -> Vec<Expected> {
    let firsts = numbers_where(rows, |n, a, _| rows[..n].iter().all(|row| row.0 != a));
    let matched = numbers_where(rows, |_, a, _| rows[..4].iter().any(|row| row.1 == a));
    let mut downwards = numbers_where(rows, |_, _, _| true);
    downwards.sort_by_key(|&n| -rows[n as usize].0);
    let lists = [
        ("t.group(k: _num(a)).k", firsts.iter().map(|&n| rows[n as usize].0).collect()),
        ("t.distinct(_num(a)).n", firsts),
        ("t.where(_num(a) in t.head(4).b).n", matched.clone()),
        ("t.join(t.head(4).group(k: _num(b)), _num(a) == k).n", matched),
        ("t.sort(-_num(a)).head(5).n", downwards[..5].to_vec()),
        ("t.sort(-a).n", downwards),
    ];
    lists.map(|(list, expected)| (list.to_owned(), expected)).into()
}
