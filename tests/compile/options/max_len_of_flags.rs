bitflags::bitflags! {
    struct Access: u8 {
        const READ = 1;
    }
}

#[derive(mpcol::Column)]
#[column(codec = "flags", max_len = 8)]
struct Value(Access);

fn main() {}
