use stagger_api::Shader;
use stagger_shaders::Build;

use crate::project::{Project, sized};

const TONEMAP: &str = "#version 460
#include <stagger/math.glsl>
#pragma variant(GRADED)
layout(binding = 1) uniform sampler2D hdr;
layout(binding = 2) uniform sampler2D neverUsed;
layout(binding = 3) buffer LightList { vec4 lights[]; };
#ifdef GRADED
layout(binding = 4) uniform Grading { vec4 tint; } grade;
#endif
layout(location = 0) out vec4 color;
void main() { color = texture(hdr, vec2(PI)) + lights[0]; } // secret comment
";

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

#[test]
fn the_module_names_each_shader_and_every_declared_binding() {
    let project = Project::new(&[("post/tone-map.FRAG", TONEMAP), (".#lock.frag", "junk")]);
    project.build();
    let shader = Shader::from_spirv("", &project.spirv("POST_TONE_MAP_FRAG")).unwrap();
    assert_says(
        &project.module(),
        &[
            "pub static POST_TONE_MAP_FRAG: Shader",
            "pub static POST_TONE_MAP_FRAG_GRADED: Shader",
            "pub mod post_tone_map_frag {",
            "pub const HDR: u32 = 1;",
            "pub const NEVER_USED: u32 = 2;",
            "pub const LIGHT_LIST: u32 = 3;",
            "pub const GRADE: u32 = 4;",
            &format!("{:#018x}", shader.id()),
        ],
    );
    let names = shader.reflect().unwrap().bindings.iter().map(|binding| &binding.name);
    assert_eq!(names.collect::<Vec<_>>(), ["hdr", "LightList"]);
}

#[test]
fn without_hot_reload_no_path_or_source_text_is_embedded() {
    let project = Project::new(&[("a.frag", TONEMAP)]);
    let folder = project.0.file_name().unwrap().to_str().unwrap();
    project.build_with(Build::new().hot_reload(true)).unwrap();
    assert!(project.module().contains(folder));
    project.build_with(Build::new().hot_reload(false)).unwrap();
    let embedded = project.module() + &String::from_utf8_lossy(&project.spirv("A_FRAG"));
    for secret in [folder, "math.glsl", "secret comment"] {
        assert!(!embedded.contains(secret), "{secret}");
    }
}

#[test]
fn variants_and_defines_reach_the_preprocessor() {
    let source = sized(
        "#pragma variant(A) // two\n # pragma variant ( A , B )\n/*\n#pragma variant(C)\n*/
        #if defined(B)\n#define WIDTH 3\n#elif A\n#define WIDTH 2\n#else\n#define WIDTH BASE\n#endif",
    );
    let project = Project::new(&[("a.comp", &source)]);
    let built = project.build_with(Build::new().define("BASE", 7)).unwrap();
    assert_eq!(built.compiled, ["A_COMP", "A_COMP_A", "A_COMP_A_B"]);
    let widths: Vec<_> = built.compiled.iter().map(|name| project.width(name)).collect();
    assert_eq!(widths, [7, 2, 3]);
    project.build_with(Build::new().define("BASE", 9)).unwrap();
    assert_eq!(project.width("A_COMP"), 9);
}

#[test]
fn only_what_changed_is_compiled_again() {
    let project = Project::new(&[
        ("a.comp", &sized("#include \"lib/outer.glsl\"")),
        ("b.comp", &sized("#define WIDTH 5")),
        ("lib/outer.glsl", "#include \"inner.glsl\""),
        ("lib/inner.glsl", "#define WIDTH 2"),
    ]);
    assert_eq!(project.build(), ["A_COMP", "B_COMP"]);
    project.write("lib/inner.glsl", "#define WIDTH 2");
    assert_eq!(project.build(), [""; 0]);
    project.write("lib/inner.glsl", "#define WIDTH 3");
    assert_eq!(project.build(), ["A_COMP"]);
    assert_eq!(project.width("A_COMP"), 3);
    project.write("c.comp", sized("#define WIDTH 1"));
    assert_eq!(project.build(), ["C_COMP"]);
    project.write("../out/spirv/B_COMP.spv", "cut short");
    assert_eq!(project.build(), ["B_COMP"]);
    std::fs::remove_file(project.path("c.comp")).unwrap();
    project.build();
    assert!(!project.module().contains("C_COMP"));
}

