//! The order in which write jobs get their nodes.

use std::marker::PhantomData;
use std::sync::Arc;

use parking_lot::Mutex;
use stagger_framework::*;
use stagger_testkit::{Driver, TestDevice};

use super::scene::{assert_fails, camera, screen};

/// The depth and state of each node of each feature.
type Keys = Vec<Vec<(f32, u32)>>;
/// A feature's number and the indices that one call of its write job got.
type Runs = Vec<(usize, Vec<u32>)>;

struct Logger<P>(usize, Arc<Mutex<Runs>>, PhantomData<fn() -> P>);

impl<P: Phase> Feature for Logger<P> {
    type Packet = Vec<(f32, u32)>;

    fn prepare(&mut self, keys: &Self::Packet, frame: &mut Prepare) -> Result {
        for view in frame.views() {
            if let Some(mut nodes) = frame.phase::<P>(view) {
                (0..).zip(keys).for_each(|(index, (depth, state))| nodes.submit(index, *depth, *state));
            }
        }
        Ok(())
    }

    fn write(&self, _: &Self::Packet, run: &[SubmitNode], _: &mut Draw) -> Result {
        self.1.lock().push((self.0, run.iter().map(SubmitNode::index).collect()));
        Ok(())
    }
}

/// The runs of three frames, which must be alike.
fn runs<P: Phase>(builder: RendererBuilder<Keys>, keys: &Keys) -> Result<Runs> {
    let (log, screen) = (Arc::new(Mutex::new(Vec::new())), screen(builder.device()));
    let builder = (0..keys.len()).fold(builder, |builder, number| {
        builder.feature(Logger::<P>(number, log.clone(), PhantomData), move |keys: &Keys, packet| {
            packet.extend(&keys[number]);
            Ok(())
        })
    });
    let builder = builder.target(&screen).graph(|graph, frame| {
        let mut target = graph.target(&frame.views()[0]);
        graph.raster("draw").color(&mut target).draw_phase::<P>(&frame.views()[0]);
        Ok(())
    });
    let (mut renderer, mut frames) = (builder.build()?, Vec::new());
    for _ in 0..3 {
        renderer.render(keys, &[camera()])?;
        renderer.flush()?;
        frames.push(std::mem::take(&mut *log.lock()));
    }
    frames.dedup();
    assert_eq!(frames.len(), 1);
    Ok(frames.remove(0))
}

fn order<P: Phase>(device: &Device, keys: &Keys) -> Runs {
    runs::<P>(Renderer::builder(device).phase::<P>(), keys).unwrap()
}

struct Ordered<const KIND: usize>;

impl<const KIND: usize> Phase for Ordered<KIND> {
    const ORDER: Order =
        [Order::FrontToBack, Order::BackToFront, Order::ByState, Order::Custom(|node| (!node.state).into())][KIND];
}

type NearFirst = Ordered<0>;
type FarFirst = Ordered<1>;

#[test]
fn two_features_interleave_by_each_kind_of_order() {
    let device = TestDevice::new(Driver::Lavapipe);
    let keys = vec![vec![(4.0, 1), (1.0, 9), (2.0, 5)], vec![(5.0, 7), (3.0, 0)]];
    assert_eq!(order::<NearFirst>(&device, &keys), [(0, vec![1, 2]), (1, vec![1]), (0, vec![0]), (1, vec![0])]);
    assert_eq!(order::<FarFirst>(&device, &keys), [(1, vec![0]), (0, vec![0]), (1, vec![1]), (0, vec![2, 1])]);
    assert_eq!(order::<Ordered<2>>(&device, &keys), [(0, vec![0, 2, 1]), (1, vec![1, 0])]);
    assert_eq!(order::<Ordered<3>>(&device, &keys), [(0, vec![1]), (1, vec![0]), (0, vec![2, 0]), (1, vec![1])]);
    assert_fails(runs::<NearFirst>(Renderer::builder(&device), &keys), ErrorKind::Misuse, &["Ordered", "registered"]);
}

#[test]
fn a_thousand_nodes_with_one_key_keep_their_order_on_any_number_of_threads() {
    let device = TestDevice::new(Driver::Lavapipe);
    // One nearer node at the end, so that the list really has to be sorted.
    let mut keys = vec![vec![(2.0, 0); 250]; 4];
    keys.push(vec![(1.0, 0)]);
    let tied = (0..4).map(|feature| (feature, (0..250).collect()));
    let expected: Runs = [(4, vec![0])].into_iter().chain(tied).collect();
    for threads in [1, 2, 8] {
        let builder = Renderer::builder(&device).phase::<NearFirst>().threads(threads);
        assert_eq!(runs::<NearFirst>(builder, &keys).unwrap(), expected);
    }
}

#[test]
fn depths_that_are_not_finite_leave_the_finite_ones_in_order() {
    let device = TestDevice::new(Driver::Lavapipe);
    let keys = vec![[f32::NAN, 2.0, f32::INFINITY, 0.0, -0.0, f32::NEG_INFINITY, 1.0].map(|depth| (depth, 0)).into()];
    assert_eq!(order::<NearFirst>(&device, &keys), [(0, vec![5, 3, 4, 6, 1, 2, 0])]);
    assert_eq!(order::<FarFirst>(&device, &keys), [(0, vec![0, 2, 1, 6, 3, 4, 5])]);
}
