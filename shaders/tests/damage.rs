use shaderc::{EnvVersion, ShaderKind};
use stagger_api::Shader;

use crate::reflection::{ACCESSES, LAYOUTS, assemble, glsl};

fn samples() -> [Vec<u8>; 2] {
    [(ACCESSES, ShaderKind::Compute), (LAYOUTS, ShaderKind::Vertex)]
        .map(|(source, kind)| glsl(source, kind, EnvVersion::Vulkan1_2, false))
}

#[test]
fn a_module_cut_anywhere_is_refused_by_name() {
    for spirv in samples() {
        for length in (0..spirv.len()).step_by(4).chain([1, 21, spirv.len() - 1]) {
            let error = Shader::from_spirv("cut", &spirv[..length]).unwrap_err();
            assert!(error.to_string().starts_with("shader `cut`: "), "{error}");
        }
    }
}

#[test]
fn a_mutated_module_gives_an_error_or_a_bounded_reflection() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut accepted, mut refused) = (0, 0);
    for spirv in samples() {
        for _ in 0..1500 {
            let mut spirv = spirv.clone();
            let (words, _) = spirv.as_chunks_mut::<4>();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..words.len());
                words[at] = match random.u8(..5) {
                    0 => (u32::from_ne_bytes(words[at]) ^ 1 << random.u32(..32)).to_ne_bytes(),
                    1 => random.u32(..100).to_ne_bytes(),
                    2 => (u32::MAX >> random.u32(..3)).to_ne_bytes(),
                    3 => [0; 4],
                    _ => words[random.usize(..words.len())],
                };
            }
            let Ok(shader) = Shader::from_spirv("mutant", &spirv) else {
                refused += 1;
                continue;
            };
            accepted += 1;
            let found = shader.reflect().unwrap();
            assert!(found.inputs.len() <= 256 && !found.workgroup_size.contains(&0));
            for binding in &found.bindings {
                assert!(binding.set < 32 && binding.binding < 1 << 16);
                assert!((1..=1 << 16).contains(&binding.count));
            }
        }
    }
    assert!(accepted > 300 && refused > 300, "{accepted} accepted, {refused} refused");
}

#[test]
fn cyclic_types_and_huge_counts_name_their_cause() {
    let cases = [
        ("%t = OpTypeStruct %t", "contains itself"),
        ("%u = OpTypeArray %t %huge  %t = OpTypeStruct %u", "contains itself"),
        ("%t = OpTypeStruct %long", "impossible size"),
        ("%s = OpTypeSampler  %t = OpTypeArray %s %huge", "fixed array length"),
        ("%s = OpTypeSampler  %t = OpTypeRuntimeArray %s", "fixed array length"),
        ("%t = OpTypeFloat 32", "not a buffer, an image or a sampler"),
    ];
    for (types, cause) in cases {
        let spirv = assemble(&format!(
            r#"OpEntryPoint Fragment %main "main"
            OpDecorate %v DescriptorSet 0  OpDecorate %v Binding 0
            OpDecorate %long ArrayStride 16  OpMemberDecorate %t 0 Offset 0
            %void = OpTypeVoid  %plain = OpTypeFunction %void  %uint = OpTypeInt 32 0
            %huge = OpConstant %uint 4000000000  %long = OpTypeArray %uint %huge
            {types}
            %to_t = OpTypePointer Uniform %t  %v = OpVariable %to_t Uniform
            %main = OpFunction %void None %plain  %start = OpLabel
            %again = OpFunctionCall %void %main  %value = OpLoad %t %v  OpReturn  OpFunctionEnd"#
        ));
        let error = Shader::from_spirv("bad", &spirv).unwrap_err().to_string();
        assert!(error.contains(cause), "{types}: {error}");
    }
}

#[test]
fn an_embedded_module_is_checked_when_first_used() {
    static TEXT: Shader = Shader::embedded("text.frag", b"#version 460", 1, None);
    let error = TEXT.words().unwrap_err();
    assert_eq!(error.shader(), "text.frag");
    assert!(error.to_string().contains("not SPIR-V"));
    assert_eq!(TEXT.clone().reflect().unwrap_err(), error);
}
