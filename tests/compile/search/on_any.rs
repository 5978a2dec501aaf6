use mpcol::Model;

#[derive(Model)]
struct Row {
    id: i64,
}

fn push(query: &mut sqlx::QueryBuilder<sqlx::Any>) {
    let _ = Row::COLUMNS.id.equals(&1).push_to(query);
}

fn main() {}
