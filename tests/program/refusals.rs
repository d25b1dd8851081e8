//! Bad input ends with status 2, a message that names the place, and nothing on standard output.

use crate::Scratch;

#[track_caller]
pub(crate) fn assert_refused(scratch: &Scratch, line: &str, words: &str) {
    let output = scratch.run(line);
    assert_eq!(
        (output.status, output.stdout.as_str()),
        (Some(2), ""),
        "sepinn {line}: {}",
        output.stderr
    );
    assert!(
        output.stderr.starts_with("error: ") && output.stderr.contains(words),
        "sepinn {line}: {}",
        output.stderr
    );
}

#[test]
fn every_command_names_the_line_of_a_faulty_problem() {
    let scratch = Scratch::new().with(
        "tie.toml",
        "\n[domain]\nvertices = [[0, 0], [1, 1], [1, 0], [0, 1]]\n",
    );
    for command in ["corners", "solve", "train", "solve --json"] {
        let message = "tie.toml, line 3: edge 1 crosses edge 3 at (0.5, 0.5)";
        assert_refused(&scratch, &format!("{command} tie.toml"), message);
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let scratch = Scratch::new()
        .with("empty.toml", "")
        .with("picture.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
        .with("huge.toml", "#".repeat(5 << 20))
        .with("at.csv", "x,y\n0,0\n0,oops\n");
    for (line, words) in [
        ("solve absent.toml", "absent.toml: there is no such file"),
        ("absent.toml", "absent.toml: there is no such file"),
        ("solve .", ".: cannot be read"),
        ("solve empty.toml", "empty.toml: there is no polygon"),
        ("solve picture.png", "picture.png: is not a text file"),
        ("solve huge.toml", "the limit is 4 MB"),
        ("solve motz", "write preset:motz"),
        ("solve preset:mots", "did you mean `motz`?"),
        ("presets mots", "did you mean `motz`?"),
        (
            "solve preset:motz --at absent.csv",
            "absent.csv: there is no such file",
        ),
        (
            "train preset:motz --at at.csv",
            "at.csv, line 3: y is `oops`",
        ),
        (
            "solve preset:prism --at at.csv",
            "at.csv, line 1: the header has 0 columns named z",
        ),
    ] {
        assert_refused(&scratch, line, words);
    }
}

#[test]
fn a_faulty_command_line_is_explained() {
    for (line, words) in [
        ("slove", "did you mean `sepinn solve`?"),
        ("solve", "<FILE>"),
        ("--json", "needs a command"),
        ("solve preset:motz --tolerance -1", "between 0 and 1"),
        ("solve preset:motz --tolerance nan", "between 0 and 1"),
        ("solve preset:motz --threads 0", "--threads"),
        ("solve preset:motz --mode 2", "for eigenproblems"),
        ("solve preset:eigen-l-shape --mode 7", "raise `modes`"),
        (
            "train preset:motz --seconds 0",
            "positive number of seconds",
        ),
        (
            "train preset:motz --checkpoint 0",
            "positive number of seconds",
        ),
        ("train preset:motz --method magic", "pinn"),
        ("train preset:motz --layers 0", "`layers`"),
        ("train preset:motz --corners-off 9", "numbered 1 to 5"),
        ("train preset:motz --layers 512,512,512", "GB"),
    ] {
        assert_refused(&Scratch::new(), line, words);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_the_window_points_to_the_commands() {
    for line in ["", "preset:motz"] {
        let output = Scratch::new().run(line);
        assert_eq!(output.status, Some(1));
        assert!(
            output.stderr.contains("window") && output.stderr.contains("sepinn --help"),
            "{}",
            output.stderr
        );
        assert!(!output.stderr.contains("panicked"), "{}", output.stderr);
    }
}
