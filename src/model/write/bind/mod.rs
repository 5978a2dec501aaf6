//! Turns a model's fields into a statement's arguments.
//!
//! The derived `bind_fields` passes each field to a [`Binder`], in column order. It is the only
//! generated code that visits every field with its type, so other jobs that need such a visit use a
//! `Binder` too. [`Mode`] lists the jobs.

mod plain;
mod strict_reads;

use std::any::type_name;
use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};

use mpcol_core::stored::Value;
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Arguments, Encode, Type, TypeInfo};

use self::plain::Measured;
pub use self::plain::{CanBind, Optional};
pub(crate) use self::strict_reads::StoredCopy;
use self::strict_reads::StrictReads;
use super::arrays::ColumnArrays;
use super::column_set::ColumnSet;
use super::convert::{FieldPath, WritesBack, written_back};
use super::key;
use crate::model::generated::storage::{FieldStorage, Plain};
use crate::{ColumnInfo, Driver, Encoded, Error, Field, Writable};

/// The maximum number of bytes that an argument's type, length and placeholder add to a statement.
const ARGUMENT_OVERHEAD: usize = 12;

/// A field's encoded value, kept for comparison.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Snapshot {
    /// The value that mpcol encoded.
    Stored(Value),
    /// The bytes that sqlx encoded, or `None` for NULL.
    Encoded(Option<Vec<u8>>),
}

impl Snapshot {
    pub(super) fn is_null(&self) -> bool {
        matches!(self, Self::Stored(Value::Null) | Self::Encoded(None))
    }

    /// Runs a field's `Encode` impl, and keeps the bytes.
    fn encoded_by_sqlx<DB: Driver>(
        encode: &dyn Fn(&mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError>,
    ) -> Result<Self, BoxDynError> {
        let mut outcome = Ok(IsNull::Yes);
        let bytes = DB::encoded_bytes(|buffer| outcome = encode(buffer));
        outcome.map(|is_null| Self::Encoded((!is_null.is_null()).then_some(bytes)))
    }
}

/// The size of a statement's arguments.
#[derive(Clone, Copy, Default)]
pub(crate) struct ArgumentSize {
    /// An estimate of the number of bytes, which is never too low.
    pub total: usize,
    /// The names of the struct and the field that have the largest value, and that value's size.
    pub largest: Option<(&'static str, &'static str, usize)>,
}

/// What to bind for a column under [`ColumnSet::Chosen`].
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum BindChoice {
    Omit,
    /// The field's own value.
    Field,
    /// This stored value, instead of the field's.
    Value(Value),
}

/// What a [`Binder`] does with each field.
enum Mode {
    /// Adds the field to the statement's arguments.
    Arguments,
    /// Appends the field to its column's array. [`Binder::bind_arrays`] later turns each array into
    /// one argument.
    ColumnArrays(ColumnArrays),
    /// Keeps the field's encoded value, or the error from encoding it. Nothing is bound.
    Snapshots(Vec<Result<Snapshot, Error>>),
    /// Ignores the field's value, and decodes its column's stored value. Nothing is bound.
    StrictReads(StrictReads),
}

/// Receives a model's fields one by one, and binds those that the statement needs.
pub struct Binder<DB: Driver> {
    mode: Mode,
    pub(crate) arguments: DB::Arguments,
    pub(crate) size: ArgumentSize,
    /// A hash of the arguments' types. See [`with_type_hash`](Self::with_type_hash).
    types: DefaultHasher,
    column_set: ColumnSet,
    /// What to bind for each remaining column under [`ColumnSet::Chosen`].
    chosen: std::vec::IntoIter<BindChoice>,
    /// The first error in the row. It is kept here so that generated code needs no `?` per field.
    error: Option<Error>,
}

impl<DB: Driver> Binder<DB> {
    pub(crate) fn new() -> Self {
        Self::with_mode(Mode::Arguments, ColumnSet::Insert)
    }

