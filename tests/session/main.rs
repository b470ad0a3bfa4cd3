//! A session runs its program many times in one process, and its runs leave nothing behind.

mod common;
mod top_k;

use common::{DataFile, load, run};
use tgn_runtime::base::cancel::CancellationToken;
use tgn_runtime::host::Options;

#[test]
fn every_run_starts_afresh() {
    let program = load("$step = 1\ntotal = 0\nfunc add()\n    total += $step\nadd()\ntotal -> _row_next\n");
    let outputs = ["step=5", "step=2", "step=5"].map(|setting| run(&program, &["--set", setting]).1);
    assert_eq!(outputs, ["5\n", "2\n", "5\n"]);
}

#[test]
fn runs_can_go_on_at_once() {
    let (program, data) = (load("$n = 0\n_input.group(s: _sum(v * $n))"), DataFile::new("v\n1\n2\n"));
    std::thread::scope(|scope| {
        for n in 0..4 {
            let (program, data) = (&program, &data);
            scope.spawn(move || {
                assert_eq!(
                    run(program, &[&data.path, "--set", &format!("n={n}")]).1,
                    format!("s\n{}\n", 3 * n)
                )
            });
        }
    });
}

#[test]
fn input_is_parsed_once_and_again_when_it_changes() {
    let rows = |value: &str| format!("v\n{}", format!("{value}\n").repeat(100_000));
    let (program, data) = (load("_input.group(s: _sum(v))"), DataFile::new(&rows("1")));
    assert_eq!(run(&program, &[&data.path]).1, "s\n100000\n");

    // With its length and its time as they were, the file seems the same, so the new cells are not seen.
    let modified = std::fs::metadata(&data.path).unwrap().modified().unwrap();
    std::fs::write(&data.path, rows("2")).unwrap();
    std::fs::File::options().write(true).open(&data.path).unwrap().set_modified(modified).unwrap();
    assert_eq!(run(&program, &[&data.path]).1, "s\n100000\n");

    std::fs::write(&data.path, rows("10")).unwrap();
    assert_eq!(run(&program, &[&data.path]).1, "s\n1000000\n");
}

#[test]
fn each_run_gets_its_own_messages() {
    let program = load("$by = 1\n_input.select(x: v / $by)");
    let data = DataFile::new("A title\n\nk,v\na,1\nb\n");
    let (failed, first, second) = (
        run(&program, &[&data.path, "--set", "by=0"]),
        run(&program, &[&data.path]),
        run(&program, &[&data.path]),
    );
    assert!(
        failed.0 == 1 && failed.2.contains("division by zero") && failed.2.contains("value of `$by`"),
        "{failed:?}"
    );
    assert!(first.0 == 0 && first.2.contains("note") && !first.2.contains("division"), "{first:?}");
    assert_eq!(first, second);
}

#[test]
fn a_run_that_would_never_end_can_be_cancelled() {
    let endless = [
        "n = 0\nwhile 1\n    n = 1 - n\n",
        "func f(n)\n    return _if(n == 0, 0, f(n - 1) + f(n - 1))\n_print(f(200))\n",
        "t = _table(k: 1, v: _range(1, 20000))\nt.join(t, k).join(t, k).group(n: _count())\n",
    ];
    for text in endless {
        let (program, token) = (load(text), CancellationToken::default());
        std::thread::scope(|scope| {
            let running = scope.spawn(|| program.session().capture(&Options::default(), &token).status);
            (0..1000).for_each(|_| std::thread::yield_now());
            token.cancel();
            assert_eq!(running.join().unwrap(), 130, "{text}");
        });
    }
}

#[test]
fn a_job_that_spills_writes_the_same_bytes() {
    let data = DataFile::new(
        &(0..100_000).fold("k,v\n".to_owned(), |text, row| text + &format!("{row},{}\n", row % 7)),
    );
    let written = |verbs: &str, memory: &str| {
        let out = format!("{}.out.csv", data.path);
        let options = Options::parse([&data.path[..], "--memory", memory, "--threads", "2", "-o", &out]);
        assert_eq!(load(&format!("_input.{verbs}")).session().run(&options.unwrap()), 0, "{verbs}");
        std::fs::read(out).unwrap()
    };
    for verbs in [
        "sort(v, -k)",
        "group(k, n: _sum(v))",
        "distinct()",
        "by(v).derive(n: _cumsum(k))",
        "join(_input, k)",
    ] {
        assert!(written(verbs, "1M") == written(verbs, "1G"), "{verbs}");
    }
}
