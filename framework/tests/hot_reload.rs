use std::fs;
use std::path::Path;

use stagger_framework::{ErrorKind, GraphRunner, HotReload, Shader};
use stagger_testkit::{Driver, TestDevice};

const SHADER: &str = "#version 460\n#include \"value.glsl\"\nlayout(binding = 0) writeonly buffer Out { uint word; };\nvoid main() { word = VALUE; }\n";

/// The static that a build script would have made of `word.comp`.
fn built(folder: &Path) -> Shader {
    let out = folder.join("out");
    stagger_shaders::Build::new().folder(folder.join("glsl")).hot_reload(true).compile_into(&out).unwrap();
    let module = fs::read_to_string(out.join("shaders.rs")).unwrap();
    let literal = module.lines().find_map(|line| line.trim().strip_prefix("Some(")?.strip_suffix("),")).unwrap();
    let recipe: String = serde_json::from_str(literal).unwrap();
    Shader::embedded("word.comp", fs::read(out.join("spirv/WORD_COMP.spv")).unwrap().leak(), 1, Some(recipe.leak()))
}

#[test]
fn an_edited_include_changes_the_result_and_a_broken_edit_leaves_the_old_pipeline_running() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("hot-reload");
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(folder.join("glsl")).unwrap();
    let edit = |file: &str, text: &str| fs::write(folder.join("glsl").join(file), text).unwrap();
    edit("word.comp", SHADER);
    edit("value.glsl", "const uint VALUE = 1;\n");
    let shader = built(&folder);

    let device = TestDevice::new(Driver::SwiftShader);
    let mut runner = GraphRunner::new(&device, 2).unwrap();
    let mut hot_reload = HotReload::new(&device).unwrap();
    let mut word = || {
        let readback = runner.run(|graph| {
            let mut buffer = graph.buffer("word", 4);
            graph.compute("write").overwrite(0, &mut buffer).dispatch(&shader, [1; 3]);
            graph.read_buffer(&buffer)
        });
        readback.unwrap().wait::<u32>().unwrap()[0]
    };
    assert_eq!((word(), hot_reload.poll_now()), (1, vec![]));

    edit("value.glsl", "const uint VALUE = 2;\n");
    assert_eq!(hot_reload.poll_now(), [Ok("word.comp".to_owned())]);
    assert_eq!(word(), 2);

    edit("value.glsl", "\nconst uint VALUE = oops;\n");
    let error = hot_reload.poll_now().remove(0).unwrap_err();
    assert!(error.kind() == ErrorKind::Shader && error.to_string().contains("value.glsl:2"), "{error}");
    assert_eq!(word(), 2);

    edit("value.glsl", "const uint VALUE = 3;\nlayout(local_size_x = 1024, local_size_y = 1024) in;\n");
    let error = hot_reload.poll_now().remove(0).unwrap_err();
    assert!(error.to_string().contains("workgroups"), "{error}");
    assert_eq!(word(), 2);

    edit("value.glsl", "const uint VALUE = 4;\n");
    assert!(hot_reload.poll_now()[0].is_ok());
    assert_eq!((word(), device.pipeline_count()), (4, 1));
}
