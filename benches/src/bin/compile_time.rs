//! `cargo check` of 100 models, beside the same structs under `sqlx::FromRow`.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use mpcol_benches::{compare, heading, time};

/// Six fields, of which two have a codec and one more has a limit.
const MODEL: &str = r#"
#[derive(mpcol::Model)]
pub struct Row_N {
    #[column(primary_key)]
    pub id: i64,
    #[column(max_len = 20)]
    pub name: String,
    #[column(codec = "bytes")]
    pub samples: Vec<f64>,
    #[column(codec = "delimited", max_len = 200, min_items = 1)]
    pub tags: Vec<String>,
    pub note: Option<String>,
    pub score: f64,
}
"#;

fn check(folder: &Path, template: &str, features: &str) -> Duration {
    let source: String = (0..100).map(|n| template.replace("_N", &n.to_string())).collect();
    fs::write(folder.join("src/lib.rs"), source).unwrap();
    let mut cargo = Command::new("cargo");
    cargo
        .args(["check", "--quiet", "--features", features])
        .current_dir(folder)
        .env("CARGO_INCREMENTAL", "0")
        .env_remove("CARGO_TARGET_DIR");
    time(|| assert!(cargo.status().unwrap().success()))
}

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let folder = root.join("target/compile-time");
    let manifest = format!(
        "[workspace]\n[package]\nname = 'models'\nedition = '2024'\n[dependencies]\n\
         mpcol = {{ path = {root:?}, features = ['postgres'] }}\n\
         sqlx = {{ version = '0.9', default-features = false, features = ['derive', 'macros'] }}\n"
    );
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();

    let plain: Vec<_> = MODEL.lines().filter(|line| !line.contains("#[column")).collect();
    let plain = plain.join("\n").replace("mpcol::Model", "sqlx::FromRow");
    heading("Compile time");
    compare(
        ["`cargo check` of 100 models", "`sqlx::FromRow`"],
        9,
        || check(&folder, MODEL, ""),
        || check(&folder, &plain, ""),
    );
    compare(
        ["the same with the feature `macros`", "without it"],
        9,
        || check(&folder, MODEL, "mpcol/macros"),
        || check(&folder, MODEL, ""),
    );
}
