//! Builds a model's constants, and causes a compile error for options that cannot work.

use std::marker::PhantomData;

use mpcol_core::codec::Shape;
use mpcol_core::codec::verbatim::Verbatim;
use mpcol_core::pipeline::message::Message;
use mpcol_core::pipeline::{ItemCounter, Options, Pipeline, Spec};
use mpcol_core::stored::Kind;

use super::storage::{Plain, WithCodec};
use crate::model::schema::inferred::SqlxType;
use crate::{ColumnInfo, ColumnType, Field, Model, SqlType};

/// Returns `M::COLUMNS`, for code that is not on a hot path. `cargo check` evaluates a constant
/// that the code names directly, which is a sixth of the time that it spends on a model. It does
/// not evaluate a constant behind a call.
pub const fn columns<M: Model>() -> M::Columns {
    M::COLUMNS
}

/// A builder for a [`Field`]. It holds what is known before the field's storage is chosen.
pub struct FieldBuilder(ColumnInfo);

impl FieldBuilder {
    const EMPTY: ColumnInfo = ColumnInfo {
        spec: Spec::new(Shape::named(Verbatim::NAME), Kind::Text),
        table: "",
        name: "",
        column_type: None,
        sql_type: None,
        sqlx_type: None,
        fixed_len: None,
        nullable: false,
        is_generic_unknown: false,
        is_stored_by_mpcol: true,
        is_sqlx_json: false,
        primary_key: false,
        generated: false,
    };

    /// Declares that `field` of the struct `owner` is the column `name` of `table`.
    pub const fn new(
        owner: &'static str,
        field: &'static str,
        table: &'static str,
        name: &'static str,
    ) -> Self {
        let mut info = Self::EMPTY;
        info.spec.owner = owner;
        info.spec.field = Some(field);
        info.table = table;
        info.name = name;
        Self(info)
    }

    /// Applies `#[column(primary_key)]`.
    #[must_use]
    pub const fn primary_key(self) -> Self {
        Self(ColumnInfo { primary_key: true, ..self.0 })
    }

    /// Applies `#[column(generated)]`.
    #[must_use]
    pub const fn generated(self) -> Self {
        Self(ColumnInfo { generated: true, ..self.0 })
    }

    /// Records that the field's type uses a generic parameter.
    #[must_use]
    pub const fn generic(self) -> Self {
        Self(ColumnInfo { is_generic_unknown: true, ..self.0 })
    }

    /// Applies `#[column(sql_type = "…")]`.
    #[must_use]
    pub const fn sql_type(self, sql_type: &'static str) -> Self {
        Self(ColumnInfo { sql_type: Some(sql_type), ..self.0 })
    }

    /// Records what sqlx knows about the field's type.
    #[must_use]
    pub const fn sqlx_type(self, sqlx_type: &'static SqlxType) -> Self {
        Self(ColumnInfo { sqlx_type: Some(sqlx_type), ..self.0 })
    }

    /// Builds a field with a codec.
    pub const fn with_codec<T, V, C>(
        self,
        pipeline: Pipeline<V>,
        nullable: bool,
    ) -> Field<T, WithCodec<V, C>> {
        let spec = pipeline.spec;
        let info =
            ColumnInfo { spec, column_type: Some(ColumnType::of(&spec)), nullable, ..self.0 };
        Field { info, storage: WithCodec(pipeline, PhantomData), value: PhantomData }
    }

    /// Builds a plain field with no options.
    pub const fn plain<T>(self, storage: Plain<T>) -> Field<T, Plain<T>> {
        let mut info =
            ColumnInfo { column_type: storage.column_type, nullable: storage.nullable, ..self.0 };
        info.is_stored_by_mpcol = storage.spec.is_some();
        info.is_sqlx_json =
            matches!(storage.column_type, Some(ColumnType::Json)) && storage.spec.is_none();
        info.fixed_len = match storage.column_type {
            Some(ColumnType::Uuid) => Some(16),
            _ => storage.fixed_len,
        };
        info.is_generic_unknown &= storage.column_type.is_none();
        if let Some(type_spec) = storage.spec {
            info.spec = Spec { owner: info.spec.owner, field: info.spec.field, ..type_spec };
        }
        Field { info, storage, value: PhantomData }
    }

    /// Builds a plain field with options. They are merged with any options of the field's type.
    pub const fn plain_with_options<T>(
        self,
        mut storage: Plain<T>,
        options: Options,
        counter: Option<ItemCounter<T>>,
        default: Option<fn() -> T>,
    ) -> Field<T, Plain<T>> {
        storage.default = default;
        let mut field = self.plain(storage);
        let spec = &mut field.info.spec;
        if has_codec(spec) {
            spec.options = spec.options.merged_with(&options);
            spec.options.or_default |= options.or_default;
        } else {
            spec.options = options;
        }
        spec.has_default |= default.is_some();
        // A column type counts its own items.
        if let (Some(counter), false) = (counter, has_codec(spec)) {
            *spec = spec.countable(counter.fixed);
            field.storage.count = counter.count;
        }
        field
    }
}

