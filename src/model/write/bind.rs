//! Turns a model's fields into a statement's arguments.

use std::any::type_name;
use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};

use mpcol_core::stored::Value;
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Arguments, Encode, Type, TypeInfo};

use super::arrays::Arrays;
use super::convert::{FieldPath, WritesBack, written_back};
use super::key;
use crate::model::generated::storage::{FieldStorage, Plain};
use crate::rows::forgiven::StoredCopy;
use crate::{ColumnInfo, Driver, Encoded, Error, Field, Writable};

/// At most what an argument's type, length and placeholder add to its size in a statement.
const ARGUMENT_OVERHEAD: usize = 12;

/// Which columns a part of a statement takes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ColumnSet {
    Insert,
    Set,
    Key,
    /// Those that the binder was told to.
    Chosen,
    /// All of them.
    Every,
}

impl ColumnSet {
    pub(crate) fn takes(self, column: &ColumnInfo) -> bool {
        match self {
            Self::Insert => !column.generated,
            Self::Set => !column.generated && !column.primary_key,
            Self::Key => column.primary_key,
            Self::Chosen | Self::Every => true,
        }
    }
}

/// A field as it would be sent, to compare.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Snapshot {
    Stored(Value),
    /// What sqlx makes of it, unless that is NULL.
    Encoded(Option<Vec<u8>>),
}

impl Snapshot {
    pub(super) fn is_null(&self) -> bool {
        matches!(self, Self::Stored(Value::Null) | Self::Encoded(None))
    }
}

/// How large a statement's arguments are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    /// An estimate of the number of bytes, which is never too low.
    pub total: usize,
    /// The struct and the field that have the largest value, and that value's size.
    pub largest: Option<(&'static str, &'static str, usize)>,
}

/// What to bind for a column under [`ColumnSet::Chosen`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Omit,
    /// The field's own value.
    Field,
    /// This stored value, in place of the field's.
    Value(Value),
}

/// Takes a model's fields in turn, and keeps those that the statement needs.
pub struct Binder<DB: Driver> {
    pub(crate) arguments: DB::Arguments,
    pub(crate) size: Size,
    /// A hash of the arguments' types, where the driver keeps them with a statement.
    types: DefaultHasher,
    column_set: ColumnSet,
    /// What to bind for each of the columns that are still to come under [`ColumnSet::Chosen`].
    chosen: std::vec::IntoIter<Choice>,
    /// If this is set, the fields go here and not into the arguments.
    snapshots: Option<Vec<Result<Snapshot, Error>>>,
    /// What the columns hold, for [`strict_reads`](Self::strict_reads) to read in place of binding.
    stored: Vec<Option<Result<StoredCopy, Error>>>,
    /// If this is set, the fields go here and not into the arguments.
    pub(super) arrays: Option<Arrays>,
    /// The first refusal in the row. Kept here, it spares generated code a `?` for each field.
    error: Option<Error>,
}

impl<DB: Driver> Binder<DB> {
    pub(crate) fn new() -> Self {
        Self {
            arguments: DB::Arguments::default(),
            size: Size::default(),
            types: DefaultHasher::new(),
            column_set: ColumnSet::Insert,
            chosen: Default::default(),
            snapshots: None,
            stored: Vec::new(),
            arrays: None,
            error: None,
        }
    }

