//! One struct that is both a table's row and a line of an export file.

use chrono::NaiveDate;
use mpcol::{FixedWidth, Model};

#[derive(Debug, PartialEq, Model, FixedWidth)]
#[fixed_width(prefix = "R03")]
struct Shipment {
    #[column(primary_key, max_len = 6, pad = '0')]
    id: i64,
    #[column(max_len = 12)]
    customer: String,
    #[column(max_len = 8, format = "%Y%m%d")]
    sent: Option<NaiveDate>,
    #[column(codec = "delimited", max_len = 10)]
    weights: Vec<f32>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Shipment::create_table(&pool).await?;
    let sent = NaiveDate::from_ymd_opt(2025, 3, 14);
    Shipment { id: 41, customer: "Café Nord".into(), sent, weights: vec![1.5, 20.0] }
        .insert(&pool)
        .await?;
    Shipment { id: 42, customer: "Depot".into(), sent: None, weights: vec![0.25] }
        .insert(&pool)
        .await?;

    let rows: Vec<Shipment> = sqlx::query_as("SELECT * FROM shipment").fetch_all(&pool).await?;
    let mut file = Vec::new();
    Shipment::write_fixed_width(&mut file, &rows)?;
    print!("{}", str::from_utf8(&file)?);

    let imported: Vec<_> = Shipment::read_fixed_width(file.as_slice()).collect::<Result<_, _>>()?;
    assert_eq!(imported, rows);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