const fn has_codec(spec: &Spec) -> bool {
    !spec.shape.name.eq_ignore_ascii_case(Verbatim::NAME)
}

/// Checks that a plain field supports `max_len`, and also `pad` if `pads` is true. A fixed-width
/// record may have both options on any field, because they also describe its line.
#[track_caller]
pub const fn check_plain<T>(field: &Field<T, Plain<T>>, pads: bool, is_fixed_width: bool) {
    let Some(type_spec) = &field.storage.spec else {
        assert!(
            is_fixed_width,
            "`max_len` needs a text, a blob or a column type to measure, and this is none of \
             them; add a `codec`, or `#[sqlx(try_from = \"String\")]`"
        );
        return;
    };
    assert!(
        is_fixed_width || !(pads && has_codec(type_spec)),
        "a column type is padded by its own attribute; move `pad` there"
    );
    if let (true, Some(width), Some(limit)) =
        (type_spec.options.pad, type_spec.options.max_len, field.max_len())
        && limit < width
    {
        Message::new("this type is padded to ")
            .quantity(width, type_spec.stored().unit())
            .text(", which is over max_len; remove the limit here")
            .fail();
    }
}

/// A database on which sqlx has a type for a plain field of type `T`.
#[diagnostic::on_unimplemented(
    message = "the model's field of type `{T}` has no codec, and no known SQL type on `{Self}`",
    label = "put `#[column(codec = \"…\")]` on that field, or `#[column(sql_type = \"…\")]` if sqlx stores it"
)]
pub trait HasTypeFor<T> {}

#[diagnostic::do_not_recommend]
impl<DB: sqlx::Database, T: sqlx::Type<DB>> HasTypeFor<T> for DB {}

/// A database on which a plain field of the generic type `T` has a known SQL type.
#[diagnostic::on_unimplemented(
    message = "the model's field of type `{T}` is generic, and has no known SQL type on `{Self}`",
    label = "implement `mpcol::SqlType` for `{T}`, or put `#[column(sql_type = \"…\")]` on that field"
)]
pub trait CanDeclare<T> {
    /// Returns the column with the SQL type of `T` added. A generic field's constant cannot look it
    /// up.
    fn with_sql_type(info: ColumnInfo) -> ColumnInfo;
}

#[diagnostic::do_not_recommend]
impl<DB: sqlx::Database, T: SqlType + sqlx::Type<DB>> CanDeclare<T> for DB {
    fn with_sql_type(mut info: ColumnInfo) -> ColumnInfo {
        if let (None, Some(type_spec)) = (info.column_type, T::SPEC) {
            info.spec =
                Spec { options: type_spec.options.merged_with(&info.spec.options), ..type_spec };
        }
        ColumnInfo { column_type: Some(T::TYPE), nullable: T::NULLABLE, ..info }
    }
}

/// The columns of a model with flattened fields, in an array with capacity `N`.
pub struct FlattenedColumns<const N: usize> {
    columns: [ColumnInfo; N],
    len: usize,
}

/// Returns the total number of columns, which is the `N` that [`FlattenedColumns`] needs.
pub const fn count_columns(mut lists: &[&[ColumnInfo]]) -> usize {
    let mut count = 0;
    while let [list, rest @ ..] = lists {
        count += list.len();
        lists = rest;
    }
    count
}

impl<const N: usize> FlattenedColumns<N> {
    /// Concatenates the lists of columns.
    pub const fn new(mut lists: &[&[ColumnInfo]]) -> Self {
        assert!(
            count_columns(lists) <= N,
            "a generic model with flattened fields has at most 128 columns"
        );
        let mut joined = Self { columns: [FieldBuilder::EMPTY; N], len: 0 };
        while let [list, rest @ ..] = lists {
            joined
                .columns
                .split_at_mut(joined.len)
                .1
                .split_at_mut(list.len())
                .0
                .copy_from_slice(list);
            joined.len += list.len();
            lists = rest;
        }
        joined
    }

    /// Returns the columns.
    pub const fn as_slice(&self) -> &[ColumnInfo] {
        self.columns.split_at(self.len).0
    }
}

/// Checks that `SCHEMA` has every column that is written. It lacks the columns of a flattened field
/// whose generic type has no `Model` bound.
#[track_caller]
pub const fn check_flattened(seen: &[ColumnInfo], written: usize) {
    assert!(
        seen.len() == written,
        "a flattened field of a generic type needs the bound `mpcol::Model` on the struct to be \
         written"
    );
}
