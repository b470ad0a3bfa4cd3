//! Who is let in, and what a client cannot do to the server.

use std::fs;
use std::io::Write;

use serde_json::json;

use crate::server::{Folder, Server, TGN, eventually, markup, rows};
use crate::{DATA, SALES};

#[test]
fn only_the_token_at_the_servers_own_address_gets_in() {
    let server = Server::jit("_table(x: 1)", &[], &[]);
    let status =
        |target: &str, headers: &str| server.raw(&format!("GET {target} HTTP/1.1\r\n{headers}\r\n")).status;
    let own = "Host: 127.0.0.1:{port}\r\n";
    assert_eq!(status("/{token}/", own), 200);
    assert_eq!(
        status("/{token}/model", "Host: localhost:{port}\r\nOrigin: http://localhost:{port}\r\n"),
        200
    );
    let wrong = format!("/{}/", server.token.replace(|_| true, "0"));
    for target in ["/", "/model", "/main.js", "//", &wrong, "/{token}0/", "/x/{token}/", "/?{token}/"] {
        assert_eq!(status(target, own), 403, "{target}");
    }
    let hosts = [
        "",
        "Host: example.invalid:{port}\r\n",
        "Host: 127.0.0.1\r\n",
        "Host: localhost.invalid:{port}\r\n",
        &own.repeat(2),
    ];
    let origins = ["null", "http://example.invalid", "http://127.0.0.1:1", "https://127.0.0.1:{port}"]
        .map(|origin| format!("{own}Origin: {origin}\r\n"));
    for headers in hosts.into_iter().chain(origins.iter().map(String::as_str)) {
        assert_eq!(status("/{token}/", headers), 403, "{headers}");
    }
    assert_ne!(server.token, Server::jit("1", &[], &[]).token);
}

#[test]
fn it_serves_no_file_by_path_and_allows_the_page_nothing_foreign() {
    let server = Server::jit(SALES, &[("d.csv", DATA)], &["d.csv"]);
    for name in ["d.csv", "m.tg", "../d.csv", "%2e%2e/d.csv", "./main.js"] {
        assert_eq!(server.get(name).status, 404, "{name}");
    }
    let head = server.get("").head;
    assert!(head.contains("Content-Security-Policy: default-src 'none';") && !head.contains("unsafe"));
    // Only the options that the page offers can be set through it.
    let reply = server.run(json!({"scenario": {"reading": {"rejects": "x.csv", "output": "x.csv"}}}));
    assert_eq!(reply["command"], "tgn jit m.tg d.csv");
}

