fn check(_: &bool) -> Result<(), String> {
    Ok(())
}

#[derive(mpcol::Model)]
struct Row {
    #[column(codec = "json", validate = check)]
    value: Vec<i64>,
}

fn main() {}
