use stagger_framework::{Format, ImageDesc, Renderer, Swapchain, View, read_image};
use stagger_testkit::{Driver, TestDevice};

#[test]
fn two_cameras_fill_the_halves_of_one_target() {
    for driver in Driver::ALL {
        let device = TestDevice::builder(driver).three_queues().build();
        let screen = device.create_image("screen", &ImageDesc::new((2, 1), Format::R8G8B8A8_UNORM)).unwrap();
        let window = (driver == Driver::SwiftShader).then(|| Swapchain::headless(&device, (8, 8)).unwrap());
        let mut renderer = Renderer::builder(&device)
            .target(&screen)
            .graph(|graph, frame| {
                for view in frame.cameras() {
                    let color =
                        graph.image("color", view.image(Format::R16G16B16A16_SFLOAT).with_clear(view.background()));
                    let mut target = graph.target(view);
                    graph.transfer("show").blit(&color, &mut target);
                }
                Ok(())
            })
            .build()
            .unwrap();
        renderer.graph_options_mut().check_plans = true;
        renderer.graph_options_mut().time_passes = true;
        let half = |left, color| View::perspective(1.0, 0.1).viewport([left, 0.0, 0.5, 1.0]).background(color);
        let mut views = vec![half(0.0, [1.0, 0.0, 0.0, 1.0]), half(0.5, [0.0, 0.0, 1.0, 1.0])];
        views.extend(window.iter().map(|window| half(0.0, [1.0; 4]).target(window)));
        for _ in 0..8 {
            renderer.render(&(), &views).unwrap();
        }
        renderer.finish().unwrap();
        assert_eq!(read_image::<[u8; 4]>(&device, &screen).unwrap(), [[255, 0, 0, 255], [0, 0, 255, 255]]);
        assert_eq!((renderer.stats().frames, renderer.stats().graph.plan_compiles), (8, 1));
        assert_eq!(renderer.pass_times().iter().count(), renderer.stats().graph.passes as usize);
    }
}