    /// Returns a binder that collects its rows in one array for each of this many columns.
    pub(super) fn for_arrays(columns: usize) -> Self {
        Self::with_mode(Mode::ColumnArrays(ColumnArrays::new(columns)), ColumnSet::Insert)
    }

    fn with_mode(mode: Mode, column_set: ColumnSet) -> Self {
        Self {
            mode,
            arguments: DB::Arguments::default(),
            size: ArgumentSize::default(),
            types: DefaultHasher::new(),
            column_set,
            chosen: Default::default(),
            error: None,
        }
    }

    /// Binds the row once for each set of columns. For example, an `UPDATE` binds the columns of
    /// its `SET` clause, and then the key.
    pub(crate) fn of<'q>(
        row: &'q impl Writable<'q, DB>,
        column_sets: &[ColumnSet],
    ) -> sqlx::Result<Self> {
        let mut binder = Self::new();
        column_sets.iter().try_for_each(|&column_set| binder.add_row(row, column_set))?;
        Ok(binder)
    }

    /// Binds what `chosen` says for each column, and then the key.
    pub(crate) fn of_chosen<'q>(
        row: &'q impl Writable<'q, DB>,
        chosen: Vec<BindChoice>,
    ) -> sqlx::Result<Self> {
        let mut binder = Self { chosen: chosen.into_iter(), ..Self::new() };
        [ColumnSet::Chosen, ColumnSet::Key]
            .into_iter()
            .try_for_each(|column_set| binder.add_row(row, column_set))?;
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

    /// Binds a key without a row.
    pub(crate) fn of_key(bind: impl FnOnce(&mut Self)) -> sqlx::Result<Self> {
        let mut binder = Self::with_mode(Mode::Arguments, ColumnSet::Key);
        bind(&mut binder);
        binder.error.take().map_or(Ok(binder), |error| Err(error.into()))
    }

    /// Returns a snapshot of each column in the set, or the error that writing the column causes.
    pub(crate) fn snapshots<'q>(
        row: &'q impl Writable<'q, DB>,
        column_set: ColumnSet,
    ) -> Vec<Result<Snapshot, Error>> {
        let mut binder = Self::with_mode(Mode::Snapshots(Vec::new()), column_set);
        row.bind_fields(&mut binder);
        match binder.mode {
            Mode::Snapshots(snapshots) => snapshots,
            _ => unreachable!("`bind_fields` does not change the mode"),
        }
    }

    /// Decodes each stored value without `on_error`, and returns each error with the position of
    /// its column. `row` is needed only because its `bind_fields` supplies each column's `Field`.
    pub(crate) fn strict_reads<'q>(
        row: &'q impl Writable<'q, DB>,
        stored: Vec<Option<Result<StoredCopy, Error>>>,
    ) -> Vec<(usize, Error)> {
        let mut binder =
            Self::with_mode(Mode::StrictReads(StrictReads::new(stored)), ColumnSet::Every);
        row.bind_fields(&mut binder);
        match binder.mode {
            Mode::StrictReads(reads) => reads.into_errors(),
            _ => unreachable!("`bind_fields` does not change the mode"),
        }
    }

    /// Adds the row's columns that are in the set. An error lists every violation in the row, not
    /// only the first.
    pub(crate) fn add_row<'q>(
        &mut self,
        row: &'q impl Writable<'q, DB>,
        column_set: ColumnSet,
    ) -> Result<(), Error> {
        self.column_set = column_set;
        row.bind_fields(self);
        self.error.take().map_or(Ok(()), |first| Err(row.validate().err().unwrap_or(first)))
    }

    /// Appends a hash of the arguments' types to the statement, as an SQL comment.
    ///
    /// sqlx caches PostgreSQL's statements by their text alone. Without the hash, it would send
    /// these arguments with the types that the statement had when it was first prepared.
    pub(crate) fn with_type_hash(&self, statement: &str) -> String {
        if !DB::CACHES_PARAMETER_TYPES {
            return statement.into();
        }
        format!("{statement} /* {:x} */", self.types.finish())
    }

    /// Returns the arrays, if this binder collects its rows in arrays.
    pub(super) fn arrays(&self) -> Option<&ColumnArrays> {
        match &self.mode {
            Mode::ColumnArrays(arrays) => Some(arrays),
            Mode::Arguments | Mode::Snapshots(_) | Mode::StrictReads(_) => None,
        }
    }

    /// Turns each array into an argument, and returns the `SELECT` that expands the arrays into
    /// rows. Returns `None` if this binder has no arrays.
    pub(super) fn bind_arrays(&mut self) -> sqlx::Result<Option<String>> {
        match std::mem::replace(&mut self.mode, Mode::Arguments) {
            Mode::ColumnArrays(arrays) => {
                let select = arrays.bind::<DB>(&mut self.arguments, &mut self.types);
                select.map(Some).map_err(sqlx::Error::Encode)
            }
            other => {
                self.mode = other;
                Ok(None)
            }
        }
    }

    /// Adds a field with a codec.
    pub fn add_with_codec<T, R: FieldStorage<T>>(&mut self, field: &Field<T, R>, value: &T) {
        self.add_field(field, value, |_| {});
    }

    /// Adds a plain field. `wrapper` is the value as sqlx accepts it: a reference, or a `Json`.
    pub fn add_plain<'q, T, W: Encode<'q, DB> + Type<DB>>(
        &mut self,
        field: &Field<T, Plain<T>>,
        value: &T,
        wrapper: W,
    ) {
        let column = &field.info;
        self.add_field(field, value, |binder| match &mut binder.mode {
            Mode::Arguments => {
                if DB::CACHES_PARAMETER_TYPES {
                    // sqlx names a type `?` if it knows only the type's OID.
                    match wrapper.produces().unwrap_or_else(W::type_info).name() {
                        "?" => type_name::<W>().hash(&mut binder.types),
                        name => name.hash(&mut binder.types),
                    }
                }
                let size = Cell::new(0);
                let added = binder.arguments.add(Measured { value: wrapper, size: &size });
                binder.record_argument(column, added, size.get());
            }
            Mode::ColumnArrays(arrays) => {
                let type_info = wrapper.produces().unwrap_or_else(W::type_info);
                let pushed = arrays.push::<DB>(&type_info, |buffer| wrapper.encode_by_ref(buffer));
                binder.record_array_item(column, pushed);
            }
            Mode::Snapshots(snapshots) => {
                let snapshot =
                    Snapshot::encoded_by_sqlx::<DB>(&|buffer| wrapper.encode_by_ref(buffer));
                snapshots.push(snapshot.map_err(|error| encode_error(column, error)));
            }
            Mode::StrictReads(_) => {}
        });
    }

    /// Converts a `try_from` field back to its `try_from` type, and passes the result to `bind`.
    /// If the conversion fails, each of the field's `columns` fails with that error.
    pub fn add_converted<T: WritesBack<S>, S>(
        &mut self,
        is_equal: fn(&T) -> bool,
        value: &T,
        field_path: FieldPath,
        columns: &[ColumnInfo],
        bind: impl FnOnce(&S, &mut Self),
    ) {
        match written_back(value.write_back(), is_equal(value), field_path) {
            Ok(converted) => bind(&converted, self),
            Err(error) => {
                for column in columns {
                    if self.begin_column(column) {
                        self.fail(error.clone());
                    }
                }
            }
        }
    }

    /// Validates and adds a field. If mpcol does not encode the field's type, `add_with_sqlx` is
    /// called to add the value.
    fn add_field<T, R: FieldStorage<T>>(
        &mut self,
        field: &Field<T, R>,
        value: &T,
        add_with_sqlx: impl FnOnce(&mut Self),
    ) {
        if !self.begin_column(&field.info) {
            return;
        }
        match &mut self.mode {
            Mode::StrictReads(reads) => return reads.read_next(field),
            Mode::Arguments | Mode::ColumnArrays(_) | Mode::Snapshots(_) => {}
        }
        let spec = &field.info.spec;
        let stored = match spec.native_in(DB::TARGET) {
            Some(_) => field.storage.store_with(&spec.for_target(DB::TARGET), value).map(Some),
            None => field.storage.store(spec, value),
        };
        match stored {
            Ok(Some(stored)) => self.add_stored(&field.info, stored),
            Ok(None) => add_with_sqlx(self),
            Err(error) => self.fail(error),
        }
    }

    /// Moves to the next column, and returns whether the caller should add the field's value. If
    /// another value was chosen for the column, this binds that value and returns `false`.
    #[inline]
    fn begin_column(&mut self, column: &ColumnInfo) -> bool {
        match self.column_set {
            ColumnSet::Chosen => match self.chosen.next() {
                Some(BindChoice::Value(value)) => {
                    self.add_stored(column, value);
                    false
                }
                choice => choice == Some(BindChoice::Field),
            },
            column_set => column_set.contains(column),
        }
    }

    /// Adds a value that mpcol encoded. A key column may need several parameters.
    fn add_stored(&mut self, column: &ColumnInfo, stored: Value) {
        match (&mut self.mode, self.column_set) {
            (Mode::Arguments | Mode::ColumnArrays(_), ColumnSet::Key) => {
                for parameter in key::parameters(column, stored, DB::TARGET) {
                    self.add(column, parameter);
                }
            }
            (Mode::Arguments | Mode::ColumnArrays(_), _) => {
                self.add(column, Encoded::new(stored, &column.spec, DB::TARGET));
            }
            (Mode::Snapshots(snapshots), _) => snapshots.push(Ok(Snapshot::Stored(stored))),
            (Mode::StrictReads(_), _) => {}
        }
    }

    /// Adds one parameter. `column` is used only to name the field in errors.
    pub(crate) fn add(&mut self, column: &ColumnInfo, encoded: Encoded) {
        match &mut self.mode {
            Mode::Arguments => {
                if DB::CACHES_PARAMETER_TYPES {
                    encoded.param_type().hash(&mut self.types);
                }
                let size = encoded.size();
                let added = self.arguments.add(encoded);
                self.record_argument(column, added, size);
            }
            Mode::ColumnArrays(arrays) => {
                let pushed = arrays.push::<DB>(&DB::type_of(encoded.param_type()), |buffer| {
                    Encode::<DB>::encode(encoded, buffer)
                });
                self.record_array_item(column, pushed);
            }
            Mode::Snapshots(_) | Mode::StrictReads(_) => {}
        }
    }

    /// Records the size of a value that was appended to an array, or the error from encoding it.
    fn record_array_item(&mut self, column: &ColumnInfo, pushed: Result<usize, BoxDynError>) {
        let size = pushed.as_ref().copied().unwrap_or_default();
        self.record_argument(column, pushed.map(drop), size);
    }

    /// Records the size of an argument, and any error from encoding it.
    fn record_argument(
        &mut self,
        column: &ColumnInfo,
        result: Result<(), BoxDynError>,
        size: usize,
    ) {
        self.size.total += size + ARGUMENT_OVERHEAD;
        if self.size.largest.is_none_or(|(_, _, largest)| size > largest) {
            self.size.largest =
                Some((column.spec.owner, column.spec.field.unwrap_or(column.name), size));
        }
        if let Err(error) = result {
            self.fail(encode_error(column, error));
        }
    }

    /// Records that the current column cannot be written.
    fn fail(&mut self, error: Error) {
        match &mut self.mode {
            Mode::Arguments | Mode::ColumnArrays(_) => {
                self.error = self.error.take().or(Some(error))
            }
            Mode::Snapshots(snapshots) => snapshots.push(Err(error)),
            Mode::StrictReads(reads) => reads.skip_next(),
        }
    }
}

/// Converts the error of an `Encode` impl to an [`Error`] that names the column's field.
fn encode_error(column: &ColumnInfo, error: BoxDynError) -> Error {
    column.spec.locate(error.downcast().map_or_else(Error::custom, |own| *own))
}
