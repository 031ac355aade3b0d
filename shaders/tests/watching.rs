use std::fs;
use std::time::{Duration, SystemTime};

use stagger_api::Shader;
use stagger_shaders::{Build, Watcher};

use crate::project::{Project, sized, width};

/// A watcher of every shader in the project, by the recipes in the generated code.
fn watch(project: &Project) -> Watcher {
    project.build_with(Build::new().hot_reload(true)).unwrap();
    watch_built(project)
}

fn watch_built(project: &Project) -> Watcher {
    let mut watcher = Watcher::new().unwrap();
    for line in project.module().lines() {
        if let Some(literal) = line.trim().strip_prefix("Some(\"") {
            let recipe = literal.trim_end_matches("\"),").replace(r"\\", "/").replace(r"\n", "\n");
            watcher.watch(&recipe).unwrap();
        }
    }
    watcher
}

fn widths(watcher: &mut Watcher) -> Vec<u32> {
    let reloads = watcher.poll().into_iter();
    let mut widths: Vec<_> = reloads.map(|reload| width(&reload.spirv.unwrap())).collect();
    widths.sort_unstable();
    widths
}

#[test]
fn an_edited_include_reloads_each_variant_with_its_defines() {
    let preamble = "#pragma variant(BIG)\n#include \"size.glsl\"
        #ifdef BIG\n#define WIDTH 10 * SIZE\n#else\n#define WIDTH SIZE\n#endif";
    let project = Project::new(&[
        ("a.comp", &sized(preamble)),
        ("b.comp", &sized("#define WIDTH 1")),
        ("size.glsl", "#define SIZE 2"),
    ]);
    let mut watcher = watch(&project);
    assert_eq!(widths(&mut watcher), []);
    project.write("size.glsl", "#define SIZE 3");
    assert_eq!(widths(&mut watcher), [3, 30]);
    assert_eq!(widths(&mut watcher), []);
}

#[test]
fn an_error_is_reported_once_and_mending_it_reloads() {
    let project = Project::new(&[("a.comp", &sized("#define WIDTH 1"))]);
    let mut watcher = watch(&project);
    project.write("a.comp", sized("#include \"new.glsl\""));
    let error = watcher.poll().remove(0).spirv.unwrap_err().to_string();
    assert!(error.contains("a.comp:2: error"), "{error}");
    assert_eq!(widths(&mut watcher), []);
    project.write("new.glsl", "#define WIDTH 8");
    assert_eq!(widths(&mut watcher), [8]);

    // Some editors save by removing the file first.
    fs::remove_file(project.path("a.comp")).unwrap();
    assert!(watcher.poll()[0].spirv.is_err());
    project.write("a.comp", sized("#define WIDTH 1"));
    assert_eq!(watcher.poll().remove(0).spirv.unwrap(), project.spirv("A_COMP"));
}

#[test]
fn an_old_file_is_read_only_when_its_time_changes() {
    let project = Project::new(&[("a.comp", &sized("#define WIDTH 1"))]);
    let mut watcher = watch(&project);
    let mut save = |width: u32, seconds| {
        project.write("a.comp", sized(&format!("#define WIDTH {width}")));
        let file = fs::File::options().write(true).open(project.path("a.comp")).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
        widths(&mut watcher)
    };
    assert_eq!(save(1, 1_000_000_000), []);
    assert_eq!(save(2, 1_000_000_000), []);
    assert_eq!(save(2, 900_000_000), [2]);
}

#[test]
fn an_edit_between_the_build_and_the_run_is_not_missed() {
    let project = Project::new(&[("a.comp", &sized("#define WIDTH 1"))]);
    project.build_with(Build::new().hot_reload(true)).unwrap();
    project.write("a.comp", sized("#define WIDTH 2"));
    let mut watcher = watch_built(&project);
    assert_eq!(widths(&mut watcher), [2]);
    assert_eq!(widths(&mut watcher), []);
}

#[test]
fn a_bare_path_is_no_recipe() {
    static SHADER: Shader = Shader::embedded("a.comp", &[], 0, Some("a.comp\n-Iinclude"));
    assert_eq!(SHADER.source_path(), Some("a.comp"));
    let mut watcher = Watcher::new().unwrap();
    assert!(watcher.watch(SHADER.source_path().unwrap()).is_err());
    assert!(watcher.watch(SHADER.recipe().unwrap()).is_ok());
}
