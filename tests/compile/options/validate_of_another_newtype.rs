fn check(_: &bool) -> Result<(), String> {
    Ok(())
}

#[derive(mpcol::Column)]
#[column(codec = "json", validate = check)]
struct Value(Vec<i64>);

fn main() {}
