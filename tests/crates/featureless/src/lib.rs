//! Each line of attributes needs a feature that is off.

#[derive(mpcol::Model)]
pub struct Row {
    #[column(codec = "json")]
    json: Vec<u8>,
    #[column(codec = "xml")]
    xml: Vec<u8>,
    #[column(codec = "wkb")]
    wkb: Vec<[f64; 2]>,
    #[column(codec = "bytes", compress = "pco")]
    pco: Vec<u8>,
    #[column(codec = "bytes", compress = "gzip")]
    gzip: Vec<u8>,
    #[column(format = "%Y")]
    chrono: String,
    #[column(codec = "msgpack")]
    msgpack: Vec<u8>,
    #[column(codec = "postcard")]
    postcard: Vec<u8>,
    #[column(codec = "bytes", compress = "zstd")]
    zstd: Vec<u8>,
}