#[test]
fn malformed_and_oversize_requests_are_refused() {
    let server = Server::jit(SALES, &[], &[]);
    let post = |name: &str, rest: &str| {
        server.raw(&format!("POST /{{token}}/{name} HTTP/1.1\r\nHost: localhost:{{port}}\r\n{rest}")).status
    };
    assert_eq!(post("upload", "Content-Length: 1073741825\r\n\r\nab"), 413);
    assert_eq!(post("run", "Content-Length: 99999999999999\r\n\r\n"), 413);
    assert_eq!(post("upload", "Transfer-Encoding: chunked\r\n\r\n"), 411);
    assert_eq!(post("upload", "Content-Length: -1\r\n\r\n"), 411);
    assert_eq!(post("run", &format!("X: {}", "x".repeat(70_000))), 400);
    assert_eq!([server.post("run", "{").status, server.raw("\0\r\n\r\n").status], [400; 2]);
    assert_eq!(fs::read_dir(server.folder.path("tmp")).unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn uploads_are_private_go_by_number_and_are_removed_at_exit() {
    use std::os::unix::fs::PermissionsExt;
    for mut server in Server::both(SALES) {
        let number = server.post("upload", "region,amount\nWest,x\n").json();
        let reply = server.run(json!({"scenario": {"files": [[number, "../..\\m.tg/../june.csv"]]}}));
        assert_eq!(reply["notices"][0]["place"], "june.csv:2, column `amount`");
        let temporary = server.folder.path("tmp");
        let private = fs::read_dir(&temporary).unwrap().next().unwrap().unwrap();
        assert_eq!(private.metadata().unwrap().permissions().mode() & 0o777, 0o700);
        let names =
            || Vec::from_iter(fs::read_dir(private.path()).unwrap().map(|entry| entry.unwrap().file_name()));
        assert_eq!(names(), [number.to_string().as_str()]);

        // One that breaks off is not kept.
        let head = server
            .filled("POST /{token}/upload HTTP/1.1\r\nHost: localhost:{port}\r\nContent-Length: 9\r\n\r\nab");
        let broken = server.connect(head.as_bytes());
        eventually(|| names().len() == 2);
        drop(broken);
        eventually(|| names().len() == 1);

        let stop = format!("kill -INT {}", server.child.id());
        assert!(server.folder.command("sh", &["-c", &stop]).status().unwrap().success());
        assert!(server.child.wait().unwrap().success());
        assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);
    }
}

#[test]
fn markup_in_cells_and_parameters_stays_text() {
    let program = "$name = \"\"\n_title($name)\n_print($name)\n_input.named($name)\n_input.chart(\"bar\", x: `<u>`, y: n).named($name)";
    let server =
        Server::jit(program, &[("d.csv", "<u>,n\n<img src=x>,1\n"), ("e.csv", "<u>,n\n<s>,2\n")], &["d.csv"]);
    let other = server.post("upload", "<u>,n\n<s>,2\n").json();
    let reply = server.run(
        json!({"scenario": {"settings": {"name": "\"><script>"}}, "pinned": {"files": [[other, "e.csv"]]}}),
    );
    let markup = markup(&reply);
    assert!(["<u>", "<img", "<script", "<s>"].iter().all(|tag| !markup.contains(tag)), "{markup}");
    assert!(markup.contains("&lt;img src=x&gt;") && markup.contains("was &lt;s&gt;"));
}

#[test]
fn slow_clients_block_nobody() {
    let server = Server::jit("_table(x: 1)", &[], &[]);
    let mut idle = Vec::from_iter((0..300).map(|_| server.connect(b"GET /")));
    idle.push(
        server.connect(
            server
                .filled("POST /{token}/run HTTP/1.1\r\nHost: localhost:{port}\r\nContent-Length: 9\r\n\r\n")
                .as_bytes(),
        ),
    );
    idle[300].write_all(b"{").unwrap();
    assert_eq!(rows(&server.run(json!({}))), ["1"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_never_ends_stops_when_its_client_leaves() {
    for server in Server::both("$step = 1\nn = 0\nwhile (n < 5)\n    n += $step\n_table(n: n)") {
        let at_rest = server.measure("Threads");
        let endless = server.begin_post("run", r#"{"scenario": {"settings": {"step": "0"}}}"#);
        eventually(|| server.measure("Threads") >= at_rest + 2);
        assert_eq!(rows(&server.run_with(json!({"step": "2"}))), ["6"]);
        drop(endless);
        eventually(|| server.measure("Threads") <= at_rest);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ten_thousand_changes_leave_memory_flat() {
    let program = "$by = 1\n$file = \"d.csv\"\n_read($file).group(region, share: _sum(amount) / _floor($by))";
    let server = Server::jit(program, &[("d.csv", DATA)], &[]);
    let resident_after = |changes: std::ops::Range<usize>| {
        for change in changes {
            // Of every four, one divides by zero, one is no number, and one names a missing file.
            let (name, start) = [("by", "1"), ("by", "0."), ("by", "x"), ("file", "f")][change % 4];
            let reply = server.run_with(json!({name: format!("{start}{change}")}));
            assert_eq!(reply["blocks"].is_array(), change % 4 == 0, "{reply}");
        }
        server.measure("VmRSS")
    };
    let (before, after) = (resident_after(0..500), resident_after(500..10_500));
    assert!(after < before + 2048, "from {before} to {after} kB");
}

#[test]
fn what_would_write_files_is_refused() {
    let folder = Folder::new("_write(_table(x: 1), \"out.csv\")", &[]);
    for (words, reason) in
        [(&[][..], "writes files"), (&["-o", "x.csv"], "cannot be used with"), (&["-"], "only once")]
    {
        let output = folder.command(TGN, &["jit", "m.tg", "--serve"]).args(words).output().unwrap();
        assert!(
            output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains(reason),
            "{output:?}"
        );
    }
    let server = Server::jit("_table(x: 1)", &[("d.csv", "a,b\n1,2\n")], &[]);
    for program in ["_write(_table(x: 1), \"out.csv\")", "_read(\"d.csv\", rejects: \"out.csv\")"] {
        server.save("m.tg", program);
        assert!(server.run(json!({}))["notices"][0]["message"].as_str().unwrap().contains("at every change"));
        assert!(!server.folder.path("out.csv").exists());
    }
}
