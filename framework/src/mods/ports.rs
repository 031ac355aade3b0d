//! Lists of ports, and the borrowed handles that stand for them in a frame.

use std::slice::IterMut;

use super::port::{PortInfo, PortKind, Reads, Value, Writes};

const MOST_PORTS: usize = 8;

/// The ports of a pass or a slot: none, one [`Reads`] or [`Writes`], or a tuple of up to eight.
pub trait Ports: Describe + 'static {
    /// The same shape, with `&H` for each port that is read and `&mut H` for each that is written.
    type Handles<'a>: Handles;

    #[doc(hidden)]
    fn lend<'a>(values: &mut IterMut<'a, Value>) -> Option<Self::Handles<'a>>;
}

/// Borrowed handles, in the shape of some [`Ports`].
pub trait Handles: Exchange {}

impl<T: Exchange> Handles for T {}

/// Not exported, which seals [`Ports`].
pub trait Describe {
    fn describe(&self, ports: &mut Vec<PortInfo>);
}

/// Not exported, which seals [`Handles`].
pub trait Exchange {
    fn give(&self, arguments: &mut Arguments);
    fn take_back(self, values: &mut IterMut<'_, Value>);
}

/// The handles of one call, on the stack.
#[derive(Clone, Copy, Debug)]
pub struct Arguments {
    values: [Value; MOST_PORTS],
    count: usize,
}

impl Arguments {
    pub(super) const EMPTY: Self = Self { values: [Value::Unset; MOST_PORTS], count: 0 };

    pub(super) fn of(handles: &impl Handles) -> Self {
        let mut arguments = Self::EMPTY;
        handles.give(&mut arguments);
        arguments
    }

    pub(super) fn push(&mut self, value: Value) {
        if let Some(place) = self.values.get_mut(self.count) {
            *place = value;
            self.count += 1;
        }
    }

    pub(super) fn values(&mut self) -> &mut [Value] {
        &mut self.values[..self.count]
    }
}

/// Not exported: one port, so that tuples do not nest.
pub trait OnePort: Ports {}

macro_rules! single {
    ($port:ident, $($mutable:tt)?) => {
        impl<H: PortKind> OnePort for $port<H> {}

        impl<H: PortKind> Describe for $port<H> {
            fn describe(&self, ports: &mut Vec<PortInfo>) {
                ports.push(self.0);
            }
        }

        impl<H: PortKind> Ports for $port<H> {
            type Handles<'a> = &'a $($mutable)? H;

            fn lend<'a>(values: &mut IterMut<'a, Value>) -> Option<Self::Handles<'a>> {
                let handle = H::within(values.next()?)?;
                Some(handle)
            }
        }
    };
}

single!(Reads,);
single!(Writes, mut);

impl<H: PortKind> Exchange for &H {
    fn give(&self, arguments: &mut Arguments) {
        arguments.push(self.erase());
    }

    fn take_back(self, values: &mut IterMut<'_, Value>) {
        values.next();
    }
}

impl<H: PortKind> Exchange for &mut H {
    fn give(&self, arguments: &mut Arguments) {
        arguments.push(self.erase());
    }

    fn take_back(self, values: &mut IterMut<'_, Value>) {
        if let Some(handle) = values.next().and_then(H::within) {
            *self = *handle;
        }
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        #[allow(unused_variables, reason = "the empty tuple")]
        impl<$($item: OnePort),*> Describe for ($($item,)*) {
            fn describe(&self, ports: &mut Vec<PortInfo>) {
                $(self.$index.describe(ports);)*
            }
        }

        #[allow(unused_variables, reason = "the empty tuple")]
        impl<$($item: OnePort),*> Ports for ($($item,)*) {
            type Handles<'a> = ($($item::Handles<'a>,)*);

            fn lend<'a>(values: &mut IterMut<'a, Value>) -> Option<Self::Handles<'a>> {
                Some(($($item::lend(values)?,)*))
            }
        }

        #[allow(unused_variables, reason = "the empty tuple")]
        impl<$($item: Exchange),*> Exchange for ($($item,)*) {
            fn give(&self, arguments: &mut Arguments) {
                $(self.$index.give(arguments);)*
            }

            fn take_back(self, values: &mut IterMut<'_, Value>) {
                $(self.$index.take_back(values);)*
            }
        }
    };
}

tuple!();
tuple!(A 0 B 1);
tuple!(A 0 B 1 C 2);
tuple!(A 0 B 1 C 2 D 3);
tuple!(A 0 B 1 C 2 D 3 E 4);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
tuple!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
