//! A query that the compiler checks, read into a model whose fields are plain Rust types.
//!
//! The compiler takes the query's description from the `.sqlx` folder, so it needs no database.

use mpcol::Model;

#[derive(Debug, PartialEq, Model)]
#[model(table = "workouts")]
struct Workout {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "bytes")]
    heart_rates: Vec<f64>,
    #[column(codec = "delimited")]
    tags: Option<Vec<String>>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Workout::create_table(&pool).await?;
    let workout =
        Workout { id: 7, heart_rates: vec![70.0, 71.5], tags: Some(vec!["hills".into()]) };
    workout.insert(&pool).await?;

    let query = mpcol::query_as!(Workout, "SELECT * FROM workouts WHERE id = $1", workout.id);
    let found = query.fetch_one(&pool).await?;

    println!("{found:?}");
    assert_eq!(found, workout);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
