use shaderc::{CompileOptions, Compiler, EnvVersion, OptimizationLevel, ShaderKind, TargetEnv};
use stagger_api::vk::{DescriptorType as Kind, ImageViewType as View, ShaderStageFlags};
use stagger_api::{Reflection, Shader};

pub const ACCESSES: &str = "#version 460
layout(local_size_x_id = 0, local_size_x = 8, local_size_y = 4) in;
layout(binding = 0) buffer A { uint read_only[]; };
layout(binding = 1) buffer B { uint write_only[]; };
layout(binding = 2) buffer C { uint counter; };
layout(binding = 3) buffer D { uint measured[]; };
layout(binding = 4) buffer E { uint unreached; };
layout(binding = 5, r32ui) uniform uimage2D loaded;
layout(binding = 6, r32ui) uniform uimage2D stored[2];
layout(binding = 7, r32ui) uniform uimage2D swapped;
layout(binding = 8, r32ui) uniform uimage2D sized;
layout(binding = 9) uniform usampler2D fetched;
layout(binding = 10) uniform usampler2D counted;
void never_called() { unreached = 1; }
uint inner(usampler2D image) { return texelFetch(image, ivec2(0), 0).x; }
uint outer(usampler2D a, usampler2D b) { return inner(a) + textureSize(b, 0).x; }
void main() {
    write_only[atomicAdd(counter, 1)] = read_only[measured.length()] + outer(fetched, counted);
    imageStore(stored[1], imageSize(sized), imageLoad(loaded, ivec2(0)));
    imageAtomicExchange(swapped, ivec2(0), 1);
}";

pub const LAYOUTS: &str = "#version 460
#extension GL_EXT_samplerless_texture_functions : require
#extension GL_EXT_buffer_reference : require
layout(constant_id = 0) const int N = 2;
struct Light { vec3 at; float range; vec2 cone; };
layout(buffer_reference) buffer Node;
layout(buffer_reference) buffer Node { Node next; vec4 value; };
layout(set = 1, binding = 0) uniform Camera { vec3 eye; layout(row_major) mat2x3 turn; } camera;
layout(set = 0, binding = 7) readonly buffer Lights { uint count; Light lights[]; };
layout(set = 0, binding = 6) uniform Weights { float weights[3]; };
layout(set = 0, binding = 5) uniform sampler plain;
layout(set = 0, binding = 4) uniform textureCubeArray probes[N + 1];
layout(set = 0, binding = 3) uniform texture2DMS samples;
layout(set = 0, binding = 2) uniform samplerBuffer texels;
layout(set = 0, binding = 1) uniform sampler2DArrayShadow shadows;
layout(push_constant) uniform Push { layout(offset = 16) Node node; float last; };
layout(location = 5) in vec4 position;
layout(location = 1) in mat3 basis;
void main() {
    gl_Position = position + basis[2].xyzz + camera.eye.x + lights[gl_VertexIndex].range
        + weights[1] + textureLod(samplerCubeArray(probes[1], plain), position, 0)
        + texelFetch(samples, ivec2(0), 1) + texelFetch(texels, 0) + texture(shadows, position)
        + node.next.value;
}";

pub fn glsl(source: &str, kind: ShaderKind, version: EnvVersion, optimise: bool) -> Vec<u8> {
    let mut options = CompileOptions::new().unwrap();
    options.set_target_env(TargetEnv::Vulkan, version as u32);
    if optimise {
        options.set_optimization_level(OptimizationLevel::Performance);
    }
    let compiler = Compiler::new().unwrap();
    let module = compiler.compile_into_spirv(source, kind, "test", "main", Some(&options));
    module.unwrap().as_binary_u8().to_vec()
}

pub fn assemble(text: &str) -> Vec<u8> {
    let text = format!("OpCapability Shader\nOpMemoryModel Logical GLSL450\n{text}");
    Compiler::new().unwrap().assemble(&text, None).unwrap().as_binary_u8().to_vec()
}

fn reflect(spirv: &[u8]) -> Reflection {
    Shader::from_spirv("test", spirv).unwrap().reflect().unwrap().clone()
}

fn accesses(reflection: &Reflection) -> String {
    let all = reflection
        .bindings
        .iter()
        .map(|b| format!("{}{}{}", b.binding, if b.reads { "r" } else { "" }, if b.writes { "w" } else { "" }));
    all.collect::<Vec<_>>().join(" ")
}

#[test]
fn reads_and_writes_follow_the_code_in_old_and_new_spirv() {
    for version in [EnvVersion::Vulkan1_0, EnvVersion::Vulkan1_2, EnvVersion::Vulkan1_3] {
        for optimise in [false, true] {
            let found = reflect(&glsl(ACCESSES, ShaderKind::Compute, version, optimise));
            assert_eq!(accesses(&found), "0r 1w 2rw 3 5r 6w 7rw 8 9r 10");
            assert_eq!(found.workgroup_size, [8, 4, 1]);
            assert_eq!(found.bindings[0].kind, Kind::STORAGE_BUFFER);
            assert_eq!(found.bindings[4].kind, Kind::STORAGE_IMAGE);
        }
    }
}

