//! Draw lists, and the reads that a pass inherits from the features that it draws.

use stagger_framework::{
    Access, Blend, Draw, DrawList, Feature, Format, Frame, FrameView, Graph, ImageDesc, ImageHandle, Order, Phase,
    Prepare, Renderer, Result, SamplerDesc, ShaderStages, SubmitNode, View, fullscreen_pipeline, read_image,
};

use super::kit::*;
use crate::support::shader;

struct Main;

impl Phase for Main {
    const ORDER: Order = Order::FrontToBack;
}

/// Its three nodes add `UNIT` times 1, 2 and 4 to the target, through an image that a pass of its own fills.
#[derive(Default)]
struct Bits<const UNIT: u32>(Option<ImageHandle>);

impl<const UNIT: u32> Feature for Bits<UNIT> {
    type Packet = ();

    fn prepare(&mut self, (): &(), frame: &mut Prepare<'_>) -> Result {
        for view in frame.views() {
            (0..3).for_each(|index| frame.submit::<Main>(view, index, index as f32));
        }
        Ok(())
    }

    fn passes(&mut self, (): &(), graph: &mut Graph, _: &Frame) -> Result {
        let values = graph.image("values", floats(1, 1).with_layers(3));
        (0..3).for_each(|index| paint(graph, &mut values.layer(index), (UNIT << index) as f32 / 255.0));
        graph.draws_read(&values, Access::Sampled, ShaderStages::Fragment);
        self.0 = Some(values);
        Ok(())
    }

    fn write(&self, (): &(), run: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result {
        run.iter().try_for_each(|node| {
            let value = draw.image(&self.0.unwrap().layer(node.index()))?;
            let copy = shader(
                "own.frag",
                "layout(set = 1, binding = 0) uniform sampler2D value; layout(location = 0) out vec4 color;
                 void main() { color = texelFetch(value, ivec2(0), 0); }",
            );
            draw.pipeline(&fullscreen_pipeline(copy).blend(Blend::Additive));
            draw.bind_texture(1, 0, value, SamplerDesc::NEAREST).draw(0..3, 0..1)
        })
    }
}

#[test]
fn a_pass_draws_the_nodes_that_its_list_keeps_and_culls_the_passes_of_the_rest() {
    type List = fn(&FrameView) -> DrawList<'_>;
    let lists: [(List, u8, u32); 4] = [
        (|view| view.draw_list::<Main>(), 0b111_111, 0),
        (|view| view.draw_list::<Main>().only::<Bits<1>>(), 0b000_111, 3),
        (|view| view.draw_list::<Main>().except::<Bits<1>>(), 0b111_000, 3),
        (|view| view.draw_list::<Main>().filter(|node| node.index() != 1), 0b101_101, 0),
    ];
    on_devices(|device| {
        let screen = device.create_image("screen", &ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM)).unwrap();
        let builder = Renderer::builder(device).target(&screen).phase::<Main>();
        let builder = builder.feature(Bits::<1>::default(), |_, _| Ok(())).feature(Bits::<8>::default(), |_, _| Ok(()));
        let mut renderer = renderer(builder.graph(move |graph, frame| {
            let (view, number) = (&frame.views()[0], frame.number() as usize);
            let mut target = graph.target(view);
            let pass = graph.raster("draw").color(&mut target).draws(lists[number / 2].0(view));
            if number.is_multiple_of(2) {
                pass.finish()
            } else {
                pass.run(|pass| pass.draw_list(0))
            }
            Ok(())
        }));
        for (_, bits, culled) in lists.into_iter().flat_map(|case| [case; 2]) {
            renderer.render(&(), &[View::perspective(1.0, 0.1)]).unwrap();
            assert_eq!(
                (read_image::<u8>(device, &screen).unwrap()[0], renderer.stats().graph.culled_passes),
                (bits, culled)
            );
        }
    });
}
