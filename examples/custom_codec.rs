//! A codec of one's own: seats as a text like `x..x`, with mpcol's limits on top.

use mpcol::{ColumnCodec, Error, Model};

#[derive(Default)]
struct SeatMap;

impl ColumnCodec<Vec<bool>> for SeatMap {
    type Stored = String;

    fn encode(&self, seats: &Vec<bool>) -> Result<String, Error> {
        Ok(seats.iter().map(|&taken| if taken { 'x' } else { '.' }).collect())
    }

    fn decode(&self, stored: &str) -> Result<Vec<bool>, Error> {
        let seat = |mark| match mark {
            'x' => Ok(true),
            '.' => Ok(false),
            other => Err(Error::custom(format!("{other:?} is not a seat; write 'x' or '.'"))),
        };
        stored.chars().map(seat).collect()
    }
}

#[derive(Debug, PartialEq, Model)]
struct Coach {
    #[column(with = SeatMap, min_items = 1, max_len = 80)]
    seats: Vec<bool>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Coach::create_table(&pool).await?;
    let coach = Coach { seats: vec![true, false, false, true] };
    coach.insert(&pool).await?;

    let stored: String = sqlx::query_scalar("SELECT seats FROM coach").fetch_one(&pool).await?;
    println!("stored as {stored}");
    assert_eq!(coach, sqlx::query_as("SELECT * FROM coach").fetch_one(&pool).await?);

    let misread = sqlx::query_as::<_, Coach>("SELECT 'x?' AS seats").fetch_one(&pool).await;
    println!("{}", misread.expect_err("'?' is not a seat"));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
