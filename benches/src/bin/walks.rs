//! The time and memory of `check_rows` and `rewrite_rows`, on tables whose every row is outdated.

use mpcol::Model;
use mpcol::rows::Rows;
use mpcol_benches::time;
use sqlx::Connection;

#[derive(Model)]
#[model(table = "mpcol_bench")]
struct Text {
    #[column(primary_key)]
    id: i64,
    tags: String,
}

#[derive(Model)]
#[model(table = "mpcol_bench")]
struct Tagged {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "delimited")]
    tags: Vec<String>,
}

macro_rules! measure {
    ($title:literal, $connection:ident, $url:expr) => {{
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let db = &mut runtime.block_on(sqlx::$connection::connect(&$url)).unwrap();
        for (count, size) in [(100_000, 20), (1_000_000, 20), (20, 1 << 20), (200, 1 << 20)] {
            let rows: Vec<_> = (0..count)
                .map(|id| Text { id, tags: format!("\"a\";{}", "b".repeat(size)) })
                .collect();
            runtime
                .block_on(sqlx::raw_sql("DROP TABLE IF EXISTS mpcol_bench").execute(&mut *db))
                .unwrap();
            runtime.block_on(Text::create_table(&mut *db)).unwrap();
            runtime.block_on(Text::insert_many(&rows, &mut *db)).unwrap();
            let figures = [false, true].map(|rewrites| {
                let walk = if rewrites {
                    Tagged::rewrite_rows(&mut *db)
                } else {
                    Tagged::check_rows(&mut *db)
                };
                let mut elapsed = Default::default();
                let memory = allocation_counter::measure(|| {
                    elapsed = time(|| {
                        assert_eq!(runtime.block_on(walk).unwrap().outdated(), count as u64)
                    });
                });
                format!("{:.1?} | {} KB", elapsed / count as u32, memory.bytes_max / 1000)
            });
            println!("| {} | {count} of {size} bytes | {} |", $title, figures.join(" | "));
        }
    }};
}

fn main() {
    println!(
        "\n### Walks\n\n| database | rows | `check_rows`, each row | memory | `rewrite_rows`, each row | memory |\n|---|---|---|---|---|---|"
    );
    let folder = tempfile::tempdir().unwrap();
    let url = |variable| std::env::var(variable).expect("run scripts/bench");
    measure!(
        "SQLite",
        SqliteConnection,
        format!("sqlite://{}?mode=rwc", folder.path().join("bench.db").display())
    );
    measure!("PostgreSQL", PgConnection, url("MPCOL_POSTGRES_URL"));
    measure!("MariaDB", MySqlConnection, url("MPCOL_MYSQL_URL"));
}