#[test]
fn kinds_sizes_and_inputs_follow_the_layout_rules() {
    let found = reflect(&glsl(LAYOUTS, ShaderKind::Vertex, EnvVersion::Vulkan1_2, false));
    assert_eq!(found.stage, ShaderStageFlags::VERTEX);
    assert_eq!(found.push_constant_size, 16 + 8 + 4);
    assert_eq!(found.inputs, [1, 2, 3, 5]);
    const SAMPLED_CUBE_ARRAY: u32 = 45;
    assert!(found.capabilities.contains(&SAMPLED_CUBE_ARRAY));
    let bindings: Vec<_> = (found.bindings.iter())
        .map(|b| (b.set, b.binding, &*b.name, b.kind, b.count, b.block_size, b.view_type))
        .collect();
    assert_eq!(
        bindings,
        [
            (0, 1, "shadows", Kind::COMBINED_IMAGE_SAMPLER, 1, 0, Some(View::TYPE_2D_ARRAY)),
            (0, 2, "texels", Kind::UNIFORM_TEXEL_BUFFER, 1, 0, None),
            (0, 3, "samples", Kind::SAMPLED_IMAGE, 1, 0, Some(View::TYPE_2D)),
            (0, 4, "probes", Kind::SAMPLED_IMAGE, 3, 0, Some(View::CUBE_ARRAY)),
            (0, 5, "plain", Kind::SAMPLER, 1, 0, None),
            (0, 6, "Weights", Kind::UNIFORM_BUFFER, 1, 3 * 16, None),
            (0, 7, "Lights", Kind::STORAGE_BUFFER, 1, 16, None),
            (1, 0, "camera", Kind::UNIFORM_BUFFER, 1, 16 + 3 * 16, None),
        ]
    );
    for binding in &found.bindings {
        assert_eq!(binding.multisampled, binding.name == "samples");
        assert_eq!(binding.array_stride, if binding.name == "Lights" { 32 } else { 0 });
        assert!(binding.reads && !binding.writes);
    }
}

#[test]
fn hlsl_in_either_byte_order_keeps_its_entry_point() {
    let source = "
        [[vk::binding(0)]] Texture2D albedo;
        [[vk::binding(0)]] SamplerState albedo_sampler;
        [[vk::binding(1)]] RWStructuredBuffer<float4> colors;
        [numthreads(2, 3, 4)] void Shade() { colors[0] = albedo.SampleLevel(albedo_sampler, 0, 0); }";
    let mut options = CompileOptions::new().unwrap();
    options.set_source_language(shaderc::SourceLanguage::HLSL);
    let compiler = Compiler::new().unwrap();
    let module = compiler.compile_into_spirv(source, ShaderKind::Compute, "", "Shade", Some(&options));
    let words = module.unwrap().as_binary().to_vec();
    let [little, big] = [u32::to_le_bytes, u32::to_be_bytes].map(|bytes| {
        let bytes: Vec<_> = words.iter().copied().flat_map(bytes).collect();
        Shader::from_spirv("shade", &bytes).unwrap()
    });
    assert_eq!((big.id(), big.words().unwrap()), (little.id(), words));
    let found = big.reflect().unwrap();
    assert_eq!((&*found.entry_point, found.workgroup_size), (c"Shade", [2, 3, 4]));
    assert_eq!(found.bindings[0].kind, Kind::COMBINED_IMAGE_SAMPLER);
    assert_eq!(accesses(found), "0r 1w");
}

#[test]
fn each_entry_point_has_its_own_uses_and_a_lost_pointer_counts_as_both() {
    let spirv = assemble(
        r#"OpEntryPoint GLCompute %first "first"
        OpEntryPoint GLCompute %second "second"
        OpExecutionMode %second LocalSize 1 1 1
        !0x6014b %first !38 %two %one %two ; OpExecutionModeId LocalSizeId, unknown to this assembler
        OpMemberDecorate %block 0 Offset 0
        OpDecorate %a DescriptorSet 0  OpDecorate %a Binding 0
        OpDecorate %b DescriptorSet 0  OpDecorate %b Binding 1
        OpDecorate %c DescriptorSet 0  OpDecorate %c Binding 2  OpDecorate %c NonWritable
        %void = OpTypeVoid  %uint = OpTypeInt 32 0  %block = OpTypeStruct %uint
        %to_block = OpTypePointer StorageBuffer %block
        %to_uint = OpTypePointer StorageBuffer %uint
        %to_pointer = OpTypePointer Function %to_block
        %plain = OpTypeFunction %void  %taking = OpTypeFunction %void %to_block
        %zero = OpConstant %uint 0  %one = OpConstant %uint 1  %two = OpSpecConstant %uint 2
        %a = OpVariable %to_block StorageBuffer
        %b = OpVariable %to_block StorageBuffer
        %c = OpVariable %to_block StorageBuffer
        %first = OpFunction %void None %plain  %1 = OpLabel
            %2 = OpFunctionCall %void %set %a  OpReturn  OpFunctionEnd
        %set = OpFunction %void None %taking  %p = OpFunctionParameter %to_block  %3 = OpLabel
            %member = OpAccessChain %to_uint %p %zero  OpStore %member %one  OpReturn  OpFunctionEnd
        %second = OpFunction %void None %plain  %4 = OpLabel
            %kept = OpVariable %to_pointer Function
            OpStore %kept %b  OpStore %kept %c  OpReturn  OpFunctionEnd"#,
    );
    let entry = |name| Shader::from_spirv_entry_point("both", &spirv, name);
    let (first, second) = (entry("first").unwrap(), entry("second").unwrap());
    assert_ne!(first.id(), second.id());
    assert_eq!(first.reflect().unwrap().workgroup_size, [2, 1, 2]);
    assert_eq!(accesses(first.reflect().unwrap()), "0w");
    assert_eq!(accesses(second.reflect().unwrap()), "1rw 2r");
    for refused in [entry("third"), Shader::from_spirv("both", &spirv)] {
        assert!(refused.unwrap_err().to_string().contains(r#"["first", "second"]"#));
    }
}
