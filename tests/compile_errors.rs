//! Each mistake gives one error under `cargo check`. `TRYBUILD=overwrite` rewrites the expected texts.

use std::fs;

#[test]
fn mistakes_give_their_messages() {
    trybuild::TestCases::new().compile_fail("tests/compile/*/*.rs");
}

#[test]
fn each_mistake_gives_exactly_one_error() {
    let folders = fs::read_dir("tests/compile").unwrap().map(|folder| folder.unwrap().path());
    let files =
        folders.flat_map(|folder| fs::read_dir(folder).unwrap()).map(|file| file.unwrap().path());
    let texts: Vec<_> =
        files.filter(|file| file.extension().is_some_and(|end| end == "stderr")).collect();
    assert!(!texts.is_empty());
    for path in texts {
        let errors = fs::read_to_string(&path)
            .unwrap()
            .lines()
            .filter(|line| line.starts_with("error"))
            .count();
        let mistakes = if path.ends_with("several_mistakes.stderr") { 4 } else { 1 };
        assert_eq!(errors, mistakes, "{}", path.display());
    }
}
