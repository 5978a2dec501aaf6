use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(codec = "wkb", srid = 4326)]
    track: Vec<[f64; 2]>,
}

fn main() {
    let _ = Row::COLUMNS.track.equals(&vec![]);
}
