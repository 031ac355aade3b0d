use std::fs;
use std::path::Path;

fn read(path: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The code blocks, each with the file that its fence names: `rust title=PATH`.
fn listings(document: &str) -> Vec<(&str, Vec<&str>)> {
    let blocks = document.split("```").skip(1).step_by(2).map(str::lines);
    let code = blocks.filter_map(|mut lines| {
        let fence = lines.next().filter(|fence| fence.starts_with("rust") || fence.starts_with("glsl"))?;
        Some((fence.split_once(" title=").expect("a listing names its file").1, lines.collect()))
    });
    code.collect()
}

#[test]
fn the_manual_lists_the_whole_feature() {
    let (document, file) = (read("docs/writing-a-feature.md"), "examples/src/beams.rs");
    assert!(listings(&document).contains(&(file, read(file).lines().collect())));
}

#[test]
fn every_listing_is_a_part_of_the_file_that_it_names() {
    for name in ["docs/writing-a-feature.md", "docs/ecs.md"] {
        let document = read(name);
        let listings = listings(&document);
        assert!(listings.len() >= 4);
        for (file, listed) in listings {
            let source = read(file);
            let lines: Vec<_> = source.lines().map(str::trim).collect();
            let listed: Vec<_> = listed.into_iter().map(str::trim).collect();
            assert!(lines.windows(listed.len()).any(|part| part == listed), "{name} differs from {file}: {listed:#?}");
        }
    }
}
