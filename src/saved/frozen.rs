//! The conversion between a live type and the frozen one that a format has for it.

use super::list::List;
use crate::Result;
use crate::base::memory;
use std::borrow::Cow;
use std::sync::Arc;

/// Freezing borrows the arrays and thawing moves them, so neither copies one.
pub trait Frozen<'a, Live>: Sized {
    fn freeze(live: &'a Live) -> Self;

    /// It checks nothing, and fails only for lack of memory.
    fn thaw(self) -> Result<Live>;
}

macro_rules! unchanged {
    ($($number:ty),*) => {$(
        impl Frozen<'_, $number> for $number {
            fn freeze(live: &Self) -> Self {
                *live
            }

            fn thaw(self) -> Result<Self> {
                Ok(self)
            }
        }
    )*};
}

unchanged!(bool, u16, u32, u64, usize, f32, f64);

impl<'a, T: Copy> Frozen<'a, Vec<T>> for Cow<'a, [T]> {
    fn freeze(live: &'a Vec<T>) -> Self {
        Self::Borrowed(live)
    }

    fn thaw(self) -> Result<Vec<T>> {
        match self {
            Self::Owned(values) => Ok(values),
            Self::Borrowed(values) => memory::copied("the saved state", values),
        }
    }
}

impl<'a, Live, T: Frozen<'a, Live>> Frozen<'a, Vec<Live>> for List<'a, T> {
    fn freeze(live: &'a Vec<Live>) -> Self {
        Self::Lazy(live.len(), Box::new(move |index| T::freeze(&live[index])))
    }

    fn thaw(self) -> Result<Vec<Live>> {
        let items = self.into_vec()?;
        let mut live = memory::with_capacity("the saved state", items.len())?;
        for item in items {
            live.push(item.thaw()?);
        }
        Ok(live)
    }
}

impl<'a, Live, T: Frozen<'a, Live>> Frozen<'a, Option<Live>> for Option<T> {
    fn freeze(live: &'a Option<Live>) -> Self {
        live.as_ref().map(T::freeze)
    }

    fn thaw(self) -> Result<Option<Live>> {
        self.map(T::thaw).transpose()
    }
}

impl<'a, Live, T: Frozen<'a, Live>> Frozen<'a, Arc<Live>> for T {
    fn freeze(live: &'a Arc<Live>) -> Self {
        <T as Frozen<Live>>::freeze(live)
    }

    fn thaw(self) -> Result<Arc<Live>> {
        <T as Frozen<Live>>::thaw(self).map(Arc::new)
    }
}

/// Converts two structs field by field. After a `;` come the live fields that the format lacks, with their values.
macro_rules! fields {
    ($live:ty => $frozen:ty { $($field:ident),* $(; $($lacking:ident: $value:expr),*)? }) => {
        impl<'a> Frozen<'a, $live> for $frozen {
            fn freeze(live: &'a $live) -> Self {
                Self { $($field: Frozen::freeze(&live.$field)),* }
            }

            fn thaw(self) -> crate::Result<$live> {
                type Live = $live;
                Ok(Live { $($field: self.$field.thaw()?,)* $($($lacking: $value),*)? })
            }
        }
    };
}

/// Converts two enums variant by variant.
macro_rules! variants {
    ($live:ty => $frozen:ty { $($variant:ident $(($item:ident))? $({ $($field:ident),* })?),* }) => {
        impl<'a> Frozen<'a, $live> for $frozen {
            fn freeze(live: &'a $live) -> Self {
                type Live = $live;
                match live {$(
                    Live::$variant $(($item))? $({ $($field),* })? =>
                        Self::$variant $((Frozen::freeze($item)))? $({ $($field: Frozen::freeze($field)),* })?,
                )*}
            }

            fn thaw(self) -> crate::Result<$live> {
                type Live = $live;
                Ok(match self {$(
                    Self::$variant $(($item))? $({ $($field),* })? =>
                        Live::$variant $(($item.thaw()?))? $({ $($field: $field.thaw()?),* })?,
                )*})
            }
        }
    };
}

pub(super) use {fields, variants};
