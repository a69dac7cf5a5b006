//! Indices that cannot be taken for each other. Each counts from 0, and indexes a vector or a slice.

use std::ops::{Index, IndexMut};

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> $name {
                debug_assert!(u32::try_from(index).is_ok());
                $name(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        indices!(@into $name, Vec<T>);
        indices!(@into $name, [T]);
    )*};
    (@into $name:ident, $list:ty) => {
        impl<T> Index<$name> for $list {
            type Output = T;
            #[inline]
            fn index(&self, at: $name) -> &T {
                &self[at.index()]
            }
        }

        impl<T> IndexMut<$name> for $list {
            #[inline]
            fn index_mut(&mut self, at: $name) -> &mut T {
                &mut self[at.index()]
            }
        }
    };
}

indices! {
    /// A job, in the order of the input.
    JobId;
    /// The jobs that have the same costs on every type. Groups come in the order of their first jobs.
    Group;
    /// A machine type.
    TypeId;
    /// Machines that are alike. Until a branch splits one off, each type is the pool of its own index.
    PoolId;
}

impl TypeId {
    pub fn pool(self) -> PoolId {
        PoolId(self.0)
    }
}
