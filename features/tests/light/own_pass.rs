//! The lighting, bound to a pass and a shader of a game's own.

use std::f32::consts::PI;

use glam::Vec3;
use stagger_features::light::{Light, Lights, lighting};
use stagger_features::standard::Path;
use stagger_framework::{Shader, View};
use stagger_testkit::on_each_driver;

use crate::support::rig::assert_near;
use crate::support::{Stage, device, plain};

const A_NORMAL_A_PIXEL: &str = "#version 450
#include <stagger/surface.glsl>
layout(push_constant) uniform Normals { float z[4]; };
void main() {
    write_surface(default_surface(vec3(0.0, 0.0, -1.0), vec3(0.0, 0.0, z[int(gl_FragCoord.x)])));
}";

#[test]
fn a_normal_with_no_direction_faces_the_viewer_and_without_the_feature_all_is_dark() {
    let spirv = stagger_shaders::Build::new().compile_text("normals.frag", A_NORMAL_A_PIXEL).unwrap();
    on_each_driver(|driver| {
        let device = device(driver);
        // Facing both the light and the viewer: 0.96 diffuse, and 0.04 / 4 specular.
        for (has_lights, expected) in [(true, 0.97), (false, 0.0)] {
            let shader = Shader::from_spirv("normals.frag", &spirv).unwrap();
            let mut stage = Stage::new(&device, (4, 1), plain(Path::Forward), |mut builder| {
                if has_lights {
                    builder = builder.feature(Lights::new(), |_, packet| {
                        packet.push(Light::directional(Vec3::NEG_Z, PI));
                        Ok(())
                    });
                }
                builder.graph(move |graph, frame| {
                    let view = &frame.views()[0];
                    let (lighting, mut target) = (lighting(graph, frame, view)?, graph.target(view));
                    let pass = lighting.bind(graph.raster("normals").color(&mut target).view(view));
                    pass.push(&[5.0, 0.0, f32::NAN, f32::INFINITY]).fullscreen(&shader);
                    Ok(())
                })
            });
            for pixel in stage.shoot(&(), &[View::perspective(1.0, 0.1)]).pixels {
                assert_near(pixel.truncate(), Vec3::splat(expected), 0.001, "pixel");
            }
        }
    });
}
