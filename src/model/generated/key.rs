//! Describes a model's primary key as a type, which is built from the key fields' [`Field`]s.
//!
//! That type is a parameter of [`Keyed`], not an associated type, because a public associated type
//! could not name a private field type.

use std::marker::PhantomData;

use super::storage::{FieldStorage, Plain, WithCodec};
use crate::model::write::bind::{Binder, CanBind};
use crate::model::write::convert::WritesBack;
use crate::{ColumnInfo, Driver, Field};

/// A model with a primary key. `K` describes the key, and the compiler always infers it.
#[diagnostic::on_unimplemented(
    message = "this call needs a primary key to find the row, and `{Self}` has none",
    label = "put `#[column(primary_key)]` on a field of `{Self}`",
    note = "in generic code, add a type parameter `K` and the bound `{Self}: mpcol::bounds::Keyed<K>`"
)]
pub trait Keyed<K> {
    #[doc(hidden)]
    fn __key() -> K;
}

/// A key that is inside the flattened field with this index.
pub struct FlattenedKey<const INDEX: usize, K>(pub K);

/// A key field of type `T`, which has `try_from`.
pub struct ConvertedKey<T, K>(pub PhantomData<T>, pub K);

/// A key field that is `generated`.
pub struct Generated<K>(pub K);

/// A model's key that can be bound on `DB`.
pub trait Key<DB: Driver> {
    /// The key field's type, or a tuple of the types if the key has several fields.
    type Value;
    /// The number of columns.
    #[doc(hidden)]
    const COLUMNS: usize = 1;

    /// Returns the column if the key is a single `Field`, and nothing otherwise.
    #[doc(hidden)]
    fn column(&self) -> &[ColumnInfo] {
        &[]
    }

    /// Binds a value of the key.
    #[doc(hidden)]
    fn bind(&self, value: &Self::Value, binder: &mut Binder<DB>);
}

/// A model's key that is not `generated`.
#[diagnostic::on_unimplemented(
    message = "an upsert cannot use a `generated` key, which is never written",
    label = "use `insert` and `update`, or put `primary_key` on another unique column instead"
)]
pub trait WrittenKey {}

impl<T, R> WrittenKey for Field<T, R> {}
impl<T, K> WrittenKey for ConvertedKey<T, K> {}
impl<const INDEX: usize, K: WrittenKey> WrittenKey for FlattenedKey<INDEX, K> {}

impl<DB: Driver, T, V, C> Key<DB> for Field<T, WithCodec<V, C>>
where
    WithCodec<V, C>: FieldStorage<T>,
{
    type Value = T;

    fn column(&self) -> &[ColumnInfo] {
        std::slice::from_ref(&self.info)
    }

    fn bind(&self, value: &T, binder: &mut Binder<DB>) {
        binder.add_with_codec(self, value);
    }
}

impl<DB: for<'q> CanBind<'q, T>, T> Key<DB> for Field<T, Plain<T>> {
    type Value = T;

    fn column(&self) -> &[ColumnInfo] {
        std::slice::from_ref(&self.info)
    }

    fn bind(&self, value: &T, binder: &mut Binder<DB>) {
        DB::bind_plain(binder, self, value);
    }
}

impl<DB: Driver, T: WritesBack<K::Value>, K: Key<DB>> Key<DB> for ConvertedKey<T, K> {
    type Value = T;

    fn bind(&self, value: &T, binder: &mut Binder<DB>) {
        let column = self.1.column();
        let field_path = column
            .first()
            .map_or(("", ""), |column| (column.spec.owner, column.spec.field.unwrap_or_default()));
        binder.add_converted(
            |_| true,
            value,
            field_path,
            column,
            |value, binder| self.1.bind(value, binder),
        );
    }
}

macro_rules! wrappers {
    ($([$($generics:tt)*] $wrapper:ty),*) => {$(
        impl<$($generics)* DB: Driver, K: Key<DB>> Key<DB> for $wrapper {
            type Value = K::Value;
            const COLUMNS: usize = K::COLUMNS;

            fn bind(&self, value: &K::Value, binder: &mut Binder<DB>) {
                self.0.bind(value, binder);
            }
        }
    )*};
}

wrappers!([] Generated<K>, [const INDEX: usize,] FlattenedKey<INDEX, K>);

macro_rules! tuples {
    ($(($($index:tt $key:ident)*))*) => {$(
        impl<$($key: WrittenKey),*> WrittenKey for ($($key),*) {}

        impl<DB: Driver, $($key: Key<DB>),*> Key<DB> for ($($key),*) {
            type Value = ($($key::Value),*);
            const COLUMNS: usize = [$($index),*].len();

            fn bind(&self, value: &Self::Value, binder: &mut Binder<DB>) {
                $(self.$index.bind(&value.$index, binder);)*
            }
        }
    )*};
}

tuples! {
    (0 A 1 B) (0 A 1 B 2 C) (0 A 1 B 2 C 3 D) (0 A 1 B 2 C 3 D 4 E) (0 A 1 B 2 C 3 D 4 E 5 F)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G) (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H)
}
