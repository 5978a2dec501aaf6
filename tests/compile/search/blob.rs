use mpcol::Model;

#[derive(Model)]
struct Post {
    #[column(codec = "json", blob)]
    tags: Vec<String>,
}

fn search() -> mpcol::Search {
    Post::COLUMNS.tags.contains("a")
}

fn main() {}
