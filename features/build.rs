//! Compiles the shaders of the cargo features that are on.

fn main() {
    let is_on = |group: &&str| std::env::var_os(format!("CARGO_FEATURE_{}", group.to_uppercase())).is_some();
    let groups = ["cloth", "egui", "light", "lines", "mesh", "post", "sprite", "standard"].into_iter().filter(is_on);
    groups.fold(stagger_shaders::Build::new(), |build, group| build.stock(group)).compile();
}
