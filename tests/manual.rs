//! The manual's links lead somewhere, in the repository and in rustdoc, and its advice holds.

use std::fs;
use std::path::{Path, PathBuf};

use mpcol::Column;

const RUSTDOC_LINKS: &str = include_str!("../src/guide_links.md");

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    pages.chain([root.join("README.md")]).collect()
}

/// A page without its code.
fn prose(page: &Path) -> String {
    let text = fs::read_to_string(page).unwrap();
    text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect()
}

fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().to_lowercase();
    let headings = text.lines().filter_map(|line| line.strip_prefix("##")?.split_once(' '));
    let is_dropped = |each: char| !each.is_alphanumeric() && !"-_ ".contains(each);
    headings.map(|(_, heading)| heading.replace(is_dropped, "").replace(' ', "-")).collect()
}

#[test]
fn each_page_is_in_the_guide() {
    for page in pages().iter().filter(|page| !page.ends_with("README.md")) {
        let name = format!("{:?}", page.file_stem().unwrap());
        assert!(include_str!("../src/guide.rs").contains(&name), "{name}");
    }
}

#[test]
fn each_link_has_both_of_its_targets() {
    for page in pages() {
        let prose = prose(&page);
        for inline in prose.split("](").skip(1) {
            assert!(
                inline.starts_with("https://") || inline.starts_with('#'),
                "{page:?}: {inline:.40}"
            );
        }
        for (label, _) in prose.split("][").skip(1).filter_map(|rest| rest.split_once(']')) {
            let start = format!("[{label}]: ");
            let target = |text: &str| {
                let found = text.lines().find_map(|line| line.strip_prefix(&start));
                found.unwrap_or_else(|| panic!("{page:?}: {label} is not defined")).to_owned()
            };
            let (path, module) = (target(&prose), target(RUSTDOC_LINKS));
            let (file, anchor) = path.split_once('#').unwrap_or((&path, ""));
            let file = page.with_file_name(file);
            assert!(file.exists(), "{page:?}: {path}");
            assert!(
                anchor.is_empty() || anchors(&file).iter().any(|each| each == anchor),
                "{path}"
            );
            let name = file.file_stem().unwrap().to_str().unwrap().replace('-', "_");
            assert_eq!(module, format!("crate::guide::{name}#{anchor}").trim_end_matches('#'));
        }
    }
}

#[test]
fn the_attributes_for_adopting_keep_their_samples() {
    macro_rules! keeps {
        ($($stored:expr => $value:expr, $type:ty: [$($options:tt)*])*) => {$({
            #[derive(mpcol::Column)]
            #[column($($options)*)]
            struct Adopted($type);
            let bare = |text: &str| text.replace([' ', '\n'], "");
            let attribute = bare(concat!("`", stringify!($($options)*), "`"));
            assert!(bare(include_str!("../docs/adopting.md")).contains(&attribute), "{attribute}");
            let read = Adopted::from_stored($stored).unwrap();
            assert_eq!(read.0, $value);
            assert_eq!(read.to_stored().unwrap(), *$stored);
        })*};
    }
    keeps! {
        "a,b" => ["a", "b"], Vec<String>: [codec = "delimited", sep = ',', quote = false]
        "a,\"b,c\"" => ["a", "b,c"], Vec<String>: [codec = "delimited", sep = ',']
        "a, b" => ["a", "b"], Vec<String>: [codec = "delimited", sep = ", ", quote = false]
        ",a,b," => ["a", "b"], Vec<String>: [codec = "delimited", sep = ',', wrap]
        "1,2;3,4" => [(1.0, 2.0), (3.0, 4.0)], Vec<(f64, f64)>: [codec = "delimited", part_sep = ',']
        "1,5;2,5" => [1.5, 2.5], Vec<f64>: [codec = "delimited", decimal = ',']
        &1.5_f32.to_le_bytes() => [1.5], Vec<f32>: [codec = "bytes"]
        &1.5_f64.to_be_bytes() => [1.5], Vec<f64>: [codec = "bytes", big_endian]
        &[0x92_u8, 1, 2] => [1, 2], Vec<u32>: [codec = "msgpack"]
    }
}
