fn bind(names: &Vec<String>) {
    let _ = sqlx::query::<sqlx::Sqlite>("").bind(mpcol::Bytes(names));
}

fn main() {}
