use mpcol::Model;

#[derive(Model)]
struct Row {
    id: i64,
}

fn sql() -> String {
    Row::create_table_sql::<sqlx::Any>()
}

fn main() {}
