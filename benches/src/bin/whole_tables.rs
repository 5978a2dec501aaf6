//! The time and memory of `check_rows` and `rewrite_rows`, on tables whose every row is outdated.

use std::fs;

use mpcol::Model;
use mpcol::rows::Rows;
use mpcol_benches::{Tagged, Text, is_wanted, time, url};
use sqlx::Connection;

/// The process's greatest resident size, on Linux. Unlike a count of one thread's allocations, it
/// follows a buffer that SQLite's thread frees.
fn peak_kilobytes() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

macro_rules! measure {
    ($title:literal, $connection:ident, $url:expr) => {{
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let db = &mut runtime.block_on(sqlx::$connection::connect(&$url)).unwrap();
        for (count, size) in [(100_000, 20), (1_000_000, 20), (20, 1 << 20), (200, 1 << 20)] {
            let label = format!("{} | {count} of {size} bytes", $title);
            if !is_wanted(&label) {
                continue;
            }
            let rows: Vec<_> = (0..count)
                .map(|id| Text { id, tags: format!("\"a\";{}", "b".repeat(size)) })
                .collect();
            runtime
                .block_on(sqlx::raw_sql("DROP TABLE IF EXISTS mpcol_bench").execute(&mut *db))
                .unwrap();
            runtime.block_on(Text::create_table(&mut *db)).unwrap();
            runtime.block_on(Text::insert_many(&rows, &mut *db)).unwrap();
            let figures = [false, true].map(|rewrites| {
                let call = if rewrites {
                    Tagged::rewrite_rows(&mut *db)
                } else {
                    Tagged::check_rows(&mut *db)
                };
                // This resets the peak.
                fs::write("/proc/self/clear_refs", "5").unwrap();
                let before = peak_kilobytes();
                let elapsed =
                    time(|| assert_eq!(runtime.block_on(call).unwrap().outdated(), count as u64));
                let growth = peak_kilobytes().saturating_sub(before) as f64 / 1024.0;
                format!("{:.1?} | {growth:.1} MiB", elapsed / count as u32)
            });
            println!("| {label} | {} |", figures.join(" | "));
        }
    }};
}

fn main() {
    println!(
        "\n### Checking and rewriting a table\n\n| database | rows | `check_rows`, each row | memory | `rewrite_rows`, each row | memory |\n|---|---|---|---|---|---|"
    );
    let folder = tempfile::tempdir().unwrap();
    measure!(
        "SQLite",
        SqliteConnection,
        format!("sqlite://{}?mode=rwc", folder.path().join("bench.db").display())
    );
    measure!("PostgreSQL", PgConnection, url("MPCOL_POSTGRES_URL"));
    measure!("MariaDB", MySqlConnection, url("MPCOL_MYSQL_URL"));
}