    pub(crate) fn of<'q>(
        row: &'q impl Writable<'q, DB>,
        passes: &[ColumnSet],
    ) -> sqlx::Result<Self> {
        let mut binder = Self::new();
        passes.iter().try_for_each(|&column_set| binder.row(row, column_set))?;
        Ok(binder)
    }

    /// Binds the columns that are chosen, and then the key.
    pub(crate) fn of_chosen<'q>(
        row: &'q impl Writable<'q, DB>,
        chosen: Vec<Choice>,
    ) -> sqlx::Result<Self> {
        let mut binder = Self { chosen: chosen.into_iter(), ..Self::new() };
        [ColumnSet::Chosen, ColumnSet::Key]
            .into_iter()
            .try_for_each(|column_set| binder.row(row, column_set))?;
        Ok(binder)
    }

    /// Copies the arguments, for a statement that may have to be checked or sent again.
    pub(crate) fn copy(&self) -> Self {
        Self {
            arguments: DB::copy_arguments(&self.arguments),
            size: self.size,
            types: self.types.clone(),
            ..Self::new()
        }
    }

    /// Binds a key by itself.
    pub(crate) fn of_key(bind: impl FnOnce(&mut Self)) -> sqlx::Result<Self> {
        let mut binder = Self { column_set: ColumnSet::Key, ..Self::new() };
        bind(&mut binder);
        binder.error.take().map_or(Ok(binder), |error| Err(error.into()))
    }

    /// The image of each column that the pass takes, or why it would be refused.
    pub(crate) fn snapshots<'q>(
        row: &'q impl Writable<'q, DB>,
        column_set: ColumnSet,
    ) -> Vec<Result<Snapshot, Error>> {
        let mut binder = Self { column_set, snapshots: Some(Vec::new()), ..Self::new() };
        row.bind_fields(&mut binder);
        binder.snapshots.unwrap_or_default()
    }

    /// Reads each stored value without `on_error`, and returns the errors with their columns' positions.
    /// Only a model's `bind_fields` has the handles that can read, so this goes through it.
    pub(crate) fn strict_reads<'q>(
        row: &'q impl Writable<'q, DB>,
        stored: Vec<Option<Result<StoredCopy, Error>>>,
    ) -> Vec<(usize, Error)> {
        let mut binder = Self {
            column_set: ColumnSet::Every,
            snapshots: Some(Vec::new()),
            stored,
            ..Self::new()
        };
        row.bind_fields(&mut binder);
        let outcomes = binder.stored.into_iter().enumerate();
        outcomes.filter_map(|(index, outcome)| Some((index, outcome?.err()?))).collect()
    }

    /// A refusal holds every violation in the row, and not only the one that was met first.
    pub(crate) fn row<'q>(
        &mut self,
        row: &'q impl Writable<'q, DB>,
        column_set: ColumnSet,
    ) -> Result<(), Error> {
        self.column_set = column_set;
        row.bind_fields(self);
        self.error.take().map_or(Ok(()), |first| Err(row.validate().err().unwrap_or(first)))
    }

    /// The statement, made unlike any whose arguments have other types. sqlx caches PostgreSQL's
    /// statements by their text alone, and would send these arguments as the types of the first.
    pub(crate) fn with_type_hash(&self, statement: &str) -> String {
        if !DB::KEEPS_TYPES {
            return statement.into();
        }
        format!("{statement} /* {:x} */", self.types.finish())
    }

    /// Adds a field with a codec.
    pub fn coded<T, R: FieldStorage<T>>(&mut self, field: &Field<T, R>, value: &T) {
        self.stored_or(field, value, |_| {});
    }

    /// Adds a field with no codec, as sqlx takes it: by reference, or in its `Json`.
    pub fn wrapped<'q, T, W: Encode<'q, DB> + Type<DB>>(
        &mut self,
        field: &Field<T, Plain<T>>,
        value: &T,
        wrapper: W,
    ) {
        self.stored_or(field, value, |binder| {
            if binder.snapshots.is_some() {
                return binder.image(&field.info, &|buffer| wrapper.encode_by_ref(buffer));
            }
            if let Some(arrays) = &mut binder.arrays {
                let type_info = wrapper.produces().unwrap_or_else(W::type_info);
                let pushed = arrays.push::<DB>(&type_info, |buffer| wrapper.encode_by_ref(buffer));
                return binder.pushed(&field.info, pushed);
            }
            if DB::KEEPS_TYPES {
                // A type that is known by its number alone has no name.
                match wrapper.produces().unwrap_or_else(W::type_info).name() {
                    "?" => type_name::<W>().hash(&mut binder.types),
                    name => name.hash(&mut binder.types),
                }
            }
            let size = Cell::new(0);
            let added = binder.arguments.add(Measured { value: wrapper, size: &size });
            binder.added(&field.info, added, size.get());
        });
    }

    /// Converts a `try_from` field back to its column's type, for `bind` to add.
    pub fn converted<T: WritesBack<S>, S>(
        &mut self,
        is_equal: fn(&T) -> bool,
        value: &T,
        place: FieldPath,
        columns: &[ColumnInfo],
        bind: impl FnOnce(&S, &mut Self),
    ) {
        match written_back(value.write_back(), is_equal(value), place) {
            Ok(converted) => bind(&converted, self),
            Err(error) => {
                for column in columns {
                    if self.takes(column) {
                        self.fail(error.clone());
                    }
                }
            }
        }
    }

    fn stored_or<T, R: FieldStorage<T>>(
        &mut self,
        field: &Field<T, R>,
        value: &T,
        by_sqlx: impl FnOnce(&mut Self),
    ) {
        if !self.takes(&field.info) {
            return;
        }
        let spec = &field.info.spec;
        if let Some(snapshots) = &self.snapshots
            && let Some(Some(outcome)) = self.stored.get_mut(snapshots.len())
            && let Ok(stored) = outcome
            && let Err(error) = field.storage.load_with(&spec.without_on_error(), stored.as_raw())
        {
            *outcome = Err(error);
        }
        let stored = match spec.native_in(DB::TARGET) {
            Some(_) => field.storage.store_with(&spec.for_target(DB::TARGET), value).map(Some),
            None => field.storage.store(spec, value),
        };
        match stored {
            Ok(Some(stored)) => self.stored(&field.info, stored),
            Ok(None) => by_sqlx(self),
            Err(error) => self.fail(error),
        }
    }

    /// Returns whether the field is to be bound. A value that was chosen in its place is bound here.
    #[inline]
    fn takes(&mut self, column: &ColumnInfo) -> bool {
        match self.column_set {
            ColumnSet::Chosen => match self.chosen.next() {
                Some(Choice::Value(value)) => {
                    self.stored(column, value);
                    false
                }
                choice => choice == Some(Choice::Field),
            },
            column_set => column_set.takes(column),
        }
    }

    fn image(
        &mut self,
        column: &ColumnInfo,
        encode: &dyn Fn(&mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError>,
    ) {
        let mut outcome = Ok(IsNull::Yes);
        let bytes = DB::encoded_bytes(|buffer| outcome = encode(buffer));
        match (outcome, &mut self.snapshots) {
            (Ok(is_null), Some(snapshots)) => {
                snapshots.push(Ok(Snapshot::Encoded((!is_null.is_null()).then_some(bytes))))
            }
            (outcome, _) => self.added(column, outcome.map(drop), 0),
        }
    }

    fn stored(&mut self, column: &ColumnInfo, stored: Value) {
        if let Some(snapshots) = &mut self.snapshots {
            return snapshots.push(Ok(Snapshot::Stored(stored)));
        }
        match self.column_set {
            ColumnSet::Key => {
                key::parameters(column, stored, DB::TARGET)
                    .into_iter()
                    .for_each(|each| self.add(column, each));
            }
            _ => self.add(column, Encoded::new(stored, &column.spec, DB::TARGET)),
        }
    }

    pub(crate) fn add(&mut self, column: &ColumnInfo, encoded: Encoded) {
        if let Some(arrays) = &mut self.arrays {
            let pushed = arrays.push::<DB>(&DB::type_of(encoded.param_type()), |buffer| {
                Encode::<DB>::encode(encoded, buffer)
            });
            return self.pushed(column, pushed);
        }
        if DB::KEEPS_TYPES {
            encoded.param_type().hash(&mut self.types);
        }
        let size = encoded.size();
        let added = self.arguments.add(encoded);
        self.added(column, added, size);
    }

    fn pushed(&mut self, column: &ColumnInfo, size: Result<usize, BoxDynError>) {
        let known = size.as_ref().copied().unwrap_or_default();
        self.added(column, size.map(drop), known);
    }

    /// Makes arguments of the arrays, if there are any, and gives what selects their rows.
    pub(super) fn bind_arrays(&mut self) -> sqlx::Result<Option<String>> {
        let bound = self
            .arrays
            .take()
            .map(|arrays| arrays.bind::<DB>(&mut self.arguments, &mut self.types));
        bound.transpose().map_err(sqlx::Error::Encode)
    }

    fn added(&mut self, column: &ColumnInfo, result: Result<(), BoxDynError>, size: usize) {
        self.size.total += size + ARGUMENT_OVERHEAD;
        if self.size.largest.is_none_or(|(_, _, largest)| size > largest) {
            self.size.largest =
                Some((column.spec.owner, column.spec.field.unwrap_or(column.name), size));
        }
        if let Err(error) = result {
            self.fail(column.spec.locate(error.downcast().map_or_else(Error::custom, |own| *own)));
        }
    }

    fn fail(&mut self, error: Error) {
        match &mut self.snapshots {
            Some(snapshots) => snapshots.push(Err(error)),
            None => self.error = self.error.take().or(Some(error)),
        }
    }
}