#[test]
fn a_new_include_earlier_in_the_search_is_noticed() {
    let project = Project::new(&[
        ("a.comp", &sized("#include <size.glsl>")),
        ("../first/other.glsl", ""),
        ("../second/size.glsl", "#define WIDTH 2"),
    ]);
    let (first, second) = (project.0.join("first"), project.0.join("second"));
    let build = || project.build_with(Build::new().include(&first).include(&second)).unwrap();
    build();
    let expected = [first.clone(), second.join("size.glsl"), project.path(""), project.path("a.comp")];
    assert_eq!(build().inputs, expected.into());
    project.write("../first/size.glsl", "#define WIDTH 4");
    build();
    assert_eq!(project.width("A_COMP"), 4);
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let main = sized("#pragma variant(A)\n#include \"size.glsl\"\n#include \"./size.glsl\"");
    let include = "#pragma once\nconst int WIDTH = \\\n 6;\n";
    let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let clean = Project::new(&[("a.comp", &main), ("size.glsl", include)]);
    let marked = Project::new(&[("a.comp", &windows(&main)), ("size.glsl", &windows(include))]);
    assert_eq!(clean.build(), marked.build());
    assert_eq!(clean.spirv("A_COMP_A"), marked.spirv("A_COMP_A"));
    assert_eq!(marked.width("A_COMP"), 6);
}

#[test]
fn every_broken_file_is_reported_with_its_line() {
    let project = Project::new(&[
        ("a.comp", &sized("#include \"bad.glsl\"")),
        ("bad.glsl", "#pragma once\n#define WIDTH 1\nint x = nowhere;\n"),
        ("b.comp", &sized("\n\n#include \"absent.glsl\"")),
        ("c.comp", &sized("#pragma variant(1 2)")),
        ("d.comp", "#\0v\0e\0r\0"),
        ("e.comp", ""),
    ]);
    assert_says(
        &project.error(),
        &[
            "bad.glsl:3: error: 'nowhere'",
            "a.comp",
            "b.comp:4: error",
            "cannot find absent.glsl",
            "c.comp:2: error: expected `#pragma variant",
            "d.comp: error: it is UTF-16",
            "e.comp:1: error: expected `#version",
        ],
    );
}

#[test]
fn an_include_cycle_is_named() {
    let project = Project::new(&[
        ("a.comp", &sized("#include \"x.glsl\"")),
        ("x.glsl", "#include \"sub/y.glsl\"\n"),
        ("sub/y.glsl", "\n#include \"../x.glsl\"\n"),
    ]);
    assert_says(&project.error(), &["y.glsl:2", "include cycle: x.glsl -> y.glsl -> x.glsl"]);
}

#[test]
fn includes_that_double_at_each_level_are_cut_off() {
    let project = Project::new(&[("a.comp", &sized("#include \"0.glsl\"")), ("40.glsl", "")]);
    for level in 0..40 {
        let next = format!("#include \"{}.glsl\"\n", level + 1);
        project.write(&format!("{level}.glsl"), next.repeat(2));
    }
    assert_says(&project.error(), &["more than 10000 includes"]);
}

#[test]
fn clashing_names_and_bad_options_are_refused() {
    let source = sized("#define WIDTH 1");
    let project = Project::new(&[("a-b.comp", &source), ("a_b.comp", &source)]);
    assert_says(&project.error(), &["a-b.comp is called A_B_COMP too"]);
    let error = |options| project.build_with(options).unwrap_err().to_string();
    assert_says(&error(Build::new().stock("absent")), &["absent: error: no such folder"]);
    assert_says(&error(Build::new().define("A B", 1)), &["cannot define \"A B\""]);
}
