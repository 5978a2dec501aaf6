#[derive(mpcol::Element)]
struct Person {
    age: u8,
    name: String,
}

#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Vec<Person>);

fn main() {}
