//! Tells the type system which columns of a query have a type override.
//!
//! sqlx converts a column with `into`, except under `AS "name: _"`. There it decodes the field's
//! type directly, and that type must be an `Option` if the column is nullable. No single type works
//! in both cases, so the type of each field depends on the query. The query identifies an
//! overridden column by its position in the model. Positions are compared bit by bit, because
//! stable Rust cannot compare two numbers in a type.
//!
//! # Example
//!
//! A model has the columns `id` and `tags`, at the positions 0 and 1. As types, these positions are
//! `Zero` and `TwicePlusOne<Zero>`. The query `SELECT id, tags AS "tags: _" FROM post` overrides
//! position 1, so the macro builds this [`Overrides`] type. It has one `IfBit` for each bit of the
//! position, with the lowest bit outermost.
//!
//! ```text
//! (IfBit<true, IfBit<false, … IfBit<false, All<Wildcard>> … >>, All<Inferred>)
//! ```
//!
//! Each field then looks up its own position:
//!
//! ```text
//! At<Zero>               = Inferred    the lowest bit differs, so `All<Inferred>` applies
//! At<TwicePlusOne<Zero>> = Wildcard    every bit matches
//! ```

#![expect(missing_docs, reason = "the traits' items are described on the traits")]

use std::marker::PhantomData;

use super::columns::FieldKind;

/// How a query chooses the Rust type of one column.
///
/// `FieldType` is the type of the column's field in the struct that sqlx fills. `Or<Other>` is
/// `Other` if this mode is [`Inferred`], and otherwise this mode.
pub trait OverrideMode {
    type FieldType<Name, K: FieldKind>;
    type Or<Other: OverrideMode>: OverrideMode;
}

/// The column has no type override.
pub enum Inferred {}
/// The column is selected `AS "name: T"`.
pub struct Typed<T>(PhantomData<T>);
/// The column is selected `AS "name: _"`.
pub enum Wildcard {}

impl OverrideMode for Inferred {
    type FieldType<Name, K: FieldKind> = K::Inferred<Name>;
    type Or<Other: OverrideMode> = Other;
}

impl<T> OverrideMode for Typed<T> {
    type FieldType<Name, K: FieldKind> = K::Typed<Name, T>;
    type Or<Other: OverrideMode> = Self;
}

impl OverrideMode for Wildcard {
    type FieldType<Name, K: FieldKind> = K::Wildcard<Name>;
    type Or<Other: OverrideMode> = Self;
}

/// A column's position in its model, as a binary number. `Half` is the number without its lowest
/// bit, and `IfEven` selects a mode by that bit.
pub trait Position {
    type Half: Position;
    type IfEven<Then: OverrideMode, Else: OverrideMode>: OverrideMode;
}

pub enum Zero {}
pub struct Twice<P>(PhantomData<P>);
pub struct TwicePlusOne<P>(PhantomData<P>);

impl Position for Zero {
    type Half = Self;
    type IfEven<Then: OverrideMode, Else: OverrideMode> = Then;
}

impl<P: Position> Position for Twice<P> {
    type Half = P;
    type IfEven<Then: OverrideMode, Else: OverrideMode> = Then;
}

impl<P: Position> Position for TwicePlusOne<P> {
    type Half = P;
    type IfEven<Then: OverrideMode, Else: OverrideMode> = Else;
}

/// All type overrides of a query. `At<P>` is the mode of the column at the position `P`.
pub trait Overrides {
    type At<P: Position>: OverrideMode;
}

/// Applies the mode `M` at every position.
pub struct All<M = Inferred>(PhantomData<M>);
/// Applies `O` at the positions whose lowest bit is `BIT`. `O` receives the position without that
/// bit.
pub struct IfBit<const BIT: bool, O>(PhantomData<O>);

impl<M: OverrideMode> Overrides for All<M> {
    type At<P: Position> = M;
}

impl<O: Overrides> Overrides for IfBit<false, O> {
    type At<P: Position> = P::IfEven<O::At<P::Half>, Inferred>;
}

impl<O: Overrides> Overrides for IfBit<true, O> {
    type At<P: Position> = P::IfEven<Inferred, O::At<P::Half>>;
}

/// Applies `A`, and then `B` at the positions that `A` does not override.
impl<A: Overrides, B: Overrides> Overrides for (A, B) {
    type At<P: Position> = <A::At<P> as OverrideMode>::Or<B::At<P>>;
}

/// Returns one bit of the position of `name` in `columns`. An unknown name gets the position
/// `columns.len()`, which matches no field.
pub const fn position_bit(columns: &[&str], name: &str, bit: u32) -> bool {
    let mut position = 0;
    while position < columns.len() && !bytes_eq(columns[position].as_bytes(), name.as_bytes()) {
        position += 1;
    }
    (position >> bit) & 1 == 1
}

/// Compares two byte strings. `==` on slices is not available in a `const fn`.
const fn bytes_eq(mut left: &[u8], mut right: &[u8]) -> bool {
    while let ([left_first, left_rest @ ..], [right_first, right_rest @ ..]) = (left, right)
        && *left_first == *right_first
    {
        left = left_rest;
        right = right_rest;
    }
    left.is_empty() && right.is_empty()
}
