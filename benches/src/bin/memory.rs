//! Allocations, by a counting allocator. It is a program of its own, since counting takes time.

use std::hint::black_box;

use mpcol::{Column, FixedWidth, Model, PackedRef};
use mpcol_benches::{MILLION, Point, newtype, points};
use sqlx::Connection;

newtype!(Packed(Vec<Point>): codec = "bytes");
newtype!(Text(Vec<Point>): codec = "delimited");
newtype!(Zipped(Vec<u128>): codec = "bytes", compress = "gzip");
newtype!(Few(Vec<u128>): codec = "bytes", compress = "gzip", max_items = 65_536);

#[derive(Model, FixedWidth)]
struct Row {
    #[column(max_len = 8)]
    id: i64,
    #[column(codec = "delimited", max_len = 500)]
    points: Vec<Point>,
}

fn report<T>(work: &str, run: impl FnOnce() -> T) {
    let counted = allocation_counter::measure(|| drop(black_box(run())));
    println!("| {work} | {} | {} |", counted.count_total, counted.bytes_max);
}

/// Prints the stored size of a million points in mpcol's formats, and in the usual alternatives.
fn report_sizes() {
    let points = points(MILLION);
    let numbers: Vec<_> =
        points.iter().flat_map(|point| [point.x.to_string(), point.y.to_string()]).collect();
    println!("\n### Size\n\n| a million points | bytes |\n|---|---|");
    for (format, size) in [
        ("`bytes`", Packed(points.clone()).to_stored().unwrap().len()),
        ("`delimited`", Text(points.clone()).to_stored().unwrap().len()),
        ("`to_string` and `join`", numbers.join(";").len()),
        ("serde_json", serde_json::to_string(&points).unwrap().len()),
    ] {
        println!("| {format} | {size} |");
    }
}

fn main() {
    report_sizes();
    println!("\n### Memory\n\n| work | allocations | most bytes held |\n|---|---|---|");
    for (size, count) in [("a million", MILLION), ("10 million", 10 * MILLION)] {
        let (packed, text) = (Packed(points(count)), Text(points(count)));
        let (stored, record) = (packed.to_stored().unwrap(), text.to_stored().unwrap());
        report(&format!("{size} points, `bytes` write"), || packed.to_stored().unwrap());
        report(&format!("{size} points, `bytes` read"), || Packed::from_stored(&stored).unwrap());
        report(&format!("{size} points, `PackedRef`"), || {
            PackedRef::<Point>::new(&stored).unwrap().iter().map(|point| point.x).sum::<f64>()
        });
        report(&format!("{size} points, `delimited` write"), || text.to_stored().unwrap());
        report(&format!("{size} points, `delimited` read"), || Text::from_stored(&record).unwrap());
    }

    let bomb = Zipped(vec![0; 1 << 20]).to_stored().unwrap().repeat(256);
    report("refusing 4 GiB of gzip, at 1 GiB", || Zipped::from_stored(&bomb).err().unwrap());
    report("refusing 4 GiB of gzip, at a `max_items` of 1 MiB", || {
        Few::from_stored(&bomb).err().unwrap()
    });

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    for count in [10_000, 100_000] {
        let rows: Vec<_> = (0..count).map(|id| Row { id, points: points(10) }).collect();
        let mut file = Vec::new();
        Row::write_fixed_width(&mut file, &rows).unwrap();
        report(&format!("reading {count} fixed-width lines"), || {
            Row::read_fixed_width(file.as_slice()).flatten().count()
        });

        // PostgreSQL's driver works on this thread, where the allocator counts.
        let url = mpcol_benches::url("MPCOL_POSTGRES_URL");
        let mut connection = runtime.block_on(sqlx::PgConnection::connect(&url)).unwrap();
        let create = Row::create_table_sql::<sqlx::Postgres>().replace("TABLE", "TEMPORARY TABLE");
        runtime
            .block_on(sqlx::raw_sql(sqlx::AssertSqlSafe(create)).execute(&mut connection))
            .unwrap();
        report(&format!("`insert_many` of {count} rows"), || {
            runtime.block_on(Row::insert_many(&rows, &mut connection)).unwrap()
        });
    }
}