/// A database on which sqlx can bind a plain field of type `T`.
///
/// With `T` as `Self`, the compiler would infer the one database that can, and blame the caller's.
#[diagnostic::on_unimplemented(
    message = "the model's field of type `{T}` has no codec, and sqlx cannot bind it on `{Self}`",
    label = "put `#[column(codec = \"delimited\")]`, `\"bytes\"` or `\"json\"` on that field"
)]
pub trait CanBind<'q, T>: Driver {
    /// Adds the field.
    fn plain(binder: &mut Binder<Self>, field: &Field<T, Plain<T>>, value: &T);
}

#[diagnostic::do_not_recommend]
impl<'q, DB: Driver, T: Encode<'q, DB> + Type<DB>> CanBind<'q, T> for DB {
    fn plain(binder: &mut Binder<DB>, field: &Field<T, Plain<T>>, value: &T) {
        binder.wrapped(field, value, value);
    }
}

/// Binds a value as it is, and notes its size, which `Encode::size_hint` does not tell.
struct Measured<'a, T> {
    value: T,
    size: &'a Cell<usize>,
}

impl<DB: Driver, T: Type<DB>> Type<DB> for Measured<'_, T> {
    fn type_info() -> DB::TypeInfo {
        T::type_info()
    }
}

impl<'q, DB: Driver, T: Encode<'q, DB> + Type<DB>> Encode<'q, DB> for Measured<'_, T> {
    fn encode_by_ref(&self, buffer: &mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError> {
        let (result, size) = DB::measure(buffer, |buffer| self.value.encode_by_ref(buffer));
        self.size.set(size);
        result
    }

    fn produces(&self) -> Option<DB::TypeInfo> {
        Some(DB::widened(self.value.produces().unwrap_or_else(T::type_info)))
    }
}

/// The `Option` of a `#[sqlx(json(nullable))]` field, however it is spelt.
pub trait Optional {
    /// What it may hold.
    type Inner;
}

impl<T> Optional for Option<T> {
    type Inner = T;
}
